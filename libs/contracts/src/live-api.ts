// What agents are doing at this moment: the routes /api/v1/agents and /api/v1/jobs/:id/live.
import type { AgentClock } from './agent-api.js';
import type { CounterSample, ErrorCount, Progress } from './generated/messages.js';
import type { JobStatus, JobView } from './job-api.js';

/** How many of a job's seconds a new stream is given. */
export const MAX_PAST_SECONDS = 1800;
export const MAX_PAST_MESSAGES = 200;
/** Of one scheduler. */
export const MAX_STREAMS = 100;
/** An agent keeps its latest lines, which fit one message. */
export const MAX_OUTPUT_LINES = 500;
export const MAX_OUTPUT_LINE_LENGTH = 500;

export interface LiveFigures {
  tps: number;
  p95Ms: number | null;
  errors: number;
}

/** Of the transactions that finished in one second, on all agents. Times are latency, and null when none succeeded. */
export interface SecondFigures extends LiveFigures {
  p50Ms: number | null;
  p99Ms: number | null;
  maxMs: number | null;
  /** What the errors were. Each agent names its 20 most frequent kinds. */
  errorCounts: ErrorCount[];
}

/** The event `second`. An iteration's whole seconds come once each, in order. */
export interface LiveSecond {
  runId: string;
  iteration: number;
  /** Counted from the start of the measured phase, as in the report's time line, so negative in the warm-up. */
  second: number;
  phase: 'warmup' | 'measure';
  /** When it began, by the scheduler's clock. */
  atMs: number;
  users: number;
  /** How many agents did not tell of it in time. */
  missingAgents: number;
  /** Null when an agent is missing, since the others' figures would mislead. */
  figures: SecondFigures | null;
}

/** The event `counters`: one source's samples of one second of the measured phase. */
export interface LiveCounters {
  runId: string;
  iteration: number;
  /** A counter that other samples of its probe name is 0 in one that does not. */
  samples: CounterSample[];
  /** The counters of the group `server` that say most about it. */
  headlines: string[];
}

/** The event `message`: what a job logged, such as a program's output. */
export interface LiveMessage {
  /** From 1, within the job. */
  number: number;
  at: string;
  runId: string | null;
  source: string;
  text: string;
}

/** The data of each server-sent event, under the event's name. Send the last id as Last-Event-ID to resume. */
export interface LiveEvents {
  /** First, and then whenever it changes. The read-only token is not shown the alerts. */
  job: JobView;
  second: LiveSecond;
  counters: LiveCounters;
  message: LiveMessage;
  /** The last. A stream that closes without it was cut off, and can be resumed. */
  end: { status: JobStatus };
}

export interface AgentTask {
  /** Null for a connection test or a preview. */
  jobId: string | null;
  progress: Progress | null;
  runId: string | null;
  iteration: number | null;
  users: number;
}

export interface AgentProcess {
  id: string;
  /** From 1. */
  number: number;
  users: number;
  tps: number | null;
  cpuPercent: number;
  memoryBytes: number;
}

/** Its figures are those of all its processes together. */
export interface AgentView {
  id: string;
  name: string;
  pool: string;
  labels: Record<string, string>;
  /** Its weight when users are shared. */
  capacity: number;
  version: string;
  /** Why the scheduler gives it no work. Only its name and version are then known. */
  refusal: string | null;
  busy: boolean;
  host: string;
  cores: number;
  /** Null until it has been measured. */
  clock: AgentClock | null;
  startedAt: string | null;
  runsPrograms: boolean;
  processes: AgentProcess[];
  /** Those that are starting, or being replaced. */
  missingProcesses: number;
  /** What it has in hand. */
  tasks: AgentTask[];
  /** Of all its loads. */
  users: number;
  /** Succeeded in its latest whole second. Null when it has no load. */
  tps: number | null;
  /** Succeeded since it started, warm-ups included. */
  transactions: number;
  errors: number;
  /** Of one core, in the last second. */
  cpuPercent: number;
  memoryBytes: number;
  hostMemoryBytes: number;
  /** Timings and counters that wait for NATS. */
  spoolBytes: number;
  spoolLimitBytes: number;
  /** Timings that it dropped, or found damaged in its spool, since it started. */
  lostRows: number;
}

export interface OutputLine {
  /** The number of the process that wrote it. */
  process: number;
  /** From 1, since that process started. */
  number: number;
  at: string;
  jobId: string | null;
  level: 'info' | 'error';
  text: string;
}
