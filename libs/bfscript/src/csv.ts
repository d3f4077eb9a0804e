// Reads delimited text as spreadsheets and people save it. Every guess that drops a line is told.
import { createRequire } from 'node:module';
import { count, InputError } from '@benchyard/text';
import type { CsvError, Options } from 'csv-parse/sync';
import type { Table } from './table.js';

export interface CsvOptions {
  delimiter?: string;
  header?: boolean;
}

interface Line {
  number: number;
  cells: string[];
}

/** On a tie the earlier wins, since a file with semicolons often has commas in its numbers. */
const DELIMITERS = ['\t', ';', ',', '|'];
const SAMPLE_LINES = 200;
const MAX_TITLE_LINES = 5;
const MAX_HEADER_LINES = 3;
const NUMBER_OR_DATE = /^[-+(]?\p{Sc}?\p{Nd}[\p{Nd}.,．:/ '-]*(e[-+]?\d+)?[%)\p{Sc}]?$/iu;
const NO_NUMBER = /\d|^(n\/?a|nan|null|none|unknown|-?inf(inity)?|[-?]+|#.*|\\N)$/i;
const TOTAL = /^(grand )?(total|sum)s?:?$/i;

const filled = ({ cells }: Line): number => cells.filter(Boolean).length;

function parseLines(text: string, delimiter: string, options: Options = {}): Line[] {
  // Loaded here because agents are sent tables, and every run waits for them to start.
  const { parse } = createRequire(import.meta.url)('csv-parse/sync');
  const records: string[][] = parse(text, {
    delimiter,
    record_delimiter: '\n',
    relax_column_count: true,
    relax_quotes: true,
    trim: true,
    ...options,
  });
  const lines: Line[] = [];
  let number = 1;
  for (const cells of records) {
    if (cells.some(Boolean)) lines.push({ number, cells });
    number++;
    for (const cell of cells) if (cell.includes('\n')) number += cell.split('\n').length - 1;
  }
  return lines;
}

/** The commonest width, and the share of lines that have it. */
function widthOf(lines: Line[]): { width: number; share: number } {
  const counts = new Map<number, number>();
  for (const { cells } of lines.slice(0, SAMPLE_LINES))
    counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const [width = 1, most = 0] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0])[0] ?? [];
  return { width, share: most / Math.min(lines.length, SAMPLE_LINES) };
}

function detectDelimiter(text: string): string {
  const candidates = DELIMITERS.map((delimiter) => {
    let faults = 0;
    const options: Options = {
      to: SAMPLE_LINES,
      skip_records_with_error: true,
      on_skip: () => void faults++,
    };
    const { width, share } = widthOf(parseLines(text, delimiter, options));
    return { delimiter, width, share: share / (1 + faults) };
  });
  const [best] = candidates.filter(({ width }) => width > 1).sort((a, b) => b.share - a.share);
  // With one column, a comma or semicolon is part of the value. No text holds a NUL.
  return best?.delimiter ?? '\0';
}

/** Leading lines with one cell, where no later line is so bare. */
function countTitleLines(lines: Line[]): number {
  const titles = lines.findIndex((line) => filled(line) > 1);
  if (titles < 1 || titles > MAX_TITLE_LINES) return 0;
  const unpadded = lines.slice(0, titles).every(({ cells }) => cells.length === 1);
  return unpadded || lines.slice(titles).every((line) => filled(line) > 1) ? titles : 0;
}

const isNumber = (cell: string): boolean => NUMBER_OR_DATE.test(cell);

/** Leading lines without numbers, that name a column which is mostly numbers. */
function countHeaderLines(lines: Line[]): number {
  const above = lines.findIndex(({ cells }) => cells.some(isNumber));
  if (above < 1 || above > MAX_HEADER_LINES) return 0;
  const namesNumbers = (name: string, column: number): boolean => {
    const below = lines.slice(above, SAMPLE_LINES).flatMap(({ cells }) => cells[column] || []);
    return name !== '' && below.filter(isNumber).length > below.length / 2;
  };
  // A row of data whose number is missing or "n/a" has words as well, so only a line like a header's is one more.
  const isHeading = ({ cells }: Line, index: number): boolean =>
    cells.some((cell, column) => namesNumbers(cell, column) && (index === 0 || !NO_NUMBER.test(cell)));
  const firstOfData = lines.slice(0, above).findIndex((line, index) => !isHeading(line, index));
  return firstOfData === -1 ? above : firstOfData;
}

function readLines(text: string, given: string | undefined): Line[] {
  // Excel's own way to name the delimiter.
  const [declaration = '', declared] = /^"?sep=(.)"?(?=\n)/i.exec(text) ?? [];
  const body = text.slice(declaration.length);
  try {
    return parseLines(body, given ?? declared ?? detectDelimiter(body));
  } catch (error) {
    const { code, records, lines } = error as CsvError;
    // The parser's own message shows the cell, which may be a password.
    throw new InputError(
      code === 'CSV_QUOTE_NOT_CLOSED'
        ? `a quote in row ${Number(records) + 1} is never closed.`
        : `line ${lines} has a quote in the wrong place. Put the whole cell in quotes, and double those inside it.`,
    );
  }
}

/** `text` is as `decodeText` gives it. Throws an `InputError` whose message follows the file's name. */
export function readTable(
  text: string,
  { delimiter, header }: CsvOptions = {},
): { table: Table; warnings: string[] } {
  const lines = readLines(text, delimiter);
  const warnings = lines
    .splice(0, countTitleLines(lines))
    .map(({ number }) => `line ${number} was taken for a title and left out.`);
  const { width } = widthOf(lines);
  for (const { number, cells } of lines) {
    while (cells.length > width && cells.at(-1) === '') cells.pop();
    if (cells.length !== width) {
      throw new InputError(
        `line ${number} has ${count(cells.length, 'cell')} and most have ${width}. Mend the line, or set the file's "delimiter" under "files".`,
      );
    }
  }
  const last = lines.at(-1);
  if (last && lines.length > 1 && TOTAL.test(last.cells[0] ?? '') && last.cells.some(isNumber))
    warnings.push(`line ${lines.pop()?.number} was taken for a total and left out.`);
  const headings = lines.splice(0, header === undefined ? countHeaderLines(lines) : Number(header));
  if (header === undefined) {
    for (const { number } of headings)
      warnings.push(
        `line ${number} was taken for a header. Set the file's "header" under "files" to say whether it is.`,
      );
  }
  const rows = lines.map(({ cells }) => cells);
  const table = { header: headings[0]?.cells ?? null, rows, mayHaveHeader: header === undefined };
  if (rows.length === 0) throw new InputError('it has no rows.');
  return { table, warnings };
}
