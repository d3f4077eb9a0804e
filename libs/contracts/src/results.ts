// The result JSON. Programs depend on it: add fields, and never rename or remove one.
import type { Status, ThresholdResult } from './generated/messages.js';

export const PERCENTILES_PER_MILLE = { p50: 500, p90: 900, p95: 950, p99: 990, p999: 999 } as const;

/** Every value is null when nothing succeeded: no data is not the same as 0 ms. */
export type Distribution = Record<'min' | 'mean' | keyof typeof PERCENTILES_PER_MILLE | 'max', number | null>;

export interface Figures {
  /** Succeeded in the measured phase, intended rollbacks included. */
  transactions: number;
  tps: number;
  errors: number;
  retries: number;
  /** Retried or not. */
  deadlocks: number;
  rollbacks: number;
  dropped: number;
  rows: number;
  bytes: number;
  transactionMs: Distribution;
  responseMs: Distribution;
  retrievalMs: Distribution;
  latencyMs: Distribution;
}

export interface ErrorDetail {
  transaction: string;
  code: string;
  count: number;
  statement: string;
  message: string;
}

/** Transactions by the time they finished, counted from the start of the measured phase. */
export interface Interval {
  second: number;
  seconds: number;
  transactions: number;
  errors: number;
  p50Ms: number | null;
  p95Ms: number | null;
  maxMs: number | null;
}

export interface AgentReport {
  name: string;
  users: number;
  /** Null when the agent did not report. */
  cpuSeconds: number | null;
  transactions: number;
  lost: boolean;
}

export interface IterationReport extends Figures {
  iteration: number;
  status: Status;
  users: number;
  /** Planned starts a second. Null for a closed loop. */
  rate: number | null;
  /** Set when one transaction ran alone. */
  transaction: string | null;
  /** True when a rate or a delay planned the starts, so that `latencyMs` can exceed `transactionMs`. */
  paced: boolean;
  seconds: number;
  /** Rows that agents recorded and ClickHouse does not hold. */
  lost: number;
  /** `users` is fewer than the iteration's only in a replay. */
  byTransaction: (Figures & { name: string; users: number; steps: (Figures & { name: string })[] })[];
  /** `second` counts from the start of the measured phase, and is null for one before the load. */
  checkpoints: { second: number | null; durationMs: number }[];
  agents: AgentReport[];
  errorDetails: ErrorDetail[];
  timeline: Interval[];
}

export interface RunSummary {
  id: string;
  jobId: string;
  name: string;
  kind: string;
  status: Status;
  /** Why the run did not complete. */
  message: string | null;
  target: string;
  benchmark: string | null;
  scale: number | null;
  seed: number;
  startedAt: string;
  endedAt: string | null;
}

export interface RunListing extends RunSummary {
  users: number[];
  peakTps: number | null;
}

export interface GoalReport {
  until: string;
  answer: string;
  /** False when the loads ran out, or the run ended, before the limit was found. */
  limitFound: boolean;
  /** Of the load that the answer names. All are null when no load met the goal. */
  iteration: number | null;
  users: number | null;
  rate: number | null;
  tps: number | null;
}

export interface RunMessage {
  at: string;
  source: string;
  text: string;
}

export interface RunReport extends RunSummary {
  goal: GoalReport | null;
  thresholds: ThresholdResult[];
  /** The run's own, and those of the job's `execute` steps. */
  messages: RunMessage[];
  notes: string[];
  iterations: IterationReport[];
}
