// Divides a batch's rows by the roll-up's key. Columns come in four types, and a loop that met them all would be
// compiled again for each, on the load's own cores. So the loops here and in the roll-up see only doubles.
import {
  type Column,
  isAllZeros,
  MAX_BATCH_ROWS,
  OUTCOMES,
  PHASES,
  type Samples,
} from '@benchyard/contracts';

export interface RowGroup {
  /** In which its rows finished, counted from the start of the measured phase. */
  second: number;
  rows: Uint16Array;
}

/** Every batch is worked on in these, since fresh memory costs more than the work. */
const values = new Float64Array(MAX_BATCH_ROWS);
const totals = new Float64Array(MAX_BATCH_ROWS);
const keys = new Float64Array(MAX_BATCH_ROWS);
const groupOf = new Uint16Array(MAX_BATCH_ROWS);
const grouped = new Uint16Array(MAX_BATCH_ROWS);

function addValues(target: Float64Array, factor: number, rowCount: number): void {
  for (let row = 0; row < rowCount; row++) (target[row] as number) += factor * (values[row] as number);
}

function add(target: Float64Array, column: Column, factor = 1): void {
  if (isAllZeros(column)) return;
  values.set(column);
  addValues(target, factor, column.length);
}

/** A column as doubles, or the sum of two, until the next call here. */
export function asDoubles(column: Column, added?: Column): Float64Array {
  totals.set(column);
  if (added) add(totals, added);
  return totals;
}

function fillKeys({ columns, names, errorCodes, rowCount }: Samples): void {
  keys.fill(0, 0, rowCount);
  let factor = 1;
  for (const [column, choices] of [
    [columns.phase, PHASES.length],
    [columns.outcome, OUTCOMES.length],
    [columns.error_code, errorCodes.length],
    [columns.name, names.length],
    [columns.node, Infinity],
  ] as const) {
    add(keys, column, factor);
    factor *= choices;
  }
}

/** Notes each row's group in `groupOf`. `find` is asked only where the second or the key changes. */
function numberRows(
  endsUs: Float64Array,
  baseUs: number,
  rowCount: number,
  sizes: number[],
  find: (second: number, key: number) => number,
): void {
  let lastSecond = Number.NaN;
  let lastKey = Number.NaN;
  let group = 0;
  for (let row = 0; row < rowCount; row++) {
    const second = Math.floor((baseUs + (endsUs[row] as number)) / 1e6);
    const key = keys[row] as number;
    if (second !== lastSecond || key !== lastKey) group = find(second, key);
    lastSecond = second;
    lastKey = key;
    groupOf[row] = group;
    (sizes[group] as number)++;
  }
}

function fillGroups(nextOf: Int32Array, rowCount: number): void {
  for (let row = 0; row < rowCount; row++) grouped[(nextOf[groupOf[row] as number] as number)++] = row;
}

/** Their `rows` hold until the next call. */
export function groupRows(samples: Samples): RowGroup[] {
  const { columns, rowCount, baseUs, measureStartUs } = samples;
  const bySecond = new Map<number, Map<number, number>>();
  const seconds: number[] = [];
  const sizes: number[] = [];
  fillKeys(samples);
  const endsUs = asDoubles(columns.start_us, columns.transaction_us);
  numberRows(endsUs, baseUs - measureStartUs, rowCount, sizes, (second, key) => {
    const byKey = bySecond.get(second) ?? new Map<number, number>();
    const known = byKey.get(key);
    if (known !== undefined) return known;
    bySecond.set(second, byKey.set(key, sizes.length));
    seconds.push(second);
    return sizes.push(0) - 1;
  });
  const nextOf = new Int32Array(sizes.length);
  let end = 0;
  const groups = sizes.map((size, group) => {
    nextOf[group] = end;
    end += size;
    return { second: seconds[group] as number, rows: grouped.subarray(end - size, end) };
  });
  fillGroups(nextOf, rowCount);
  return groups;
}
