// A table is loaded in slices of consecutive units. Where they are cut depends on the data set alone.
import type { Share, Slices } from '@benchyard/contracts';
import type { BenchmarkTable, Filling } from '../contract.js';

/** Small enough to share out evenly and to lose little in an outage, and large enough to cost few commits. */
const SLICE_BYTES = 16e6;
const MAX_SLICES = 100_000;
const MIN_SLICES_BETWEEN_TIDIES = 8;
/** Each has a cost that grows with the table. */
const MAX_TIDIES = 16;

export class SlicedTable {
  /** Units in a slice. As a power of two it suits every `keyOf`. */
  readonly #width: number;

  constructor(
    readonly table: BenchmarkTable,
    readonly filling: Filling,
  ) {
    const wanted = Math.max(SLICE_BYTES / this.#unitEffort, (2 * filling.units) / MAX_SLICES, 1);
    this.#width = 2 ** Math.floor(Math.log2(wanted));
  }

  get #unitBytes(): number {
    return this.filling.rowsPerUnit * this.filling.rowBytes;
  }

  get #unitEffort(): number {
    return this.filling.effortBytes ?? this.#unitBytes;
  }

  /** Slice 0 starts at unit 0, which does not exist, and so may be empty. */
  get all(): Slices {
    const [first, last] = [1, this.filling.units].map((unit) => Math.floor(unit / this.#width));
    return { table: this.table.name, first: first as number, last: last as number };
  }

  unitsOf(slice: number): [first: number, last: number] {
    return [Math.max(1, slice * this.#width), Math.min(this.filling.units, (slice + 1) * this.#width - 1)];
  }

  bytesOf(slice: number): number {
    const [first, last] = this.unitsOf(slice);
    return (last - first + 1) * this.#unitBytes;
  }

  /** In the bytes that take as long to make. */
  effortOf(slice: number): number {
    const [first, last] = this.unitsOf(slice);
    return (last - first + 1) * this.#unitEffort;
  }

  /** Whether to tidy the earlier rows once this slice is in. */
  tidiesAfter(slice: number): boolean {
    const { last } = this.all;
    return (
      slice < last && (slice + 1) % Math.max(MIN_SLICES_BETWEEN_TIDIES, Math.ceil(last / MAX_TIDIES)) === 0
    );
  }

  #keyOf(unit: number): number {
    return this.filling.keyOf?.(unit) ?? unit;
  }

  /** A row's slice. */
  get sliceSql(): string {
    const start = this.#keyOf(0);
    const key = start === 0 ? this.filling.key : `(${this.filling.key} + ${-start})`;
    // As doubles, which divide exactly by a power of two. MySQL would round a decimal quotient up to the next slice.
    return `FLOOR(${key} * 1E0 / ${this.#keyOf(this.#width) - start})`;
  }

  conditionOf(slice: number): string {
    const [from, below] = [slice, slice + 1].map((number) => this.#keyOf(number * this.#width));
    return `${this.filling.key} >= ${from} AND ${this.filling.key} < ${below}`;
  }
}

export function sliceTables(tables: BenchmarkTable[]): Map<string, SlicedTable> {
  return new Map(
    tables.flatMap((table) => (table.filling ? [[table.name, new SlicedTable(table, table.filling)]] : [])),
  );
}

export function* eachSlice(
  tables: Map<string, SlicedTable>,
  list: Slices[],
): Generator<[SlicedTable, number]> {
  for (const { table, first, last } of list)
    for (let slice = first; slice <= last; slice++) yield [tables.get(table) as SlicedTable, slice];
}

export function addSlice(list: Slices[], table: string, slice: number): void {
  const latest = list.at(-1);
  if (latest?.table === table && latest.last === slice - 1) latest.last = slice;
  else list.push({ table, first: slice, last: slice });
}

/** Consecutive slices for each agent, with an effort in proportion to its weight. There is at least one share. */
export function divideSlices(
  tables: Map<string, SlicedTable>,
  list: Slices[],
  weights: number[] = [1],
): Share[] {
  let total = 0;
  for (const [table, slice] of eachSlice(tables, list)) total += table.effortOf(slice);
  const shares: Share[] = weights.map(() => ({ slices: [], bytes: 0 }));
  const perWeight = total / weights.reduce((sum, weight) => sum + weight, 0);
  let [before, taker, limit] = [0, 0, perWeight * (weights[0] as number)];
  for (const [table, slice] of eachSlice(tables, list)) {
    const effort = table.effortOf(slice);
    while (before + effort / 2 >= limit && taker < weights.length - 1)
      limit += perWeight * (weights[++taker] as number);
    const share = shares[taker] as Share;
    addSlice(share.slices, table.table.name, slice);
    share.bytes += table.bytesOf(slice);
    before += effort;
  }
  const taken = shares.filter(({ bytes }) => bytes > 0);
  return taken.length > 0 ? taken : shares.slice(0, 1);
}
