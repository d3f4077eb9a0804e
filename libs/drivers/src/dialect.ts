// How one kind of database spells things. It holds no connection, so its own driver and ODBC can share it.
import type { SqlSyntax, Value } from '@benchyard/bfscript';

export const ISOLATION_LEVELS = [
  'read uncommitted',
  'read committed',
  'repeatable read',
  'serializable',
] as const;
export type Isolation = (typeof ISOLATION_LEVELS)[number];

export const DIALECT_NAMES = [
  'postgres',
  'mysql',
  'sqlserver',
  'oracle',
  'db2',
  'sybase',
  'generic',
] as const;
export type DialectName = (typeof DIALECT_NAMES)[number];

export type ErrorClass =
  /** After these two the transaction is to be rolled back, and trying it again may work. */
  | 'deadlock'
  | 'serialization'
  | 'lock-timeout'
  | 'duplicate-key'
  | 'foreign-key'
  /** No such table, view, column or routine. */
  | 'missing'
  /** The index or key to be made is there already. */
  | 'exists'
  | 'privilege'
  | 'read-only'
  /** An earlier error has doomed the transaction, so the statement was not run. */
  | 'doomed'
  /** The session is gone, or the server will do no more work in it. */
  | 'connection';

export type ColumnType =
  | 'int32'
  | 'int64'
  | 'double'
  | 'date'
  | 'timestamp'
  | { char: number }
  | { varchar: number }
  | { decimal: [precision: number, scale: number] };

/** Names are in lower case. Written without quotes in SQL, they must find the table and its columns. */
export interface Table {
  name: string;
  columns: Record<string, ColumnType>;
  /** The other columns are NOT NULL. */
  nullable?: string[];
  primaryKey?: string[];
  /** The columns of each further index, by its name. */
  indexes?: Record<string, string[]>;
  /** The columns that hold the primary key of another table, by that table. Several lists are several keys. */
  references?: Record<string, string[] | string[][]>;
  /** Conditions on a row, in SQL that every dialect reads. */
  constraints?: string[];
  /** Ranges of a whole-number column of the key. Each bound is the first value of the next partition. */
  partitions?: { column: string; bounds: number[] };
  /** The tablespace or filegroup of the rows, and of the key and indexes. */
  storage?: { table?: string; index?: string };
}

/** A query in parts, because databases put paging and locking in different places. */
export interface Query {
  columns: string;
  from: string;
  where?: string;
  groupBy?: string;
  orderBy?: string;
  /** Paging needs `orderBy`. */
  page?: { limit: number; offset?: number };
  /** Locks the rows of one table for an update. It cannot go with `page`. */
  lock?: boolean;
}

/** The statements of an `AdminSession`. Each text in a list is sent by itself. */
export interface SchemaSql {
  /** Rows of a name, in lower case where the database folds names, and its mark or NULL. Absent where tables take no comment. */
  listTables?: string;
  /** Rows of the name of each index in the schema, in any case. Absent where the catalog is not known. */
  listIndexes?: string;
  /** Throws an `InputError` for partitions or a place that the database cannot have. */
  createTable(table: Table, mark: string): string[];
  markTable(name: string, mark: string): string[];
  /** Does some of `finishTable`'s work on the rows so far, while others still load. Undefined where that does not pay. */
  tidyTable?(table: Table): string | undefined;
  /** The key and indexes, then statistics. */
  finishTable(table: Table): string[];
  dropTable(name: string): string;
  dropIndex(name: string, table: string): string;
  /** Absent where no lock lasts for a session. */
  lock?(name: string): string;
}

/** One query about the server. */
export interface Probe {
  /** What it reads, in lower case, such as "wait events". */
  what: string;
  /** For different versions of the server. The first that works is used. */
  sql: string[];
  /** What allows it, with `$user` for the user's name. */
  grant?: string;
  /** For a server that silently shows less without the grant: gives one value, 1 when the user has it. */
  grantedSql?: string;
  /** How to turn it on, where a server may not keep it at all. Its absence is then no warning. */
  enable?: string;
}

/** Gives one row with a counter in each column, or rows of a name and a value. */
export interface CounterProbe extends Probe {
  /** A wait is in seconds waited as a total, or in sessions waiting as a level, so both read as sessions. */
  group: 'server' | 'wait';
  /** The names that are a level at that moment. The others are totals since some start. */
  levels?: RegExp;
}

export interface Monitoring {
  /** One value: the product and its version. */
  version: Probe;
  /** Rows of a name and a value. */
  settings?: Probe;
  counters: CounterProbe[];
  /** The few counters that a short report shows. */
  headlines?: string[];
  /** At most 5,000 rows of a key, a text, and totals of calls, milliseconds and rows. It leaves out these probes. */
  statements?: Probe;
  /** True when those lose a session's prepared statements at its end. */
  forgetsClosedSessions?: boolean;
}

/** Each takes and gives SQL. */
export interface Expressions {
  year(date: string): string;
  firstLetters(text: string, length: number): string;
  /** Of two sums of decimals, without losing the fraction. */
  divide(dividend: string, divisor: string): string;
  /** As `COUNT(*)`, past 32 bits too. */
  countRows: string;
}

export interface Dialect {
  name: DialectName;
  syntax: SqlSyntax;
  /** The expression for the current date and time. */
  now: string;
  /** What must follow a select list that reads no table, such as " FROM dual". */
  fromNothing: string;
  /** True when a statement such as CREATE TABLE commits the open transaction. */
  ddlCommits: boolean;
  /** True when writers may have to take turns, as in SQLite, where two that have read first wait for each other. */
  hasOneWriter?: boolean;
  /** Absent where no statement makes one. */
  checkpointSql?: string;
  /** Has the server refuse every later write of the connection. Absent where it cannot. */
  readOnlySql?: string;
  expressions: Expressions;
  schema: SchemaSql;
  monitoring: Monitoring;
  /** For a name of a `Table`. */
  quoteName(name: string): string;
  typeName(type: ColumnType): string;
  /** `type` makes a date or a time of text in the form of a `Row`. */
  literal(value: Value, type?: 'date' | 'timestamp'): string;
  select(query: Query): string;
  /** Sets the level of every later transaction of the connection. Throws for one that the database lacks. */
  sessionIsolationSql(level: Isolation): string;
  classify(code: string): ErrorClass | undefined;
}
