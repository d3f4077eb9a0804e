// A transaction is noted as one row of doubles, which touches two cache lines where columns would touch thirty.
// A few hundred rows at a time are then moved into a batch's columns, so that no user waits for a whole batch.
import {
  ARRAY_BY_WIDTH,
  type Column,
  MAX_BATCH_ROWS,
  SAMPLE_COLUMNS,
  type SampleBatch,
  type SampleColumns,
  type Width,
  widthOf,
} from '@benchyard/contracts';

export const ROW_LENGTH = SAMPLE_COLUMNS.length;
/** Where each column's value is in a row. */
export const PLACES = Object.fromEntries(SAMPLE_COLUMNS.map((name, place) => [name, place])) as Record<
  keyof SampleColumns,
  number
>;
export const ROWS_AT_ONCE = 512;

/** A batch's starts count from this long before its first, so that a slow transaction that ends later fits too. */
const ROOM_BEFORE_US = 600e6;

/** Its columns are overwritten once the call that was given them returns. */
export type Packed = Pick<SampleBatch, 'baseUs' | 'rowCount' | 'columns'>;

function largestAt(rows: Float64Array, place: number, end: number): number {
  let largest = 0;
  for (let at = place; at < end; at += ROW_LENGTH)
    if ((rows[at] as number) > largest) largest = rows[at] as number;
  return largest;
}

function smallestAt(rows: Float64Array, place: number, end: number): number {
  let smallest = Infinity;
  for (let at = place; at < end; at += ROW_LENGTH)
    if ((rows[at] as number) < smallest) smallest = rows[at] as number;
  return smallest;
}

class GrowingColumn {
  /** 0 while it holds only zeros. */
  width: Width | 0 = 0;
  /** Kept from batch to batch, since fresh memory costs more than filling it. */
  readonly #arrays = new Map<number, Column>();

  constructor(
    readonly name: string,
    readonly place: number,
  ) {}

  /** Undefined while it holds only zeros. */
  get values(): Column | undefined {
    return this.#arrays.get(this.width);
  }

  widen(width: Width, rowCount: number): void {
    const wider = this.#arrays.get(width) ?? new ARRAY_BY_WIDTH[width](MAX_BATCH_ROWS);
    if (this.values) wider.set(this.values.subarray(0, rowCount));
    else wider.fill(0, 0, rowCount);
    this.#arrays.set(width, wider);
    this.width = width;
  }

  copy(rows: Float64Array, end: number, firstRow: number, base: number): void {
    const { values } = this;
    if (!values) return;
    for (let at = this.place, row = firstRow; at < end; at += ROW_LENGTH)
      values[row++] = (rows[at] as number) - base;
  }
}

/** Gathers rows into batches, with each column in the narrowest type that holds it. */
export class Packer {
  readonly #columns = SAMPLE_COLUMNS.map((name, place) => new GrowingColumn(name, place));
  #rowCount = 0;
  #baseUs = 0;

  constructor(
    /** Of a batch's columns. The rows of one call are never divided. */
    readonly maxBytes: number,
    readonly send: (packed: Packed, isFull: boolean) => void,
  ) {}

  #baseOf({ place }: GrowingColumn): number {
    return place === PLACES.start_us ? this.#baseUs : 0;
  }

  /** Takes 1 to `ROWS_AT_ONCE` rows. */
  add(rows: Float64Array, count: number): void {
    const end = count * ROW_LENGTH;
    const earliestUs = smallestAt(rows, PLACES.start_us, end);
    if (this.#rowCount === 0) this.#baseUs = Math.min(earliestUs, Math.max(0, earliestUs - ROOM_BEFORE_US));
    const widths = this.#columns.map((column) => {
      const largest = largestAt(rows, column.place, end) - this.#baseOf(column);
      return Math.max(column.width, largest > 0 ? widthOf(largest) : 0);
    });
    const rowCount = this.#rowCount + count;
    const bytes = rowCount * widths.reduce((sum, width) => sum + width, 0);
    if (
      this.#rowCount > 0 &&
      (rowCount > MAX_BATCH_ROWS || bytes > this.maxBytes || earliestUs < this.#baseUs)
    ) {
      this.flush(true);
      this.add(rows, count);
      return;
    }
    for (const column of this.#columns) {
      const width = widths[column.place] as Width;
      if (width > column.width) column.widen(width, this.#rowCount);
      column.copy(rows, end, this.#rowCount, this.#baseOf(column));
    }
    this.#rowCount = rowCount;
  }

  flush(isFull = false): void {
    const rowCount = this.#rowCount;
    if (rowCount === 0) return;
    const columns: Packed['columns'] = {};
    for (const column of this.#columns) {
      if (column.values)
        columns[column.name] = new Uint8Array(column.values.buffer, 0, rowCount * column.width);
      column.width = 0;
    }
    this.#rowCount = 0;
    this.send({ baseUs: this.#baseUs, rowCount, columns }, isFull);
  }
}
