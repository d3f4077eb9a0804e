// Many rows in one INSERT.
import type { Value } from './contract.js';
import type { Dialect, DialectName, Table } from './dialect.js';
import { isLongText } from './standard-sql.js';

/** SQL Server takes 1,000 rows and is slow to compile so many. Sybase takes 50 tables in a union. */
const ROWS_PER_INSERT: Record<DialectName, number> = {
  postgres: 2000,
  mysql: 2000,
  db2: 500,
  sqlserver: 200,
  oracle: 200,
  sybase: 50,
  generic: 500,
};
/** Of values, which leaves room for their quotes within a packet of 1 MB. */
const MAX_LETTERS = 100_000;
/** SQLite before 3.32 takes 999. */
const MAX_PARAMETERS = 999;

/** As many rows at a time as one statement takes. */
export function* batchesOf(table: Table, rows: Iterable<Value[]>, { name }: Dialect): Generator<Value[][]> {
  const fitting =
    name === 'generic' ? Math.floor(MAX_PARAMETERS / Object.keys(table.columns).length) : Infinity;
  // Oracle and Sybase take no long text in a union.
  const maxRows = Object.values(table.columns).some(isLongText)
    ? 1
    : Math.min(ROWS_PER_INSERT[name], fitting);
  let [batch, letters]: [Value[][], number] = [[], 0];
  for (const row of rows) {
    batch.push(row);
    for (const value of row) letters += typeof value === 'string' ? value.length : 8;
    if (batch.length < maxRows && letters < MAX_LETTERS) continue;
    yield batch;
    [batch, letters] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

/** Values are literals, which cost no call each through ODBC. An unknown database's quoting is not trusted, and a long text fits no literal. */
export function insertOf(table: Table, rows: Value[][], dialect: Dialect): { sql: string; values: Value[] } {
  const { name, quoteName, literal, fromNothing } = dialect;
  const types = Object.values(table.columns);
  const isBound = (index: number): boolean => name === 'generic' || isLongText(types[index]);
  const write = (value: Value, index: number): string => {
    const type = types[index];
    if (isBound(index)) return '?';
    if (type === 'date' || type === 'timestamp') return literal(value, type);
    const isDecimal = typeof type === 'object' && 'decimal' in type;
    // Sybase turns no text into a number, and Oracle does by the session's language.
    return isDecimal && /^-?\d+(\.\d+)?$/.test(String(value)) ? String(value) : literal(value);
  };
  const lists = rows.map((row) => row.map(write).join(', '));
  const source =
    (name === 'oracle' || name === 'sybase') && !types.some(isLongText)
      ? lists.map((list) => `SELECT ${list}${fromNothing}`).join(' UNION ALL ')
      : `VALUES (${lists.join('), (')})`;
  return {
    sql: `INSERT INTO ${quoteName(table.name)} (${Object.keys(table.columns).map(quoteName).join(', ')}) ${source}`,
    values: types.some((_, index) => isBound(index))
      ? rows.flatMap((row) => row.filter((_, index) => isBound(index)))
      : [],
  };
}
