// The result JSON. Programs depend on it: add fields, and never rename or remove one.
import type { AgentClock } from './agent-api.js';
import type { Analysis, IterationDetails, JobOfRun } from './details.js';
import type {
  CounterGroup,
  CounterKind,
  LossCause,
  Metric,
  Status,
  ThresholdResult,
  TimeLimit,
  TopStatement,
} from './generated/messages.js';

export const PERCENTILES_PER_MILLE = { p50: 500, p90: 900, p95: 950, p99: 990, p999: 999 } as const;

/** The code of a transaction that lost its connection when it may have committed. */
export const COMMIT_UNKNOWN = 'commit-unknown';

/** Why a replay that ended early skipped the rest of its statements. */
export const NOT_REACHED = 'not reached';

/** The `until` of a goal that looks for where throughput levels off. */
export const MAX_THROUGHPUT = 'max-throughput';

/** Every value is null when nothing succeeded: no data is not the same as 0 ms. */
export type Distribution = Record<'min' | 'mean' | keyof typeof PERCENTILES_PER_MILLE | 'max', number | null>;

export interface Figures {
  /** Succeeded in the measured phase, intended rollbacks included. */
  transactions: number;
  tps: number;
  errors: number;
  /** Those of the errors that the database may have committed all the same. */
  unknownCommits: number;
  retries: number;
  /** Retried or not. */
  deadlocks: number;
  rollbacks: number;
  dropped: number;
  rows: number;
  bytes: number;
  rowsPerSecond: number;
  bytesPerSecond: number;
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
  meanMs: number | null;
  p50Ms: number | null;
  p95Ms: number | null;
  p99Ms: number | null;
  maxMs: number | null;
}

/** Users who did not run to an iteration's end. */
export interface LossReport {
  agent: string;
  cause: LossCause;
  firstUser: number;
  lastUser: number;
  /** The first second of the measured phase with no row of theirs. */
  fromSecond: number;
  /** An estimate, from their pace until then or else the others'. Null when nothing tells. */
  missingTransactions: number | null;
}

export interface AgentReport {
  name: string;
  /** Those that had users. */
  processes: number;
  users: number;
  /** Null when it was not measured. */
  clock: AgentClock | null;
  /** How long after the common start it began. Null like `cpuSeconds`. */
  lateMs: number | null;
  /** Null when the agent did not report. */
  cpuSeconds: number | null;
  transactions: number;
  tps: number;
  errors: number;
  latencyMs: Distribution;
  lost: boolean;
  /** The share of the measured phase in which its busiest process could not attend to a reply at once. Null like `cpuSeconds`. */
  busy: number | null;
  /** True when it, and not the database, may have set the pace. */
  saturated: boolean;
}

/** A dropped start had no user, and so no node. */
export interface NodeReport extends Omit<Figures, 'dropped'> {
  /** From 1. */
  node: number;
  name: string;
  users: number;
}

export interface OutageReport {
  node: number;
  name: string;
  /** When it was first met, counted from the start of the measured phase. */
  second: number;
  /** Until the node took connections again, or else until the iteration ended. */
  seconds: number;
  recovered: boolean;
  connectionsLost: number;
  reason: string;
}

export interface CounterReport {
  /** A node, an endpoint or an agent. */
  source: string;
  group: CounterGroup;
  name: string;
  kind: CounterKind;
  /** Both are over the samples of the measured phase. */
  mean: number;
  max: number;
}

export interface ServerReport {
  node: number;
  name: string;
  version: string;
  /** As the first iteration found them. */
  settings: Record<string, string>;
  /** The counters that say most about this kind of server. */
  headlines: string[];
  /** How to make the server keep what it does not. */
  hints: string[];
}

/** What went on beside the load. */
export interface Observations {
  counters: CounterReport[];
  /** By the server's own account, warm-up included, longest total first. */
  topStatements: (TopStatement & { node: number })[];
}

/** `captured` is `executed`, `failed` and `skipped` together. */
export interface ReplayCounts {
  captured: number;
  executed: number;
  failed: number;
  skipped: number;
  /** Those that failed, and had not in the capture. */
  newErrors: number;
  noLongerFailing: number;
}

/** The statements of one fingerprint. `byTransaction` has their percentiles under the same name. */
export interface ReplayedStatement extends ReplayCounts {
  /** Null for the group of all the rarer statements. */
  id: string | null;
  name: string;
  text: string;
  /** Means and totals over the statements that succeeded both times. Null where the trace has no such figure. */
  capturedMs: number | null;
  replayedMs: number | null;
  capturedRows: number | null;
  replayedRows: number | null;
  /** How many gave another number of rows. */
  rowsDiffer: number | null;
  maxLagMs: number | null;
  /** True when its time grew by more than the network and noise explain. */
  slower: boolean;
}

export interface ReplayReport extends ReplayCounts {
  workload: string;
  order: string;
  /** Null for no waiting. */
  speed: number | null;
  copies: number;
  readOnly: boolean;
  sessions: number;
  peakConnections: number;
  capturedSeconds: number;
  skippedByReason: Record<string, number>;
  /** How late statements started. No data when they had no times to keep. */
  lagMs: Distribution;
  /** The part of that in which a session waited for neither its last statement, its login nor its turn. */
  agentLagMs: Distribution;
  /** Of the cheapest query. A replayed time includes it, and a server's log does not. */
  roundTripMs: number | null;
  /** Longest total time first. */
  statements: ReplayedStatement[];
}

export interface IterationReport extends Figures {
  iteration: number;
  status: Status;
  users: number;
  /** Planned starts a second. Null for a closed loop. */
  rate: number | null;
  /** Set when one transaction ran alone. */
  transaction: string | null;
  /** The part of a benchmark's standard test that it is, such as `power`. */
  test: string | null;
  /** The transaction that the other users repeat while one runs the test's queries. */
  background: string | null;
  /** The benchmark's own figures, and its limits on latency. */
  metrics: Metric[];
  limits: TimeLimit[];
  /** True when a rate or a delay planned the starts, or some came due, so that `latencyMs` can exceed `transactionMs`. */
  paced: boolean;
  seconds: number;
  /** Rows that agents recorded and ClickHouse does not hold. */
  lost: number;
  /** `users` is fewer than the iteration's only in a replay. */
  byTransaction: (Figures & { name: string; users: number; steps: (Figures & { name: string })[] })[];
  /** `second` counts from the start of the measured phase, and is null for one before the load. */
  checkpoints: { second: number | null; durationMs: number }[];
  byNode: NodeReport[];
  outages: OutageReport[];
  /** Connections that were lost and opened again. */
  reconnects: number;
  agents: AgentReport[];
  losses: LossReport[];
  errorDetails: ErrorDetail[];
  timeline: Interval[];
  /** Null unless it replayed a captured workload. Each statement is then a transaction here. */
  replay: ReplayReport | null;
}

export interface RunSummary {
  id: string;
  jobId: string;
  name: string;
  kind: string;
  status: Status;
  /** Why the run did not complete. */
  message: string | null;
  /** The URLs of its nodes, with commas between them. */
  target: string;
  profile: string | null;
  benchmark: string | null;
  scale: number | null;
  /** The benchmark's options that are set, with 1 for true. */
  options: Record<string, number>;
  seed: number;
  startedAt: string;
  endedAt: string | null;
  tags: string[];
  comment: string | null;
  /** False once its raw rows have been removed. Its report stays the same. */
  hasRawRows: boolean;
}

export interface RunListing extends RunSummary {
  users: number[];
  peakTps: number | null;
  /** Null while it runs. False unless it completed and met every threshold. */
  passed: boolean | null;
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

export type ReportedIteration = IterationReport & Observations & IterationDetails;

/** What is stored of a run, before any conclusion is drawn. */
export interface RunFigures extends RunSummary {
  goal: GoalReport | null;
  thresholds: ThresholdResult[];
  /** The run's own, and those of the job's `execute` steps. */
  messages: RunMessage[];
  notes: string[];
  /** Sentences on what limits the figures: a saturated agent, or a counter that could not be read. */
  warnings: string[];
  servers: ServerReport[];
  /** Null until its submission has reached ClickHouse. */
  job: JobOfRun | null;
  iterations: ReportedIteration[];
}

export interface RunReport extends RunFigures, Analysis {}
