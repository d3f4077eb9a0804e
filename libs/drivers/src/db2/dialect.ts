import type { Dialect, Isolation } from '../dialect.js';
import {
  classifier,
  createIndexesSql,
  createTableSql,
  doubleQuote,
  partitionClause,
  plainSelect,
  quoteText,
  standardExpressions,
  standardLiteral,
  typeNamer,
} from '../standard-sql.js';
import { monitoring } from './monitoring.js';

const quoteName = (name: string): string => doubleQuote(name.toUpperCase());
const typeName = typeNamer({}, 'CLOB');

/** Db2's own "repeatable read" is the standard's serializable. */
const ISOLATION: Record<Isolation, string> = {
  'read uncommitted': 'UR',
  'read committed': 'CS',
  'repeatable read': 'RS',
  serializable: 'RR',
};

/** A comment holds at most 254 bytes. */
const markSql = (name: string, mark: string): string =>
  `COMMENT ON TABLE ${quoteName(name)} IS ${quoteText(mark)}`;

/** RUNSTATS is a command and not SQL, and is documented to need the table's schema. */
function statisticsSql(name: string): string {
  const rest = quoteText(`".${quoteName(name)} WITH DISTRIBUTION AND INDEXES ALL`);
  return `CALL SYSPROC.ADMIN_CMD('RUNSTATS ON TABLE "' || RTRIM(CURRENT_SCHEMA) || ${rest})`;
}

/** For Db2 11.5 on Linux, UNIX and Windows, through ODBC. It has no lock that outlasts a transaction. */
export const db2Dialect: Dialect = {
  name: 'db2',
  syntax: {
    backslashEscapes: 'never',
    dollarQuotes: false,
    nestedComments: true,
    identifierQuotes: { '"': '"' },
    // A BEGIN that stands alone opens a transaction.
    blocks:
      /^((\w+:\s*)?BEGIN\b(?!\s*((WORK|TRANSACTION)\s*)?$)|CREATE\s+(OR\s+REPLACE\s+)?(PROCEDURE|FUNCTION|TRIGGER)\b)/i,
    placeholder: () => '?',
    reusablePlaceholders: false,
  },
  now: 'CURRENT_TIMESTAMP',
  fromNothing: ' FROM SYSIBM.SYSDUMMY1',
  ddlCommits: false,
  checkpointSql: 'FLUSH BUFFERPOOLS ALL',
  expressions: {
    ...standardExpressions,
    // A quotient of two such decimals would have no fraction.
    divide: (dividend, divisor) => `CAST(${dividend} AS DOUBLE) / ${divisor}`,
    countRows: 'COUNT_BIG(*)',
  },
  monitoring,
  schema: {
    listTables: `
      SELECT LOWER(tabname), CASE WHEN type = 'T' THEN remarks END FROM SYSCAT.TABLES
      WHERE tabschema = CURRENT_SCHEMA AND tabname = UPPER(tabname)`,
    listIndexes: 'SELECT indname FROM SYSCAT.INDEXES WHERE tabschema = CURRENT_SCHEMA',
    // The place of a table's indexes is fixed when it is created.
    createTable(table, mark) {
      const { table: rows, index } = table.storage ?? {};
      const places = `${rows ? ` IN ${quoteName(rows)}` : ''}${index ? ` INDEX IN ${quoteName(index)}` : ''}`;
      const partitions = partitionClause(
        table,
        quoteName,
        (_, from, below) =>
          `STARTING (${from ?? 'MINVALUE'}) ENDING (${below === undefined ? 'MAXVALUE' : below - 1})`,
      );
      return [
        createTableSql(table, { quoteName, typeName }) + places + partitions,
        markSql(table.name, mark),
      ];
    },
    markTable: (name, mark) => [markSql(name, mark)],
    finishTable(table) {
      const { name, primaryKey } = table;
      const key = `ALTER TABLE ${quoteName(name)} ADD PRIMARY KEY (${primaryKey?.map(quoteName).join(', ')})`;
      return [...(primaryKey ? [key] : []), ...createIndexesSql(table, quoteName), statisticsSql(name)];
    },
    dropTable: (name) => `DROP TABLE ${quoteName(name)}`,
    dropIndex: (name) => `DROP INDEX ${quoteName(name)}`,
  },
  quoteName,
  typeName,
  literal: standardLiteral,
  select(query) {
    // FOR UPDATE would hold each lock only while the cursor is on its row.
    if (query.lock) return `${plainSelect(query)} WITH RS USE AND KEEP UPDATE LOCKS`;
    if (!query.page) return plainSelect(query);
    const { limit, offset } = query.page;
    return `${plainSelect(query)}${offset ? ` OFFSET ${offset} ROWS` : ''} FETCH FIRST ${limit} ROWS ONLY`;
  },
  sessionIsolationSql: (level) => `SET CURRENT ISOLATION = ${ISOLATION[level]}`,
  // Each SQLCODE, then the SQLSTATEs for an error that has none.
  classify: classifier({
    // Where LOCKTIMEOUT is set, these are also lock timeouts. Only the message's reason code tells which.
    deadlock: [-911, -913, '40001', '57033'],
    'duplicate-key': [-803, '23505'],
    'foreign-key': [-530, -531, -532, '23503', '23504'],
    missing: [-204, -206, -440, '42703', '42704', '42884', '42S02', '42S22'],
    exists: [-601, -624, 605, '42710', '42889'],
    privilege: [-551, -552, -1092, '42501', '42502'],
    'read-only': [-817, -1773],
    // After -30108 the client has moved to another member, without the transaction.
    connection: [-900, -1224, -30080, -30081, -30108, '08001', '08003', '08506', '08S01', '40003', '55032'],
  }),
};
