// Bodies and limits of the routes under /api/v1/jobs and /api/v1/schedules.
import type { AgentChoice } from './agent-api.js';
import type { CheckResult, Progress, Status, ThresholdResult } from './generated/messages.js';
import type { LiveFigures } from './live-api.js';

/** Scheduled, queued and running ones together. */
export const MAX_OPEN_JOBS = 1000;
/** Older ones leave the list. Their runs and their history stay. */
export const MAX_ENDED_JOBS = 1000;
export const MAX_SCHEDULES = 1000;
export const MAX_ALERTS = 20;
/** A load that was planned for the night must not start in the morning because the platform was down. */
export const USUAL_GRACE_MS = 3_600_000;

/** A job with all that it needs. Give `job` or `text`. */
export interface JobSource {
  /** A job file as JSON, with its environment variables already filled in. */
  job?: unknown;
  /** A job file as it is written, in YAML or JSON. */
  text?: string;
  /** What `${NAME}` reads in `text`. The platform's own environment is never read. */
  environment?: Record<string, string>;
  /** The text of each SQL or data file, under the name that the job gives it. */
  files?: Record<string, string>;
  /** The id of the capture that stands for each workload file, under the name that the job gives it. */
  workloads?: Record<string, string>;
  /** Variables to keep out of the log, beyond those that are called like a secret. */
  secrets?: string[];
  /** Where programs run, on the agent. */
  folder?: string;
}

/** What a job may use while another job is using it. */
export interface Sharing {
  target?: boolean;
  agents?: boolean;
}

export interface Alert {
  /** An e-mail address, or the URL of a webhook. */
  to: string;
  /** `end` by default. A `failure` is a job that failed, was incomplete, or did not pass a threshold or a check. */
  on?: 'end' | 'failure';
}

export interface JobOrder extends JobSource {
  /** In place of the job file's `agents`. A `count` alone keeps its names and labels. */
  agents?: AgentChoice;
  share?: Sharing;
  alerts?: Alert[];
  comment?: string;
  /** `now`, the default, starts it once its target and agents are free. `idle` waits until no other job runs or can. */
  start?: 'now' | 'idle';
  /** How late after its time it may still be queued, when the platform was down then. An hour by default. */
  graceMs?: number;
}

export interface JobSubmission extends JobOrder {
  /** An ISO time with its offset, at which it enters the queue. */
  at?: string;
  /** True for a command that waits for the job. Its files and secrets are then not kept beyond its end. */
  attached?: boolean;
}

export type JobStatus = 'scheduled' | 'queued' | Status;

export type JobPhase = 'scheduled' | 'queued' | 'running' | 'ended';

export const phaseOf = (status: JobStatus): JobPhase =>
  status === 'scheduled' || status === 'queued' || status === 'running' ? status : 'ended';

/** The status of a job or a run as people are told it, since "completed" alone would sound like a pass. */
export function outcomeOf(own: {
  status: JobStatus;
  passed: boolean | null;
  stopRequested?: boolean;
}): string {
  if (own.status === 'running' && own.stopRequested) return 'stopping';
  return own.status === 'completed' && !own.passed ? 'did not pass' : own.status;
}

export interface IterationView {
  iteration: number;
  users: number;
  rate: number | null;
  transaction: string | null;
  test: string | null;
  status: Status;
  startedAtMs: number;
  warmupMs: number;
  durationMs: number;
  /** Given once the iteration has ended. The report has the rest. */
  result: (LiveFigures & { p50Ms: number | null; p99Ms: number | null; dropped: number }) | null;
}

export interface StepView {
  kind: string;
  title: string;
  status: Status;
  message: string;
  /** True when it was refused for a mistake in the job that only the database could show. */
  badInput: boolean;
  checks: CheckResult[];
  thresholds: ThresholdResult[];
  notices: string[];
  /** How many messages it has logged. A run's report has them. */
  messages: number;
  runId: string | null;
  iterations: IterationView[];
}

export interface AlertView {
  /** Of a webhook, only the host, since its path is often its secret. */
  to: string;
  on: 'end' | 'failure';
  /** `unneeded` is one for a failure, when there was none. */
  status: 'waiting' | 'sent' | 'failed' | 'unneeded';
  attempts: number;
  /** Why the last attempt failed. */
  message: string | null;
}

export interface JobListing {
  id: string;
  name: string;
  target: string;
  status: JobStatus;
  /** Why it did not complete. */
  message: string;
  /** Null until it has ended. False unless it completed, and every threshold and check passed. */
  passed: boolean | null;
  comment: string | null;
  start: 'now' | 'idle';
  share: Required<Sharing>;
  /** Its place among the queued jobs, from 1. */
  position: number | null;
  /** What a queued job waits for, as in "job 3fa85f64, which loads the same database". */
  waitingFor: string | null;
  /** The schedule that submitted it. */
  scheduleId: string | null;
  submittedAt: string;
  scheduledFor: string | null;
  startedAt: string | null;
  endedAt: string | null;
  stopRequested: boolean;
  runIds: string[];
}

export interface JobView extends JobListing {
  /** Grows with every change. */
  version: number;
  /** True once it has left the list, with its files and secrets. */
  removed: boolean;
  stepCount: number;
  /** Those that have started. */
  steps: StepView[];
  progress: Progress | null;
  /** The latest whole second of the running iteration. */
  live: LiveFigures | null;
  /** The nodes that agents are trying to reach again. */
  nodesDown: string[];
  alerts: AlertView[];
}

export interface JobChanges {
  /** Empty text removes it. */
  comment?: string;
  /** For a queued job, from 1. */
  position?: number;
}

/** One event of a job. */
export interface HistoryEntry {
  at: string;
  type: string;
  /** A sentence. */
  text: string;
  runId: string | null;
}

/** A submitted job as a file again. `${NAME}` stands where a secret was. */
export interface JobAsFile {
  name: string;
  text: string;
  files: Record<string, string>;
  workloads: Record<string, string>;
  /** What must be put right before it runs. */
  warnings: string[];
}

/** What a webhook is sent, and an e-mail says. */
export interface AlertBody {
  event: 'job.passed' | 'job.failed' | 'job.stopped';
  /** The summary, under the name that chat tools show. */
  text: string;
  /** The job's page in the console, when the platform knows its own address. */
  url: string | null;
  job: JobListing;
  /** The thresholds and checks that did not pass. */
  failures: string[];
  iterations: (LiveFigures & { runId: string; iteration: number; load: string; status: Status })[];
}

export interface ScheduleSubmission extends JobOrder {
  /** Five fields, or six with seconds first. */
  cron: string;
  /** An IANA name such as Europe/Berlin. It is UTC by default. */
  timeZone?: string;
}

export interface ScheduleChanges {
  paused?: boolean;
  comment?: string;
}

export interface ScheduleView {
  id: string;
  name: string;
  target: string;
  cron: string;
  timeZone: string;
  paused: boolean;
  comment: string | null;
  addedAt: string;
  /** Null while it is paused, or when it has no time left. */
  nextAt: string | null;
  /** The latest time that came. It has a job, or the reason why there is none. */
  last: { at: string; jobId: string | null; skipped: string | null } | null;
}

export interface CronTimes {
  /** The next five. */
  times: string[];
}
