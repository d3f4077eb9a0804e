import type { Chart } from '@benchyard/charts';

export type Value = string | number | null;

export interface ChartData {
  headings: string[];
  rows: Value[][];
}

/** A row for each x, and a column for each series. A heat map has a row for each tile. */
export function dataOf({ x, y, series, tiles }: Chart): ChartData {
  const unit = y.label.replace(' (log scale)', '');
  if (tiles)
    return {
      headings: [`${x.label} from`, `${x.label} to`, `${unit} from`, `${unit} to`, 'Share'],
      rows: tiles,
    };
  // A series may have several points at one x, and each gets a row.
  const rowsAt = new Map<number, Value[][]>();
  series.forEach(({ points }, place) => {
    for (const [at, value] of points) {
      // Such a point only breaks the line.
      if (value === null && !x.categories) continue;
      const rows = rowsAt.get(at) ?? [];
      rowsAt.set(at, rows);
      const free = rows.find((row) => row[place] === null);
      if (free) free[place] = value;
      else rows.push(series.map((_, own) => (own === place ? value : null)));
    }
  });
  return {
    headings: [x.label, ...series.map(({ name }) => `${name} (${unit})`)],
    rows: [...rowsAt]
      .sort(([a], [b]) => a - b)
      .flatMap(([at, rows]) => rows.map((row) => [x.categories?.[at] ?? at, ...row])),
  };
}

function cellOf(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '');
  // A spreadsheet would run a formula, and would join cells after an opening quote.
  return value.replace(/[\t\r\n]+/g, ' ').replace(/^(?=\s*[=+\-@"])/, "'");
}

/** With tabs, as a spreadsheet takes it from the clipboard. */
export const toTabbed = ({ headings, rows }: ChartData): string =>
  [headings, ...rows].map((row) => `${row.map(cellOf).join('\t')}\n`).join('');
