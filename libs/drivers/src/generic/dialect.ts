import { InputError } from '@benchyard/text';
import type { Dialect } from '../dialect.js';
import {
  classifier,
  createIndexesSql,
  createTableSql,
  limitedSelect,
  quoteText,
  standardExpressions,
  standardLiteral,
  typeNamer,
} from '../standard-sql.js';

const typeName = typeNamer();
/** Quotes would fix the case, and databases differ in which case a bare name folds to. */
const quoteName = (name: string): string => name;

/** Common SQL and ODBC's escapes, for a database that has no dialect of its own. Codes are SQLSTATEs. */
export const genericDialect: Dialect = {
  name: 'generic',
  syntax: {
    backslashEscapes: 'never',
    dollarQuotes: false,
    nestedComments: false,
    identifierQuotes: { '"': '"', '`': '`' },
    blocks: /^(BEGIN\s+(NOT\s+)?ATOMIC|CREATE\s+(OR\s+\w+\s+)?(TEMP\w*\s+)?(PROCEDURE|FUNCTION|TRIGGER))\b/i,
    placeholder: () => '?',
    reusablePlaceholders: false,
  },
  now: 'CURRENT_TIMESTAMP',
  fromNothing: '',
  // It may, so nothing should count on rolling it back.
  ddlCommits: true,
  hasOneWriter: true,
  expressions: {
    ...standardExpressions,
    // SQLite has no EXTRACT.
    year: (date) => `CAST(SUBSTR(CAST(${date} AS CHAR(10)), 1, 4) AS INTEGER)`,
  },
  monitoring: {
    version: {
      what: 'version',
      sql: ['SELECT version()', "SELECT 'SQLite ' || sqlite_version()", 'SELECT @@version'],
    },
    counters: [],
  },
  schema: {
    // Not every database can add a key later.
    createTable(table) {
      if (table.partitions || table.storage?.table || table.storage?.index)
        throw new InputError('The generic dialect has no partitions or tablespaces.');
      const more = table.primaryKey ? [`PRIMARY KEY (${table.primaryKey.join(', ')})`] : [];
      return [createTableSql(table, { quoteName, typeName }, { more })];
    },
    markTable: () => [],
    finishTable: (table) => createIndexesSql(table, quoteName),
    dropTable: (name) => `DROP TABLE ${name}`,
    dropIndex: (name) => `DROP INDEX ${quoteName(name)}`,
  },
  quoteName,
  typeName,
  literal: (value, type) =>
    type && typeof value === 'string'
      ? `{${type === 'date' ? 'd' : 'ts'} ${quoteText(value)}}`
      : standardLiteral(value),
  select: limitedSelect,
  sessionIsolationSql: (level) => `SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL ${level}`,
  classify: classifier({
    deadlock: ['40P01'],
    // ODBC gives this state for a deadlock too.
    serialization: ['40001'],
    'lock-timeout': ['HYT00'],
    'duplicate-key': ['23505'],
    'foreign-key': ['23503'],
    missing: ['42S02', '42S22', '42P01', '42703', '42704', '42883'],
    exists: ['42S11', '42710', '42P07'],
    privilege: ['42501'],
    'read-only': ['25006'],
    connection: ['08003', '08006', '08007', '08S01', '40003', 'HYT01'],
  }),
};
