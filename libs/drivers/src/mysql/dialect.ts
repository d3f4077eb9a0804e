import { InputError } from '@benchyard/text';
import type { Dialect } from '../dialect.js';
import {
  classifier,
  createIndexesSql,
  createTableSql,
  limitedSelect,
  partitionClause,
  standardExpressions,
  standardLiteral,
  typeNamer,
} from '../standard-sql.js';
import { monitoring } from './monitoring.js';

const quoteName = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const quoteText = (text: string): string => `'${text.replace(/['\\]/g, '$&$&')}'`;
// TIMESTAMP ends in 2038, and changes with the session's time zone.
const typeName = typeNamer({ timestamp: 'DATETIME(6)' }, 'MEDIUMTEXT');

const YEAR_SECONDS = 31_536_000;

/** For MySQL and MariaDB, with backslashes as escapes, which is their default. */
export const mysqlDialect: Dialect = {
  name: 'mysql',
  syntax: {
    backslashEscapes: 'always',
    dollarQuotes: false,
    nestedComments: false,
    hashComments: true,
    identifierQuotes: { '`': '`' },
    blocks:
      /^(BEGIN\s+NOT\s+ATOMIC|CREATE\s+(OR\s+REPLACE\s+)?(DEFINER\s*=\s*\S+\s+)?(PROCEDURE|FUNCTION|TRIGGER|EVENT))\b/i,
    placeholder: () => '?',
    reusablePlaceholders: false,
  },
  now: 'CURRENT_TIMESTAMP(6)',
  fromNothing: '',
  ddlCommits: true,
  // InnoDB has no statement that writes its dirty pages. This one flushes its log.
  checkpointSql: 'FLUSH NO_WRITE_TO_BINLOG ENGINE LOGS',
  expressions: standardExpressions,
  monitoring,
  schema: {
    listTables: `
      SELECT table_name, CASE WHEN table_type = 'BASE TABLE' THEN table_comment END
      FROM information_schema.tables WHERE table_schema = DATABASE()`,
    listIndexes: 'SELECT index_name FROM information_schema.statistics WHERE table_schema = DATABASE()',
    // Rows live in the key's tree, so adding it later would copy the table.
    createTable(table, mark) {
      if (table.storage?.index)
        throw new InputError(
          "MySQL keeps a table's indexes with its rows, so they can have no tablespace of their own.",
        );
      if (table.partitions && table.references)
        throw new InputError('MySQL has no foreign keys on partitioned tables: ask for one or the other.');
      const more = table.primaryKey ? [`PRIMARY KEY (${table.primaryKey.map(quoteName).join(', ')})`] : [];
      const place = table.storage?.table ? ` TABLESPACE ${quoteName(table.storage.table)}` : '';
      return [
        `${createTableSql(table, { quoteName, typeName }, { more })} ENGINE = InnoDB DEFAULT CHARSET = utf8mb4 COMMENT = ${quoteText(mark)}${place}${partitionClause(table, quoteName)}`,
      ];
    },
    markTable: (name, mark) => [`ALTER TABLE ${quoteName(name)} COMMENT = ${quoteText(mark)}`],
    finishTable: (table) => [...createIndexesSql(table, quoteName), `ANALYZE TABLE ${quoteName(table.name)}`],
    dropTable: (name) => `DROP TABLE ${quoteName(name)}`,
    dropIndex: (name, table) => `DROP INDEX ${quoteName(name)} ON ${quoteName(table)}`,
    // A lock's name has at most 64 characters.
    lock: (name) =>
      `SELECT GET_LOCK(RIGHT(CONCAT_WS(' ', DATABASE(), ${quoteText(name)}), 64), ${YEAR_SECONDS})`,
  },
  quoteName,
  typeName,
  literal: (value, type) => standardLiteral(value, type, quoteText),
  select: limitedSelect,
  readOnlySql: 'SET SESSION TRANSACTION READ ONLY',
  sessionIsolationSql: (level) => `SET SESSION TRANSACTION ISOLATION LEVEL ${level}`,
  classify: classifier({
    // Galera reports a conflict between nodes as a deadlock too.
    deadlock: [1213],
    serialization: [1020, 3101],
    'lock-timeout': [1205, 3572],
    'duplicate-key': [1062, 1586],
    'foreign-key': [1216, 1217, 1451, 1452],
    missing: [1054, 1109, 1146, 1305],
    exists: [1061, 1068, 1826],
    privilege: [1044, 1142, 1143, 1227, 1370],
    'read-only': [1290, 1792, 1836],
    // 1047 is a Galera node that has left its cluster. From 2000 they are a client library's, through ODBC.
    connection: [1047, 1053, 1153, 1927, 2006, 2013, 2055, 4031],
  }),
};
