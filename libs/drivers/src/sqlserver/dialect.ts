import type { Dialect, Query, Table } from '../dialect.js';
import { classifier, createTableSql, plainSelect, typeNamer } from '../standard-sql.js';
import { monitoring } from './monitoring.js';
import {
  batchSyntax,
  expressions,
  finishTable,
  LOST_STATES,
  literalWriter,
  onStorage,
  quoteName,
  quoteString,
} from './transact-sql.js';

/** In bytes. A longer text needs `varchar(max)`. */
export const LONGEST_VARCHAR = 8000;

export const unicodeText = (text: string): string => `N${quoteString(text)}`;

// TIMESTAMP is a row version here.
const boundedTypeName = typeNamer({ double: 'FLOAT', timestamp: 'DATETIME2(6)' });

const typeName: Dialect['typeName'] = (type) =>
  typeof type === 'object' && 'varchar' in type && type.varchar > LONGEST_VARCHAR
    ? 'VARCHAR(MAX)'
    : boundedTypeName(type);

const PROPERTY = "N'benchyard'";
const DECLARE_SCHEMA = 'DECLARE @schema sysname = SCHEMA_NAME();';

const setMark = (verb: 'add' | 'update', name: string, mark: string): string =>
  `EXEC sys.sp_${verb}extendedproperty ${PROPERTY}, ${unicodeText(mark)}, N'SCHEMA', @schema, N'TABLE', ${unicodeText(name)};`;

/** The name of both the function and the scheme, which outlive their table. */
const partitioningOf = (table: string): string => `benchyard_${table}`;

function dropUnusedPartitioning(table: string): string {
  const name = partitioningOf(table);
  return `IF EXISTS (
    SELECT 1 FROM sys.partition_schemes AS s WHERE s.name = ${unicodeText(name)}
      AND NOT EXISTS (SELECT 1 FROM sys.indexes AS i WHERE i.data_space_id = s.data_space_id)
  ) BEGIN DROP PARTITION SCHEME ${quoteName(name)}; DROP PARTITION FUNCTION ${quoteName(name)}; END`;
}

function createPartitioning({ name: table, columns, partitions, storage }: Table): string[] {
  if (!partitions) return [];
  const name = quoteName(partitioningOf(table));
  const type = typeName(columns[partitions.column] ?? 'int64');
  return [
    dropUnusedPartitioning(table),
    `CREATE PARTITION FUNCTION ${name} (${type}) AS RANGE RIGHT FOR VALUES (${partitions.bounds.join(', ')});
    CREATE PARTITION SCHEME ${name} AS PARTITION ${name} ALL TO (${quoteName(storage?.table ?? 'PRIMARY')})`,
  ];
}

const placeOf = ({ name, partitions, storage }: Table): string =>
  partitions
    ? `${onStorage(partitioningOf(name))} (${quoteName(partitions.column)})`
    : onStorage(storage?.table);

function select(query: Query): string {
  const { from, page, lock } = query;
  const sql = plainSelect(lock ? { ...query, from: `${from} WITH (UPDLOCK, ROWLOCK)` } : query);
  return page ? `${sql} OFFSET ${page.offset ?? 0} ROWS FETCH NEXT ${page.limit} ROWS ONLY` : sql;
}

export const sqlserverDialect: Dialect = {
  name: 'sqlserver',
  syntax: { ...batchSyntax, placeholder: (position) => `@p${position}`, reusablePlaceholders: true },
  now: 'SYSDATETIME()',
  fromNothing: '',
  ddlCommits: false,
  checkpointSql: 'CHECKPOINT',
  expressions,
  monitoring,
  schema: {
    // The database's collation decides whether names differ by case.
    listTables: `
      SELECT CASE WHEN 'a' = 'A' THEN LOWER(o.name) ELSE o.name END, CAST(p.value AS NVARCHAR(4000))
      FROM sys.objects AS o LEFT JOIN sys.extended_properties AS p
        ON o.type = 'U' AND p.class = 1 AND p.major_id = o.object_id AND p.minor_id = 0 AND p.name = ${PROPERTY}
      WHERE o.schema_id = SCHEMA_ID()`,
    listIndexes: `
      SELECT i.name FROM sys.indexes AS i JOIN sys.objects AS o ON o.object_id = i.object_id
      WHERE o.schema_id = SCHEMA_ID() AND i.is_disabled = 0`,
    // A batch may go on after an error, and would then mark a table that is not ours.
    createTable: (table, mark) => [
      ...createPartitioning(table),
      `${DECLARE_SCHEMA}
      BEGIN TRY
        BEGIN TRANSACTION;
        ${createTableSql(table, { quoteName, typeName }, { nullable: ' NULL' })}${placeOf(table)};
        ${setMark('add', table.name, mark)}
        COMMIT TRANSACTION;
      END TRY
      BEGIN CATCH
        IF @@TRANCOUNT > 0 ROLLBACK TRANSACTION;
        THROW;
      END CATCH`,
    ],
    markTable: (name, mark) => [
      `${DECLARE_SCHEMA}
      IF EXISTS (
        SELECT 1 FROM sys.extended_properties
        WHERE class = 1 AND major_id = OBJECT_ID(${unicodeText(quoteName(name))}) AND minor_id = 0 AND name = ${PROPERTY}
      ) ${setMark('update', name, mark)}
      ELSE ${setMark('add', name, mark)}`,
    ],
    finishTable,
    dropTable: (name) => `DROP TABLE ${quoteName(name)}; ${dropUnusedPartitioning(name)}`,
    dropIndex: (name, table) => `DROP INDEX ${quoteName(name)} ON ${quoteName(table)}`,
    // The procedure reports most failures by its result alone.
    lock: (name) => `
      DECLARE @result INT, @resource NVARCHAR(255) = CONCAT(SCHEMA_NAME(), N' ', ${unicodeText(name)});
      EXEC @result = sys.sp_getapplock @Resource = @resource, @LockMode = 'Exclusive', @LockOwner = 'Session', @LockTimeout = -1;
      IF @result < 0 RAISERROR('sp_getapplock failed with %d.', 16, 1, @result);`,
  },
  quoteName,
  typeName,
  // A varchar column that is compared with N'…' is converted row by row, so only texts that need the N get it.
  literal: literalWriter(typeName, (text) => (/\P{ASCII}/u.test(text) ? unicodeText : quoteString)(text)),
  select,
  sessionIsolationSql: (level) => `SET TRANSACTION ISOLATION LEVEL ${level.toUpperCase()}`,
  classify: classifier({
    deadlock: [1205],
    // Conflicts under snapshot isolation, and from 41301 those of memory-optimized tables.
    serialization: [3960, 3961, 41301, 41302, 41305, 41325],
    'lock-timeout': [1222],
    'duplicate-key': [2601, 2627],
    'foreign-key': [547],
    missing: [195, 207, 208, 1088, 2812, 3701, 4121, 4902],
    exists: [1779, 1902, 1913, 2714],
    privilege: [229, 230, 262, 297, 300, 916, 15247],
    'read-only': [3906],
    // Killed, shutting down, a replica that has lost its role, an Azure failover, and ODBC's socket errors.
    connection: [596, 6005, 976, 983, 40197, 40613, 10053, 10054, ...LOST_STATES],
  }),
};
