import { InputError } from '@benchyard/text';
import type { ColumnType, Dialect, Isolation, Table } from '../dialect.js';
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

const SCHEMA = "SYS_CONTEXT('USERENV', 'CURRENT_SCHEMA')";

/** A name without quotes is read in upper case. */
const quoteName = (name: string): string => doubleQuote(name.toUpperCase());
const tablespace = (clause: string, name?: string): string => (name ? ` ${clause} ${quoteName(name)}` : '');

/** In characters, or 0 for a type that is not text. */
export function textLength(type: ColumnType): number {
  if (typeof type === 'string' || 'decimal' in type) return 0;
  return 'char' in type ? type.char : type.varchar;
}

const plainTypeName = typeNamer(
  {
    int32: 'NUMBER(10)',
    int64: 'NUMBER(19)',
    double: 'BINARY_DOUBLE',
    varchar: 'VARCHAR2',
    decimal: 'NUMBER',
  },
  'CLOB',
);

/** Lengths would otherwise count bytes. */
const typeName = (type: ColumnType): string =>
  textLength(type) > 0 ? plainTypeName(type).replace(')', ' CHAR)') : plainTypeName(type);

/** Oracle stores '' as NULL, so a NOT NULL column would refuse a text that other databases take. */
function withNullableTexts(table: Table): Table {
  const texts = Object.entries(table.columns).flatMap(([name, type]) =>
    textLength(type) > 0 && !table.primaryKey?.includes(name) ? name : [],
  );
  return { ...table, nullable: [...(table.nullable ?? []), ...texts] };
}

const markTable = (name: string, mark: string): string[] => [
  `COMMENT ON TABLE ${quoteName(name)} IS ${quoteText(mark)}`,
];

export function isolationName(level: Isolation): string {
  if (level === 'read committed' || level === 'serializable') return level.toUpperCase();
  throw new InputError(`Oracle has no isolation level "${level}". Use "read committed" or "serializable".`);
}

const classifyNumber = classifier({
  deadlock: [60, 4020],
  serialization: [8177],
  'lock-timeout': [54, 2049, 4021, 30006],
  'duplicate-key': [1],
  'foreign-key': [2291, 2292],
  // 942 is also the answer for a view that the user may not read.
  missing: [904, 942, 2289, 4043, 6564, 6576, 'PLS-00201', 'PLS-00302'],
  exists: [955, 1408, 2260, 2261, 2264, 2275],
  privilege: [1031, 1950, 41900, 'PLS-00904'],
  'read-only': [372, 1456, 16000],
  connection: [
    ...[22, 28, 31, 45, 602, 603, 609, 1012, 1033, 1034, 1041, 1089, 1090, 1092, 2396, 2399],
    ...[3113, 3114, 3122, 3135, 12153, 12537, 12547, 12570, 12571, 12583, 27146],
    ...['NJS-003', 'NJS-500', 'NJS-501', 'NJS-509', 'NJS-513', 'NJS-521', '08S01'],
  ],
});

/** For 12.1 and later. There is no `lock`, because DBMS_LOCK needs a grant from SYS. */
export const oracleDialect: Dialect = {
  name: 'oracle',
  syntax: {
    backslashEscapes: 'never',
    dollarQuotes: false,
    nestedComments: false,
    alternativeQuotes: true,
    identifierQuotes: { '"': '"' },
    // A BEGIN that stands alone opens a transaction.
    blocks:
      /^(BEGIN\b(?!\s*((WORK|TRANSACTION)\s*)?$)|<<|(DECLARE|WITH\s+(FUNCTION|PROCEDURE)|CREATE\s+(OR\s+REPLACE\s+)?((NON)?EDITIONABLE\s+)?(PROCEDURE|FUNCTION|PACKAGE|TRIGGER|TYPE))\b)/i,
    placeholder: (position) => `:${position}`,
    // A repeated placeholder takes one value in PL/SQL, and one for each place in SQL. Distinct ones suit both.
    reusablePlaceholders: false,
  },
  now: 'LOCALTIMESTAMP',
  fromNothing: ' FROM dual',
  ddlCommits: true,
  checkpointSql: 'ALTER SYSTEM CHECKPOINT',
  expressions: standardExpressions,
  monitoring,
  schema: {
    // Namespace 1 is that of tables, views, sequences, synonyms and routines.
    listTables: `
      SELECT LOWER(o.object_name), c.comments FROM all_objects o
      LEFT JOIN all_tab_comments c ON c.owner = o.owner AND c.table_name = o.object_name AND c.table_type = 'TABLE'
      WHERE o.owner = ${SCHEMA} AND o.namespace = 1 AND o.subobject_name IS NULL
        AND o.object_name = UPPER(o.object_name)`,
    listIndexes: `SELECT index_name FROM all_indexes WHERE table_owner = ${SCHEMA} AND status <> 'UNUSABLE'`,
    createTable: (table, mark) => [
      createTableSql(withNullableTexts(table), { quoteName, typeName }) +
        tablespace('TABLESPACE', table.storage?.table) +
        partitionClause(table, quoteName),
      ...markTable(table.name, mark),
    ],
    markTable,
    finishTable(table) {
      const { name, primaryKey, storage } = table;
      const key = `ALTER TABLE ${quoteName(name)} ADD PRIMARY KEY (${primaryKey?.map(quoteName).join(', ')})`;
      return [
        ...(primaryKey ? [key + tablespace('USING INDEX TABLESPACE', storage?.index)] : []),
        ...createIndexesSql(table, quoteName, tablespace('TABLESPACE', storage?.index)),
        `BEGIN DBMS_STATS.GATHER_TABLE_STATS(${SCHEMA}, ${quoteText(quoteName(name))}); END;`,
      ];
    },
    // Otherwise it would keep its space in the recycle bin.
    dropTable: (name) => `DROP TABLE ${quoteName(name)} PURGE`,
    dropIndex: (name) => `DROP INDEX ${quoteName(name)}`,
  },
  quoteName,
  typeName,
  literal: standardLiteral,
  select(query) {
    const { page, lock } = query;
    const offset = page?.offset ? ` OFFSET ${page.offset} ROWS` : '';
    return `${plainSelect(query)}${page ? `${offset} FETCH FIRST ${page.limit} ROWS ONLY` : ''}${lock ? ' FOR UPDATE' : ''}`;
  },
  sessionIsolationSql: (level) => `ALTER SESSION SET ISOLATION_LEVEL = ${isolationName(level)}`,
  // ODBC gives the bare number.
  classify: (code) => classifyNumber(code.replace(/^ORA-0*/, '')),
};
