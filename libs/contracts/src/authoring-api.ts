// Bodies and limits of the routes that help to write a job, and of those under /api/v1/job-files.
import type { Mistake } from './api.js';

export const MAX_EVALUATIONS = 1000;
/** Characters of all the values together. */
export const MAX_EVALUATED_LENGTH = 1_000_000;
export const MAX_EVALUATION_MS = 1000;

export const MAX_JOB_FILES = 1000;
export const MAX_JOB_FILE_VERSIONS = 1000;
export const MAX_ATTACHED_FILES = 100;
/** Of a job's SQL and data files together. Every agent holds them all in memory. */
export const MAX_FILES_BYTES = 32 * 1024 * 1024;
/** A job travels in one NATS message. */
export const MAX_JOB_BYTES = 512 * 1024;
/** It is one part of a URL's path. */
export const JOB_FILE_NAME = /^[^\p{C}\s./\\](?:[^\p{C}/\\]{0,98}[^\p{C}\s/\\])?$/u;
export const JOB_FILE_NAME_RULE = 'A name is up to 100 characters without slashes, and starts with no dot.';

export interface PreviewedStatement {
  sql: string;
  /** A whole number too large for JSON is text. */
  params: (string | number | boolean | null)[];
  /** Null when it failed, or was skipped because it would have ended the database transaction. */
  rowCount: number | null;
  skipped: boolean;
  columns: string[];
  rows: (string | null)[][];
}

export interface PreviewedTransaction {
  name: string;
  statements: PreviewedStatement[];
  error: string | null;
}

export interface Preview {
  status: 'completed' | 'failed';
  /** `step` counts from 1. */
  transactions: (PreviewedTransaction & { step: number; kind: string })[];
}

/** What whoever submits a job must bring. */
export interface JobNeeds {
  /** Each `${NAME}`. One that is `secret` should not be shown as it is typed. */
  environment: { name: string; secret: boolean }[];
  /** SQL and data files, whether they were sent or not. */
  files: string[];
  workloads: string[];
  /** True when it runs programs. */
  programs: boolean;
}

export interface StepOutline {
  kind: string;
  /** The most that a load can have. Null for any other step, and for a workload. */
  iterations: number | null;
  users: number | null;
  /** Its warm-ups and durations together. Null when that depends on the database. */
  seconds: number | null;
  /** True when it may end sooner, as a goal does. */
  atMost: boolean;
}

export interface Validation {
  valid: boolean;
  /** The job's own text is the file "job". */
  mistakes: Mistake[];
  warnings: Mistake[];
  needs: JobNeeds;
  /** Empty unless it is valid. */
  steps: StepOutline[];
}

export interface Decoding {
  /** Without a byte-order mark, and with LF at the ends of lines. */
  text: string;
  /** Given when the code page had to be guessed. */
  warning?: string;
}

export interface FunctionView {
  group: string;
  /** Without `$BF`. */
  name: string;
  /** `[…]` marks an optional one, `…` any number more, and `:` a weight. */
  parameters: string[];
  /** Markdown. */
  summary: string;
  example: string;
}

export interface EvaluationRequest {
  text: string;
  count?: number;
  seed?: number;
  user?: number;
  users?: number;
  variables?: Record<string, string>;
  /** The text of each data file. */
  files?: Record<string, string>;
}

export interface Evaluation {
  /** A whole number too large for JSON is text. */
  values: (string | number | boolean | null)[];
  warnings: string[];
}

/** A whole number from 1 to `max`, or without that a flag. */
export interface BenchmarkSetting {
  description: string;
  default?: number;
  max?: number;
}

export interface BenchmarkScale {
  description: string;
  default: number;
  max: number;
  /** True when it may also be 0.01 to 0.99. */
  hundredths?: boolean;
  /** Set when a scale above 1 must be a multiple of this. */
  step?: number;
  /** Set when each user needs data of its own. A load with more users than the scale has data for is refused. */
  usersPerUnit?: number;
}

/** Sizes and the standard test are those at the scale and settings that were asked for. */
export interface BenchmarkView {
  name: string;
  description: string;
  notes: string[];
  scales: BenchmarkScale;
  /** Keys of a `create` step, and those of a load. */
  options: Record<string, BenchmarkSetting>;
  runOptions: Record<string, BenchmarkSetting>;
  transactions: { name: string; weight: number }[];
  scale: number;
  /** Estimates. The bytes are those of the values, without indexes. */
  tables: { name: string; rows: number; bytes: number }[];
  /** True when it has a `standard` step. Otherwise its standard test is this mix. */
  hasStandardStep: boolean;
  standardMix: { users: number[]; warmup: string; duration: string };
  /** Why the `users` that were asked about do not suit the scale. */
  advice: string | null;
}

export interface BenchmarkDdl {
  dialect: string;
  beforeRows: string[];
  afterRows: string[];
  /** All of them, as the database's own client takes them. */
  script: string;
}

export interface JobFileContent {
  text: string;
  /** The text of each SQL or data file, under the name that the job gives it. */
  files: Record<string, string>;
  /** The id of the capture that stands for each workload file. */
  workloads: Record<string, string>;
}

export interface JobFileSubmission extends Partial<JobFileContent> {
  text: string;
  /** The newest version that the caller knows of. It is 0, the default, for a new file. */
  baseVersion?: number;
  note?: string;
}

export interface JobFileListing {
  name: string;
  /** From 1. */
  version: number;
  savedAt: string;
  note: string | null;
  fileNames: string[];
  bytes: number;
}

export interface JobFileView extends JobFileListing, JobFileContent {
  newestVersion: number;
}
