import type { Dialect, Table } from '../dialect.js';
import {
  classifier,
  createIndexesSql,
  createTableSql,
  eachPartition,
  limitedSelect,
  doubleQuote as quoteName,
  quoteText,
  standardExpressions,
  standardLiteral,
  typeNamer,
} from '../standard-sql.js';
import { monitoring } from './monitoring.js';

const typeName = typeNamer();

const markSql = (name: string, mark: string): string =>
  `COMMENT ON TABLE ${quoteName(name)} IS ${quoteText(mark)}`;

const tablespace = (name?: string, clause = 'TABLESPACE'): string =>
  name ? ` ${clause} ${quoteName(name)}` : '';

/** One text is one transaction, so no table is ever without its mark. */
function createTable(table: Table, mark: string): string[] {
  const { name, partitions, storage } = table;
  const divided = partitions ? ` PARTITION BY RANGE (${quoteName(partitions.column)})` : '';
  const parts = eachPartition(
    table,
    (number, from, below) =>
      `CREATE TABLE ${quoteName(`${name}_p${number}`)} PARTITION OF ${quoteName(name)} FOR VALUES FROM (${from ?? 'MINVALUE'}) TO (${below ?? 'MAXVALUE'})`,
  );
  const create = createTableSql(table, { quoteName, typeName }) + divided + tablespace(storage?.table);
  return [[create, ...parts, markSql(name, mark)].join(';\n')];
}

function finishTable(table: Table): string[] {
  const { name, primaryKey, storage } = table;
  const key = `ALTER TABLE ${quoteName(name)} ADD PRIMARY KEY (${primaryKey?.map(quoteName).join(', ')})`;
  return [
    ...(primaryKey ? [key + tablespace(storage?.index, 'USING INDEX TABLESPACE')] : []),
    ...createIndexesSql(table, quoteName, tablespace(storage?.index)),
    // Otherwise the first iteration would pay for setting hint bits on every page.
    `VACUUM (ANALYZE) ${quoteName(name)}`,
  ];
}

/** A vacuum offers each page's free space to later rows. Where rows differ in width, some would fit, out of order. */
function tidyTable({ name, columns, nullable = [] }: Table): string | undefined {
  const hasOneWidth = Object.values(columns).every((type) => typeof type === 'string' || 'char' in type);
  if (!hasOneWidth || nullable.length > 0) return undefined;
  return `VACUUM (SKIP_LOCKED, TRUNCATE false) ${quoteName(name)}`;
}

export const postgresDialect: Dialect = {
  name: 'postgres',
  syntax: {
    backslashEscapes: 'prefixed',
    dollarQuotes: true,
    nestedComments: true,
    identifierQuotes: { '"': '"' },
    placeholder: (position) => `$${position}`,
    reusablePlaceholders: true,
  },
  now: 'CURRENT_TIMESTAMP',
  fromNothing: '',
  ddlCommits: false,
  checkpointSql: 'CHECKPOINT',
  readOnlySql: 'SET SESSION CHARACTERISTICS AS TRANSACTION READ ONLY',
  expressions: standardExpressions,
  monitoring,
  schema: {
    listTables: `
      SELECT c.relname, CASE WHEN c.relkind IN ('r', 'p') THEN obj_description(c.oid, 'pg_class') END
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = current_schema()`,
    listIndexes: `
      SELECT c.relname FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid
      JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = current_schema() AND i.indisvalid`,
    createTable,
    markTable: (name, mark) => [markSql(name, mark)],
    tidyTable,
    finishTable,
    dropTable: (name) => `DROP TABLE ${quoteName(name)}`,
    dropIndex: (name) => `DROP INDEX ${quoteName(name)}`,
    lock: (name) =>
      `SELECT pg_advisory_lock(hashtext(${quoteText(name)}), hashtext(coalesce(current_schema(), '')))`,
  },
  quoteName,
  typeName,
  literal: (value, type) => (typeof value === 'boolean' ? String(value) : standardLiteral(value, type)),
  select: limitedSelect,
  sessionIsolationSql: (level) => `SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL ${level}`,
  classify: classifier({
    deadlock: ['40P01'],
    serialization: ['40001'],
    'lock-timeout': ['55P03'],
    'duplicate-key': ['23505'],
    'foreign-key': ['23503'],
    missing: ['42P01', '42703', '42883'],
    exists: ['42P07', '42P16', '42710'],
    privilege: ['42501'],
    'read-only': ['25006'],
    doomed: ['25P02'],
    connection: ['57P01', '57P02', '57P05', '25P03'],
  }),
};
