// The parts of SQL that most dialects have in common.
import type { Value } from '@benchyard/bfscript';
import type { ColumnType, Dialect, ErrorClass, Expressions, Query, Table } from './dialect.js';

export const quoteText = (text: string): string => `'${text.replaceAll("'", "''")}'`;
export const doubleQuote = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Booleans become 1 and 0, which every database takes for a number. */
export function standardLiteral(value: Value, type?: 'date' | 'timestamp', quote = quoteText): string {
  if (value === null) return 'NULL';
  if (typeof value !== 'string') return String(typeof value === 'boolean' ? Number(value) : value);
  return type ? `${type.toUpperCase()} ${quoteText(value)}` : quote(value);
}

const STANDARD_TYPES = {
  int32: 'INTEGER',
  int64: 'BIGINT',
  double: 'DOUBLE PRECISION',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  char: 'CHAR',
  varchar: 'VARCHAR',
  decimal: 'DECIMAL',
};

/** Past the longest VARCHAR of Oracle and Db2, and their longest literal. */
export const isLongText = (type?: ColumnType): boolean =>
  typeof type === 'object' && 'varchar' in type && type.varchar > 32_767;

/** `longText` is for a database whose VARCHAR cannot hold one. */
export function typeNamer(own: Partial<typeof STANDARD_TYPES> = {}, longText?: string): Dialect['typeName'] {
  const names = { ...STANDARD_TYPES, ...own };
  return (type: ColumnType) => {
    if (longText && isLongText(type)) return longText;
    if (typeof type === 'string') return names[type];
    if ('decimal' in type) return `${names.decimal}(${type.decimal.join(', ')})`;
    return 'char' in type ? `${names.char}(${type.char})` : `${names.varchar}(${type.varchar})`;
  };
}

/** `CREATE TABLE` up to the end of its columns. `nullable` is for a database whose default is NOT NULL. */
export function createTableSql(
  table: Table,
  { quoteName, typeName }: Pick<Dialect, 'quoteName' | 'typeName'>,
  { nullable = '', more = [] }: { nullable?: string; more?: string[] } = {},
): string {
  const columns = Object.entries(table.columns).map(
    ([name, type]) =>
      `${quoteName(name)} ${typeName(type)}${table.nullable?.includes(name) ? nullable : ' NOT NULL'}`,
  );
  const constraints = (table.constraints ?? []).map((condition) => `CHECK (${condition})`);
  return `CREATE TABLE ${quoteName(table.name)} (${[...columns, ...more, ...constraints].join(', ')})`;
}

export const standardExpressions: Expressions = {
  year: (date) => `EXTRACT(YEAR FROM ${date})`,
  firstLetters: (text, length) => `SUBSTR(${text}, 1, ${length})`,
  divide: (dividend, divisor) => `${dividend} / ${divisor}`,
  countRows: 'COUNT(*)',
};

export function createIndexesSql(table: Table, quoteName: Dialect['quoteName'], place = ''): string[] {
  return Object.entries(table.indexes ?? {}).map(
    ([name, columns]) =>
      `CREATE INDEX ${quoteName(name)} ON ${quoteName(table.name)} (${columns.map(quoteName).join(', ')})${place}`,
  );
}

/** `describe` is given each partition's number from 1 and its bounds, which are absent at either end. */
export function eachPartition(
  { partitions }: Table,
  describe: (number: number, from?: number, below?: number) => string,
): string[] {
  const bounds = partitions ? [...partitions.bounds, undefined] : [];
  return bounds.map((below, index) => describe(index + 1, bounds[index - 1], below));
}

/** Empty for a table without partitions. By default as MySQL and Oracle write it. */
export function partitionClause(
  table: Table,
  quoteName: Dialect['quoteName'],
  describe: Parameters<typeof eachPartition>[1] = (number, _, below) =>
    `PARTITION p${number} VALUES LESS THAN (${below ?? 'MAXVALUE'})`,
): string {
  if (!table.partitions) return '';
  return ` PARTITION BY RANGE (${quoteName(table.partitions.column)}) (${eachPartition(table, describe).join(', ')})`;
}

/** Without its paging and locking. */
export function plainSelect({ columns, from, where, groupBy, orderBy }: Query): string {
  const clauses = { SELECT: columns, FROM: from, WHERE: where, 'GROUP BY': groupBy, 'ORDER BY': orderBy };
  return Object.entries(clauses)
    .flatMap(([word, text]) => (text ? `${word} ${text}` : []))
    .join(' ');
}

/** With `LIMIT` and `FOR UPDATE`. */
export function limitedSelect(query: Query): string {
  const { page, lock } = query;
  const paging = page ? ` LIMIT ${page.limit}${page.offset ? ` OFFSET ${page.offset}` : ''}` : '';
  return `${plainSelect(query)}${paging}${lock ? ' FOR UPDATE' : ''}`;
}

export function classifier(codes: Partial<Record<ErrorClass, (string | number)[]>>): Dialect['classify'] {
  const classes = new Map(
    Object.entries(codes).flatMap(([name, list]) => list.map((code) => [String(code), name as ErrorClass])),
  );
  return (code) => classes.get(code);
}
