// Bodies and limits of the routes that look after stored runs.
import type { Status } from './generated/messages.js';

export const RUN_STATUSES: Status[] = ['running', 'completed', 'failed', 'stopped', 'incomplete'];

export const REPORT_FORMATS = ['text', 'json', 'html', 'xlsx', 'csv', 'markdown', 'junit'] as const;
export type ReportFormat = (typeof REPORT_FORMATS)[number];

/** The tone of a table's verdict. Any other has none. */
export const VERDICT_TONES: Record<string, 'good' | 'problem'> = {
  better: 'good',
  ok: 'good',
  worse: 'problem',
  FAILED: 'problem',
};

/** With the base, as many as a chart has colours. */
export const MAX_COMPARED = 9;

export const TAG = /^[^\s,\p{Cc}]{1,64}$/u;
export const TAG_RULE = 'must be 1 to 64 characters, without spaces or commas.';
export const MAX_TAGS = 50;
export const MAX_COMMENT_LENGTH = 10_000;

/** Two runs on an unchanged server commonly differ by a few percent, which no interval from within them can show. */
export const USUAL_TOLERANCE = 0.05;

export interface RunFilters {
  limit: number;
  offset?: number;
  ids?: string[];
  /** The start of the id. */
  prefix?: string;
  profile?: string;
  status?: Status;
  benchmark?: string;
  /** It must have them all. */
  tag?: string[];
  /** ISO times. A run counts by its start, and `until` is not included. */
  since?: string;
  until?: string;
}

export interface RunChanges {
  /** Empty text removes it. */
  comment?: string;
  addTags?: string[];
  removeTags?: string[];
}

export interface Retention {
  /** How long after its end a run keeps its raw rows. Null is for ever. */
  days: number | null;
}

export interface ImportedRun {
  id: string;
  name: string;
  /** False when it was here already, and so was left as it is. */
  added: boolean;
}

export interface SqlLimits {
  timeoutMs: number;
  memoryBytes: number;
}

export const SQL_LIMITS: Record<'usual' | 'most', SqlLimits> = {
  usual: { timeoutMs: 60_000, memoryBytes: 2e9 },
  most: { timeoutMs: 3_600_000, memoryBytes: 64e9 },
};

export interface SqlResult {
  columns: { name: string; type: string }[];
  rows: Record<string, unknown>[];
}
