import type { Dialect, Query } from '../dialect.js';
import {
  batchSyntax,
  expressions,
  finishTable,
  LOST_STATES,
  literalWriter,
  onStorage,
  quoteName,
  quoteString,
} from '../sqlserver/transact-sql.js';
import { classifier, createTableSql, partitionClause, plainSelect, typeNamer } from '../standard-sql.js';
import { monitoring } from './monitoring.js';

// TIMESTAMP is a row version here, and DATETIME counts in steps of 3 ms.
const typeName = typeNamer({ timestamp: 'BIGDATETIME' }, 'TEXT');

const LEVEL_NUMBERS = { 'read uncommitted': 0, 'read committed': 1, 'repeatable read': 2, serializable: 3 };

const describePartition = (number: number, _?: number, below?: number): string =>
  `p${number} VALUES <= (${below === undefined ? 'MAX' : below - 1})`;

/** ROWS LIMIT came with a service pack of version 16, so TOP is used where it is enough. */
function select(query: Query): string {
  const { columns, page, lock } = query;
  if (!page) return `${plainSelect(query)}${lock ? ' FOR UPDATE' : ''}`;
  if (page.offset) return `${plainSelect(query)} ROWS LIMIT ${page.limit} OFFSET ${page.offset}`;
  return plainSelect({ ...query, columns: columns.replace(/^(DISTINCT\s+)?/i, `$&TOP ${page.limit} `) });
}

/** For SAP ASE 16, through ODBC. */
export const sybaseDialect: Dialect = {
  name: 'sybase',
  syntax: { ...batchSyntax, placeholder: () => '?', reusablePlaceholders: false },
  now: 'CURRENT_BIGDATETIME()',
  fromNothing: '',
  ddlCommits: false,
  checkpointSql: 'CHECKPOINT',
  expressions,
  monitoring,
  schema: {
    listIndexes: 'SELECT name FROM sysindexes WHERE indid > 0',
    // By default ASE locks whole pages, and FOR UPDATE needs locks on rows.
    createTable: (table) => [
      `${createTableSql(table, { quoteName, typeName }, { nullable: ' NULL' })} LOCK DATAROWS${onStorage(table.storage?.table)}${partitionClause(table, quoteName, describePartition)}`,
    ],
    markTable: () => [],
    finishTable,
    dropTable: (name) => `DROP TABLE ${quoteName(name)}`,
    dropIndex: (name, table) => `DROP INDEX ${quoteName(table)}.${quoteName(name)}`,
  },
  quoteName,
  typeName,
  literal: literalWriter(typeName, quoteString),
  select,
  sessionIsolationSql: (level) => `SET TRANSACTION ISOLATION LEVEL ${LEVEL_NUMBERS[level]}`,
  classify: classifier({
    deadlock: [1205],
    'lock-timeout': [12205, 12207],
    'duplicate-key': [2601, 2615, 2626],
    'foreign-key': [546, 547],
    // 12036 and 12052 are from a monitoring table that the server is not set to fill.
    missing: [207, 208, 2812, 3701, 14216, 12036, 12052],
    exists: [1902, 1913, 2714],
    privilege: [229, 230, 262, 567, 10330, 10331, 10332, 10351, 10353],
    'read-only': [3906],
    connection: [6002, ...LOST_STATES],
  }),
};
