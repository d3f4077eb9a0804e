// The four large tables' columns, each a function of the row's number from 1.
import { Permutation, Random } from '@benchyard/latency';
import type { RowWriter } from '../contract.js';
import { dayAt, EvenSteps, fraction, normalAt, picker, UNIQUE_LETTERS, uniqueText } from './values.js';

export const LARGE_TABLES = ['uniques', 'updates', 'hundred', 'tenpct'] as const;
export type LargeTable = (typeof LARGE_TABLES)[number];

export const PLANTED = {
  key: 1000,
  code: 'BENCHMARKS',
  name: 'THE+ASAP+BENCHMARKS+',
  address: 'SILICON VALLEY',
};

type Column<Value> = (row: number) => Value;

export interface Population
  extends Record<'key' | 'int' | 'signed' | 'float' | 'double' | 'decimCents', Column<number>>,
    Record<'date' | 'code' | 'name' | 'address', Column<string>> {}

const DEVIATION = 2.417e8;
const LONGEST_ADDRESS = 80;
const MEAN_EXTRA_LETTERS = 18;

const pickZipf = picker(Array.from({ length: 10 }, (_, place) => (place + 1) ** -2));
const poissonWeight = (count: number): number =>
  count === 0 ? 1 : (poissonWeight(count - 1) * MEAN_EXTRA_LETTERS) / count;
const pickPoisson = picker(Array.from({ length: LONGEST_ADDRESS - 1 }, (_, count) => poissonWeight(count)));

export const signedSteps = (count: number): EvenSteps => new EvenSteps(count, 5e8);
export const centSteps = (count: number): EvenSteps => new EvenSteps(count, 1e11);
export const doubleSteps = (count: number): EvenSteps => new EvenSteps(count, 1e9);

/** 0, 2, 3 and so on. */
export const denseKey = (row: number): number => (row === 1 ? 0 : row);

function sparseKeys(rows: number): Column<number> {
  const step = Math.floor(1e9 / rows);
  const plantedRow = 1 + Math.max(1, Math.round(PLANTED.key / step));
  return (row) => (row === plantedRow ? PLANTED.key : (row - 1) * step);
}

/** `rows` is a multiple of 100, up to 100 million. */
export function populationOf(table: LargeTable, rows: number): Population {
  let salt = 100 * LARGE_TABLES.indexOf(table);
  /** Deals the rows evenly into `count` ranks, in an order of its own. */
  const ranks = (count = rows): Column<number> => {
    const order = new Permutation(rows, new Random(++salt));
    return (row) => order.at(row - 1) % count;
  };
  const shares = (): Column<number> => {
    const own = ++salt;
    return (number) => fraction(own, number);
  };
  const stepped = (steps: EvenSteps, rankOf = ranks(steps.count)): Column<number> => {
    return (row) => steps.at(rankOf(row));
  };
  const texts = (planted: string, rankOf: Column<number>, lengthOf?: Column<number>): Column<string> => {
    const own = ++salt;
    return (row) => {
      const rank = rankOf(row);
      return rank === 0 ? planted : uniqueText(own, rank, lengthOf?.(rank) ?? planted.length);
    };
  };
  const [floatShare, dateShare, lengthShare, doubleRank] = [shares(), shares(), shares(), ranks()];
  const addresses = (rankOf: Column<number>): Column<string> =>
    texts(PLANTED.address, rankOf, (rank) => Math.max(UNIQUE_LETTERS, 2 + pickPoisson(lengthShare(rank))));
  const [sparseKey, floats] = [sparseKeys(rows), signedSteps(10)];

  const uniques: Population = {
    key: sparseKey,
    int: sparseKey,
    signed: stepped(signedSteps(rows)),
    float: (row) => floats.at(pickZipf(floatShare(row))),
    double: (row) => Math.trunc(DEVIATION * normalAt(doubleRank(row), rows)),
    decimCents: stepped(centSteps(rows)),
    date: (row) => dayAt(dateShare(row)),
    code: texts(PLANTED.code, ranks()),
    name: texts(PLANTED.name, ranks()),
    address: addresses(ranks()),
  };
  if (table === 'uniques') return uniques;
  if (table === 'updates') return { ...uniques, key: denseKey, int: denseKey };

  const groups = table === 'hundred' ? 100 : rows / 10;
  const groupOf = ranks(groups);
  const double = stepped(doubleSteps(groups), groupOf);
  const grouped = { ...uniques, double, decimCents: (row: number) => 100 * double(row) };
  if (table === 'tenpct')
    return { ...grouped, name: texts(PLANTED.name, ranks(10)), address: addresses(ranks(groups)) };
  const intRank = ranks();
  return {
    ...grouped,
    key: denseKey,
    int: (row) => sparseKey(intRank(row) + 1),
    signed: (row) => 100 + groupOf(row),
    float: stepped(signedSteps(groups), groupOf),
    name: texts(PLANTED.name, groupOf),
    address: addresses(groupOf),
  };
}

export function writeValues(out: RowWriter, columns: Population, row: number): void {
  out.integer(columns.key(row));
  out.integer(columns.int(row));
  out.integer(columns.signed(row));
  out.integer(columns.float(row));
  out.integer(columns.double(row));
  out.decimal(columns.decimCents(row), 2);
  out.text(columns.date(row));
  out.text(columns.code(row));
  out.text(columns.name(row));
  out.text(columns.address(row));
}
