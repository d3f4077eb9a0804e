import type { SqlSyntax, Value } from '@benchyard/bfscript';

export type { Value };

/** A database and the way to log in. Absent parts are empty. */
export interface Target {
  scheme: string;
  host: string;
  port: string;
  user: string;
  password: string;
  database: string;
  options: Record<string, string>;
}

export interface Driver {
  schemes: string[];
  dialect: Dialect;
  /** True when nothing but Benchyard limits the rate, so that users wait for their rows to be stored. */
  instant?: boolean;
  /** Throws an `InputError` for an option that it does not know. */
  checkTarget(target: Target): void;
  /** Fills in what the database's own clients would take from the submitter's environment. */
  completeTarget(target: Target, environment: Record<string, string | undefined>): Promise<Target>;
  /** Both reject with a `ConnectError`, within a bounded time. */
  connect(target: Target): Promise<Connection>;
  connectAdmin(target: Target): Promise<AdminSession>;
  /**
   * The SQL that calls a stored procedure or function, with a placeholder for each of `parameters` in order.
   * They are matched by name when the routine has those names. Out parameters must come back as the first row.
   */
  planCall(connection: Connection, routine: string, parameters: string[]): Promise<string>;
}

export const ISOLATION_LEVELS = [
  'read uncommitted',
  'read committed',
  'repeatable read',
  'serializable',
] as const;
export type Isolation = (typeof ISOLATION_LEVELS)[number];

export interface Dialect {
  syntax: SqlSyntax;
  /** The expression for the current date and time. */
  now: string;
  checkpointSql: string;
  /** Sets the level of every later transaction of the connection. */
  sessionIsolationSql(level: Isolation): string;
  /** Names an error after which the database has undone the transaction, and trying it again may work. */
  conflictOf(code: string): 'deadlock' | 'serialization' | undefined;
}

/** Made once and shared by all connections, each of which prepares it on first use. */
export interface Statement {
  readonly sql: string;
  /** False to have the server parse it every time. Parameters are bound either way. */
  readonly prepared: boolean;
  /** How many rows to decode. The others are only counted. */
  readonly keepRows?: number;
  /** After this long the statement is cancelled on the server, and fails with the code `timeout`. */
  readonly timeoutMs?: number;
}

export type Row = (string | null)[];

export interface Result {
  /** Rows returned, or else changed. */
  rowCount: number;
  /** Both are empty unless the statement keeps rows. */
  columns: string[];
  rows: Row[];
}

/** What a connection's statements have cost since its owner last reset it. */
export class Meter {
  /** From sending to the first byte of the answer. */
  responseMs = 0;
  /** From the first byte to the last. */
  retrievalMs = 0;
  rows = 0;
  /** Of column values, without the protocol's framing. */
  bytes = 0;

  copy(): Meter {
    return Object.assign(new Meter(), this);
  }

  since(earlier: Meter): Meter {
    const added = this.copy();
    for (const key of ['responseMs', 'retrievalMs', 'rows', 'bytes'] as const) added[key] -= earlier[key];
    return added;
  }

  reset(): void {
    this.responseMs = 0;
    this.retrievalMs = 0;
    this.rows = 0;
    this.bytes = 0;
  }
}

export interface Session {
  /** Asks the server to stop the statement in flight. Never rejects. */
  cancel(): Promise<void>;
  /** Drops the connection at once. A statement in flight fails with the code `abandoned`. */
  destroy(): void;
  /** Ends within a bounded time, and never rejects. */
  close(): Promise<void>;
}

/** One virtual user's connection, with one statement in flight. Failures are `DatabaseError`s. */
export interface Connection extends Session {
  readonly meter: Meter;
  readonly open: boolean;
  readonly inTransaction: boolean;
  /** Memory must stay flat, whatever the size of the result. */
  execute(statement: Statement, parameters: readonly Value[]): Promise<Result>;
  begin(isolation?: Isolation): Promise<unknown>;
  commit(): Promise<unknown>;
  rollback(): Promise<unknown>;
}

export type ColumnType = 'int32' | 'int64' | 'timestamp' | { char: number };

export interface Table {
  name: string;
  columns: Record<string, ColumnType>;
  primaryKey?: string[];
}

/** A connection for making and checking data. Nothing on it is timed. */
export interface AdminSession extends Session {
  query(sql: string): Promise<Row[]>;
  /** Everything in the current schema that takes up a table's name, each with its mark or ''. */
  listTables(): Promise<Map<string, string>>;
  /** Creates the tables without keys. A mark lives and dies with its table, and none is left unmarked. */
  createTables(tables: Table[], mark: string): Promise<void>;
  markTables(names: string[], mark: string): Promise<void>;
  bulkLoad(table: Table, rows: Iterable<Value[]>): Promise<void>;
  /** Adds the key and gathers statistics. */
  finishTable(table: Table): Promise<void>;
  /** Fails rather than take anything else with them. */
  dropTables(names: string[]): Promise<void>;
  /** Waits for other sessions that hold `name`, then holds it until this one ends. */
  lock(name: string): Promise<void>;
}

/** `code` is the server's own, or `timeout`, `disconnected` or `abandoned`. */
export class DatabaseError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly statement = '',
  ) {
    super(message);
  }
}

/** Its message is one sentence with the cause and the remedy. */
export class ConnectError extends Error {
  constructor(
    message: string,
    /** True when the server itself refused, which shows that it is alive. */
    readonly serverAnswered: boolean,
  ) {
    super(message);
  }
}
