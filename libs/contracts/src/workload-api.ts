// Bodies of the routes that look into a workload under /api/v1/captures/ID, and change it. The commands print the same
// summaries, and programs depend on them: add fields, and never rename or remove one.
import type { CaptureView } from './capture-api.js';

/** Of a statement's SQL, and of each of its values, in a list. */
export const MAX_LISTED_CHARACTERS = 10_000;

/** As in the workload file. */
export type WorkloadParam =
  | string
  | null
  | {
      value?: string | null;
      script?: string;
      missing?: boolean;
      out?: boolean;
      name?: string;
      type?: string;
      sqlType?: string;
    };

export function describeParam(param: WorkloadParam): string {
  const { value, script, missing, out }: Exclude<WorkloadParam, string | null> =
    typeof param === 'object' && param !== null ? param : { value: param };
  if (missing) return '(missing)';
  return script ?? (typeof value === 'string' ? JSON.stringify(value) : out ? '(out)' : 'NULL');
}

export interface StatementText {
  sql: string;
  params?: WorkloadParam[];
  /** True when `sql` is BFScript. */
  script?: boolean;
  /** Why a replay skips it. */
  skip?: string;
}

export interface StatementExample extends StatementText {
  /** In the workload file. */
  line: number;
  durationUs?: number;
  error?: string;
}

export interface WorkloadStatement extends StatementExample {
  /** Of its fingerprint. */
  id: string;
  session: string;
  atUs: number;
  rows?: number;
  /** In a server's totals, the number of executions. */
  weight?: number;
  /** True when its SQL or a value is longer than what is given. */
  cut: boolean;
}

export interface StatementFilters {
  /** Text in the SQL or in a value, in any letter case. */
  search?: string;
  /** A fingerprint's id. */
  statement?: string;
  session?: string;
  /** A session's name can be used again, and its lines tell which one is meant. Both ends count. */
  firstLine?: number;
  lastLine?: number;
  /** From the start of the workload. `toUs` is left out. */
  fromUs?: number;
  toUs?: number;
  only?: 'failed' | 'skipped' | 'incomplete';
}

export interface WorkloadSession {
  session: string;
  user: string | null;
  database: string | null;
  application: string | null;
  firstLine: number;
  lastLine: number;
  startUs: number;
  /** The time of its last event. */
  endUs: number;
  statements: number;
  errors: number;
  /** Null when the trace has no durations. */
  totalMs: number | null;
}

export interface SessionFilters {
  /** Text in the name, user, database or application, in any letter case. */
  search?: string;
  /** The earliest first, or the one with most. */
  by?: 'start' | 'statements' | 'time' | 'errors';
}

export interface WorkloadActivity {
  /** Null when the trace has no wall-clock time. */
  startedAt: string | null;
  /** The width of each bucket. The last may be only partly covered. */
  stepMs: number;
  /** The statements that began in each, the failed ones among them, and the most sessions that were open at once. */
  buckets: { statements: number; errors: number; sessions: number }[];
  /** The first 100 of each. */
  users: string[];
  databases: string[];
}

export interface TopOptions {
  by?: 'time' | 'count' | 'rows' | 'errors';
  limit?: number;
  /** The id of the only one to list, with examples. */
  statement?: string;
}

/** A figure that the workload does not hold is null. */
export interface TopFigures {
  count: number;
  totalMs: number | null;
  meanMs: number | null;
  rows: number | null;
  errors: number | null;
}

export interface MissingParam {
  number: number;
  name?: string;
  type?: string;
  sqlType?: string;
}

export interface TopEntry extends TopFigures {
  id: string;
  fingerprint: string;
  /** Of the whole workload's measure, from 0 to 1. */
  share: number | null;
  /** Executions that lack a value, and the parameters that do. */
  incomplete: number;
  missing: MissingParam[];
  /** Executions that a replay will skip, by the reason. */
  skipped: Record<string, number>;
  examples?: StatementExample[];
}

export interface TopSummary {
  dialect: string;
  weighted: boolean;
  by: NonNullable<TopOptions['by']>;
  total: TopFigures & { fingerprints: number; incomplete: number; skipped: number };
  statements: TopEntry[];
  warnings: string[];
}

/** As the flags of `capture edit`. */
export interface EditOptions {
  /** These two narrow the edit: by a fingerprint's id, and by a regular expression. */
  statement?: string;
  match?: string;
  replace?: string;
  with?: string;
  regex?: boolean;
  ignoreCase?: boolean;
  in?: 'sql' | 'params';
  sql?: string;
  remove?: boolean;
  /** BFScript by a parameter's number or name. */
  param?: Record<string, string>;
  dropParam?: string[];
}

export interface EditRequest extends EditOptions {
  /** Of the new workload. */
  name?: string;
  dryRun?: boolean;
}

export interface EditedStatement {
  line: number;
  before: StatementText & { id: string };
  /** Null when it was removed. */
  after: (StatementText & { id: string }) | null;
}

export interface EditSummary {
  statements: number;
  changed: number;
  removed: number;
  /** Of the changed ones, those that a replay no longer skips. */
  unskipped: number;
  /** Of all that are left, those that still lack a parameter's value. */
  incomplete: number;
  /** The first change of each of the first fingerprints. */
  examples: EditedStatement[];
  warnings: string[];
}

export interface EditResult extends EditSummary {
  /** The new workload. Null after a dry run. */
  capture: CaptureView | null;
}

/** As the flags of `capture mix`. */
export interface MixRequest {
  /** The job's name, and the profile that it is to have as its target. */
  name?: string;
  target?: string;
  top?: number;
  samples?: number;
  users?: number[];
  duration?: string;
  seed?: number;
}

export interface MixSummary {
  /** The workload's: those covered, those that became `setup`, and those left out add up to it. */
  statements: number;
  covered: number;
  inSetup: number;
  leftOut: Record<string, number>;
  /** What the job covers, from 0 to 1. */
  shareOfStatements: number;
  shareOfTime: number | null;
  setup: string[];
  transactions: {
    name: string;
    executions: number;
    /** Of its statements' fingerprints. */
    ids: string[];
    atomic: boolean;
    file: string | null;
    samples: number;
    guessed: string[];
  }[];
  warnings: string[];
}

/** A job, as `POST /jobs` takes one. */
export interface MixResult {
  text: string;
  files: Record<string, string>;
  summary: MixSummary;
}
