import type { DataSet } from '@benchyard/contracts';
import type { Table } from '@benchyard/drivers';
import { Permutation, Random } from '@benchyard/latency';
import type { BenchmarkTable, Filling, WriteUnits } from '../contract.js';
import { rowByRow } from '../rows/filling.js';
import { type LargeTable, populationOf, writeValues } from './population.js';

export const rowsAt = ({ scale }: DataSet): number => 10_000 * scale;

export const COLUMNS: Table['columns'] = {
  col_key: 'int32',
  col_int: 'int32',
  col_signed: 'int32',
  col_float: 'double',
  col_double: 'double',
  col_decim: { decimal: [18, 2] },
  col_date: 'date',
  col_code: { char: 10 },
  col_name: { char: 20 },
  col_address: { varchar: 80 },
};

/** The columns that have an index of their own, beside the key. */
export const INDEXED: Record<LargeTable, string[]> = {
  uniques: ['code'],
  updates: ['code', 'int', 'double', 'decim'],
  hundred: ['code'],
  tenpct: ['code', 'int', 'signed', 'float', 'double', 'decim', 'name'],
};

export const indexName = (table: LargeTable, column: string): string => `${table}_by_${column}`;

/** It lasts only while the single-user test needs it. */
export const REPORT_VIEW = 'benchyard_report';

/** Where the single-user test keeps the rows that it moves. */
export const SAVED: BenchmarkTable = { name: 'benchyard_saved', columns: COLUMNS, isAuxiliary: true };

/** Says whether a run has set out to write since the data was last put back. */
export const LEDGER: BenchmarkTable = {
  name: 'benchyard_writes',
  columns: { id: 'int32', has_begun: 'int32' },
  primaryKey: ['id'],
  isAuxiliary: true,
  filling: rowByRow({ key: 'id', units: 1, rowBytes: 8 }, (out) => {
    out.integer(1);
    out.integer(0);
  }),
};

const TINY: BenchmarkTable = {
  name: 'tiny',
  columns: { col_key: 'int32' },
  primaryKey: ['col_key'],
  filling: {
    ...rowByRow({ key: 'col_key', units: 1, rowBytes: 4 }, (out) => out.integer(0)),
    keyOf: (unit) => unit - 1,
  },
};

/** Only within the range that is asked for, because a load is shared and resumed by ranges of the key. */
const shuffled = (write: WriteUnits): WriteUnits =>
  function* (out, first, last) {
    const order = new Permutation(last - first + 1, new Random(first));
    for (let place = 0; place < order.size; place++) {
      const row = first + order.at(place);
      yield* write(out, row, row);
    }
  };

export function largeTable(name: LargeTable, dataSet: DataSet): BenchmarkTable & { filling: Filling } {
  const units = rowsAt(dataSet);
  const population = populationOf(name, units);
  const indexes = Object.fromEntries(
    INDEXED[name].map((column) => [indexName(name, column), [`col_${column}`]]),
  );
  const inOrder = rowByRow({ key: 'col_key', units, rowBytes: 100 }, (out, row) =>
    writeValues(out, population, row),
  );
  return {
    name,
    columns: COLUMNS,
    primaryKey: ['col_key'],
    indexes: name === 'tenpct' ? { ...indexes, tenpct_by_key_code: ['col_key', 'col_code'] } : indexes,
    ...(name === 'updates' && { storage: dataSet.storage }),
    ...(name === 'hundred' && !dataSet.options.skipForeignKey && { references: { updates: ['col_signed'] } }),
    filling: {
      ...inOrder,
      open: async () => shuffled(await inOrder.open()),
      keyOf: population.key,
    },
  };
}

export function tables(dataSet: DataSet): BenchmarkTable[] {
  const large = (Object.keys(INDEXED) as LargeTable[]).map((name) => largeTable(name, dataSet));
  return [...large, TINY, SAVED, LEDGER];
}
