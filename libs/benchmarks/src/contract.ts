import type { Context } from '@benchyard/bfscript';
import type {
  BenchmarkScale,
  BenchmarkSetting,
  DataSet,
  Iteration,
  IterationReport,
  Sequence,
} from '@benchyard/contracts';
import type {
  AdminSession,
  Connection,
  Dialect,
  DialectName,
  Isolation,
  Row,
  Statement,
  Table,
} from '@benchyard/drivers';

/** Values of settings by name, with 1 for true. */
export type Options = Record<string, number>;

export interface Benchmark {
  name: string;
  description: string;
  /** Its main figures, for the list of benchmarks. By default, transactions per second. */
  measures?: string;
  /** Shown with every result. */
  notes: string[];
  /** The benchmark whose tables it runs on, if not its own. */
  dataOf?: string;
  scale: Scale;
  /** Further settings of the data, and those of a run. `historyTables` is `--history-tables` as a flag. */
  options: Record<string, Setting>;
  runOptions: Record<string, Setting>;
  /** What `bench` runs as a mix when it is not told otherwise. */
  standardMix(scale: number, options: Options): { users: number[]; warmup: string; duration: string };
  /** The parts of a standard test that is no mix. Each is an iteration. */
  standardTest?(dataSet: DataSet, options: Options): (SequencePart | TimedPart)[];
  /** For transactions that may need far longer to finish than a step allows by default. */
  grace?: string;
  /** A table comes after those that it refers to. */
  tables(dataSet: DataSet): BenchmarkTable[];
  /** Those that a run makes and may leave behind. They are dropped with the tables. */
  views?: string[];
  /** The table whose indexes a run builds again. Its place is kept with the data, as the data set's `storage`. */
  reindexes?: string;
  transactions(dataSet: DataSet, tools: TransactionTools): Transaction[];
  checks(dataSet: DataSet, dialect: Dialect): Check[];
  /** Stored procedures, for the run option `procedures`: a query for the names in the schema, and each one's SQL by its name. */
  procedures?: Partial<Record<DialectName, { listSql: string; createSql: Record<string, string> }>>;
  /** Changes that are undone around each run, so that every run meets the same data. */
  changes?: {
    areThere(admin: AdminSession): Promise<boolean>;
    undo(admin: AdminSession, dataSet: DataSet): Promise<void>;
  };
  /** Clears away what earlier runs left unfinished. One agent does it, once before each run. */
  tidy?(admin: AdminSession, dataSet: DataSet): Promise<void>;
  /** A sentence on why this many users do not suit the data. */
  advise?(dataSet: DataSet, users: number, options: Options): string | undefined;
  measure?(iteration: IterationReport): Pick<Iteration, 'metrics' | 'limits'>;
  /** Flat files beyond the tables, for `generate --refreshes`. */
  refreshFiles?(dataSet: DataSet, set: number): Promise<Record<string, WriteAll>>;
}

/** Has a sequence for each user, and is reported query by query. */
export interface SequencePart {
  test: string;
  sequences: Sequence[];
}

/** Runs one transaction, or else the mix, and is reported like any load. The step may set other times. */
export interface TimedPart {
  users: number;
  transaction?: string;
  /** One more user repeats this sequence meanwhile. The part is then reported query by query. */
  beside?: { test: string; sequence: Sequence };
  warmup: string;
  duration: string;
}

export type Scale = BenchmarkScale;
export type Setting = BenchmarkSetting;

/** ASCII with 8 spare bytes at its end, so that it can be copied a word at a time. */
export interface Letters {
  bytes: Buffer;
  view: DataView;
}

/** Takes a row's values in the order of its columns. Texts are ASCII, without control codes, `\` or `|`. */
export interface RowWriter {
  integer(value: number): void;
  /** `units` counts the last of the places: 1234 with 2 is 12.34. */
  decimal(units: number, places: number): void;
  /** Also for dates and times, in the form of a `Row`. */
  text(value: string): void;
  excerpt(letters: Letters, start: number, length: number): void;
  null(): void;
  endRow(): void;
}

/** Writes rows, and yields between them at least every 16 KB. An excerpt of over 4 KB does not count. */
export type WriteAll = (out: RowWriter) => Iterable<void>;
/** The units may come in any order. */
export type WriteUnits = (out: RowWriter, first: number, last: number) => Iterable<void>;

/**
 * A table's rows, in units that are numbered from 1: a row, an order's lines, a warehouse's stock. A unit's rows
 * depend on nothing but the data set and its number, so that any loader can make any part.
 */
export interface Filling {
  units: number;
  /** The column that tells a row's unit, and its least value for one, by default the number. It rises evenly from each multiple of 8 to the next. */
  key: string;
  keyOf?(unit: number): number;
  /** Averages. The bytes are those of the row's values. */
  rowsPerUnit: number;
  rowBytes: number;
  /** For units that sum up many other rows: the bytes that take as long to make as one does. */
  effortBytes?: number;
  /** Needed where units differ in their number of rows. */
  countRows?(first: number, last: number): number;
  open(): Promise<WriteUnits>;
}

export interface BenchmarkTable extends Table {
  /** Absent for a table that starts empty. */
  filling?: Filling;
  /** True when it may be empty in data that is fit for a run. */
  mayEmpty?: boolean;
  /** True for Benchyard's own notes, which are no part of the benchmark. */
  isAuxiliary?: boolean;
}

export interface TransactionTools {
  dialect: Dialect;
  options: Options;
  /** Takes SQL with `?` for each parameter. */
  prepare(sql: string, more?: Pick<Statement, 'keepRows' | 'needsRow'>): Statement;
  /** For SQL that is sent as it is. */
  direct(sql: string): Statement;
}

export interface VirtualUser extends Context {
  readonly connection: Connection;
  /** Set in a standard test. */
  stream?: number;
  /** The input of the transaction that has come due. The clock's is the number of its turn. */
  due?: unknown;
}

/**
 * Gives what a transaction makes due. It is called once that has committed, or may have, and never for a try that was
 * rolled back. What it gives is run on the same agent, and again if it fails, so it must notice work that is done.
 */
export type Sequel = () => { name: string; input: unknown }[];

export interface Transaction {
  name: string;
  /** With 0 it runs only when asked for. */
  weight: number;
  /** Whether the agent puts it between BEGIN and COMMIT. If not, it is one statement. */
  atomic: boolean;
  /** Its own level, unless the step sets one. */
  isolation?: Isolation;
  /** Set when users do not choose it: it follows from another's `Sequel`, or the clock. Any weight but 0 turns it on. */
  due?: { after?: string; everyMs?: number };
  /** True when it makes sense only at its place in the standard test. Other loads refuse it. */
  standardOnly?: boolean;
  /** The defaults of these two keys of a job. */
  retries?: number;
  latency?: { keying: string; think: { exponential: { mean: string } } };
  /** Slow work that must not be timed. Every agent has done it before any starts the iteration. */
  prepare?(connection: Connection): Promise<unknown>;
  /** Resolves with 'rollback' when that is the intended end, or with a `Sequel`. All randomness comes from the user. */
  run(user: VirtualUser): Promise<unknown>;
}

export interface Check {
  name: string;
  /** One statement, so that it sees one moment even while a load runs. */
  sql: string;
  /** True when it holds only without the benchmark's `changes`. */
  needsLoadedData?: boolean;
  /** Why it cannot be judged. */
  skip?: string;
  /** Returns what is wrong, or undefined when the condition holds. */
  judge(rows: Row[]): string | undefined;
}
