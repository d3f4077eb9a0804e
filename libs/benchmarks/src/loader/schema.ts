// A data set's tables as they are to be made.
import type { Creation, DataSet } from '@benchyard/contracts';
import type { Dialect, Table } from '@benchyard/drivers';
import { formatBytes, formatCount } from '@benchyard/text';
import { benchmarkNamed, tablesOf } from '../benchmarks.js';
import type { BenchmarkTable } from '../contract.js';
import { writeMark } from './mark.js';

export type Placement = Pick<Creation, 'tablespaces' | 'indexTablespaces'>;

export function placedTables(
  dataSet: DataSet,
  { tablespaces, indexTablespaces }: Placement,
): BenchmarkTable[] {
  return tablesOf(dataSet).map((table) => ({
    ...table,
    storage: {
      table: tablespaces[table.name] ?? tablespaces.default ?? table.storage?.table,
      index: indexTablespaces[table.name] ?? indexTablespaces.default ?? table.storage?.index,
    },
  }));
}

export function withStorage(dataSet: DataSet, placement: Placement): DataSet {
  const { reindexes } = benchmarkNamed(dataSet.benchmark);
  const { storage } = placedTables(dataSet, placement).find(({ name }) => name === reindexes) ?? {};
  return (storage?.table ?? storage?.index) ? { ...dataSet, storage } : dataSet;
}

/** Statistics that say "empty" would mislead the planner once a table fills. */
export const needsFinishing = ({ filling, primaryKey }: BenchmarkTable): boolean =>
  Boolean(filling ?? primaryKey);

export function foreignKeysSql(tables: Table[], { quoteName }: Dialect): string[] {
  const listOf = (columns: string[] = []): string => columns.map(quoteName).join(', ');
  return tables.flatMap(({ name, references = {} }) =>
    Object.entries(references).flatMap(([parent, own]) => {
      const key = tables.find((table) => table.name === parent)?.primaryKey;
      const lists = (Array.isArray(own[0]) ? own : [own]) as string[][];
      return lists.map(
        (columns, index) =>
          `ALTER TABLE ${quoteName(name)} ADD CONSTRAINT ${quoteName(`${name}_to_${parent}${index > 0 ? `_${index + 1}` : ''}`)} FOREIGN KEY (${listOf(columns)}) REFERENCES ${quoteName(parent)} (${listOf(key)})`,
      );
    }),
  );
}

/** The statements before the rows, and those after. Throws an `InputError` for what the dialect cannot make. */
export function schemaSql(
  dataSet: DataSet,
  placement: Placement,
  dialect: Dialect,
): { beforeRows: string[]; afterRows: string[] } {
  const { schema } = dialect;
  const tables = placedTables(dataSet, placement);
  // Only a load may mark them as loaded.
  const mark = writeMark({ ...withStorage(dataSet, placement), loaded: false });
  return {
    beforeRows: tables.flatMap((table) => schema.createTable(table, mark)),
    afterRows: [
      ...tables.filter(needsFinishing).flatMap((table) => schema.finishTable(table)),
      ...foreignKeysSql(tables, dialect),
    ],
  };
}

/** Estimates. The bytes are those of the values, without indexes. */
export function sizeOf(dataSet: DataSet): { rows: number; bytes: number } {
  let [rows, bytes] = [0, 0];
  for (const { units, rowsPerUnit, rowBytes } of tablesOf(dataSet).flatMap(({ filling }) => filling ?? [])) {
    rows += units * rowsPerUnit;
    bytes += units * rowsPerUnit * rowBytes;
  }
  return { rows: Math.round(rows), bytes: Math.round(bytes) };
}

export function describeSize(dataSet: DataSet): string {
  const { rows, bytes } = sizeOf(dataSet);
  return `about ${formatCount(Number(rows.toPrecision(2)))} rows, or ${formatBytes(bytes)}`;
}
