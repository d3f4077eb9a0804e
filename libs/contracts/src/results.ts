// The result JSON. Programs depend on it: add fields, and never rename or remove one.
import type { Status } from './generated/messages.js';

export const PERCENTILES_PER_MILLE = { p50: 500, p90: 900, p95: 950, p99: 990, p999: 999 } as const;

/** Every value is null when nothing succeeded: no data is not the same as 0 ms. */
export type Distribution = Record<'min' | 'mean' | keyof typeof PERCENTILES_PER_MILLE | 'max', number | null>;

export interface Figures {
  /** Succeeded in the measured phase, intended rollbacks included. */
  transactions: number;
  tps: number;
  errors: number;
  retries: number;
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
  seconds: number;
  /** Rows that agents recorded and ClickHouse does not hold. */
  lost: number;
  byTransaction: (Figures & { name: string })[];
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

export interface RunReport extends RunSummary {
  notes: string[];
  iterations: IterationReport[];
}
