// The job aggregate. It alone decides what may happen to a job, and it touches nothing outside itself.
import { Aggregate, type Decider, type EventLog, refuseUnless } from '@benchyard/bus';
import {
  codecs,
  EVENT_FORMAT_VERSION,
  type JobEvent,
  type JobStarted,
  type JobStatus,
  type JobSubmitted,
  type LostAgent,
  type Mark,
  phaseOf,
  type Status,
  subjects,
  type TakenOver,
} from '@benchyard/contracts';
import { type AlertCommand, type AlertState, decideAlert, evolveAlerts, newAlert } from '../alerts/state.js';
import { decideTakeover, evolveKeeping, type Keeping, NEVER_TAKEN_OVER, untoldTakeovers } from './keeping.js';
import { decideLosses } from './lost-agents.js';
import { closeSteps, decideStep, evolveSteps, type StepCommand, type StepState } from './steps.js';

export interface JobState {
  submitted?: JobSubmitted;
  status: JobStatus;
  message: string;
  /** True once it has completed, with every threshold and check passed. */
  passed: boolean;
  stopRequested: boolean;
  removed: boolean;
  comment: string;
  /** Each is 0 until it has happened. */
  submittedAtMs: number;
  startedAtMs: number;
  endedAtMs: number;
  steps: StepState[];
  alerts: AlertState[];
  keeping: Keeping;
  lostAgents: LostAgent[];
  /** A commit cannot be read, so nobody knows how far the job has come. */
  hasGap?: boolean;
}

export type JobCommand =
  | { type: 'submit'; job: JobSubmitted }
  | { type: 'queue' | 'requestStop' | 'remove' }
  | { type: 'start'; started: JobStarted }
  | { type: 'comment'; text: string }
  | { type: 'end'; status: Status; message: string }
  | { type: 'loseAgents'; agents: LostAgent[] }
  | ({ type: 'takeOver' } & TakenOver)
  /** What the job's keeper does, in one commit. */
  | { type: 'keep'; epoch: number; mark: Mark; commands: JobCommand[] }
  | StepCommand
  | AlertCommand;

/** The job is another scheduler's now, or another has ended it. */
export class Deposed extends Error {}

export const hasEnded = (status: JobStatus): boolean => phaseOf(status) === 'ended';

function end(state: JobState, status: Status, message: string, atMs: number): JobEvent[] {
  if (hasEnded(state.status)) return [];
  const closing = closeSteps(state.steps, { status, message, checks: [], thresholds: [] }, atMs);
  refuseUnless(
    status !== 'completed' || (closing.length === 0 && state.steps.length === state.submitted?.stepCount),
    'The job has steps left.',
  );
  return [...closing, { atMs, type: 'jobEnded', jobEnded: { status, message } }];
}

function keep(state: JobState, command: JobCommand & { type: 'keep' }, atMs: number): JobEvent[] {
  const { epoch, mark, commands } = command;
  if (epoch !== state.keeping.epoch) throw new Deposed();
  if (mark.serial <= state.keeping.serial) return [];
  if (hasEnded(state.status)) throw new Deposed();
  const events: JobEvent[] = [];
  for (const inner of commands) events.push(...decide(events.reduce(evolve, state), inner, atMs));
  return events.length > 0 || mark.note ? [...events, { atMs, type: 'marked', marked: mark }] : [];
}

function decide(state: JobState, command: JobCommand, atMs: number): JobEvent[] {
  const { submitted, status } = state;
  if (command.type === 'submit')
    return submitted ? [] : [{ atMs, type: 'jobSubmitted', jobSubmitted: command.job }];
  refuseUnless(submitted, 'There is no such job.');
  switch (command.type) {
    case 'queue':
      return status === 'scheduled' ? [{ atMs, type: 'jobQueued', jobQueued: {} }] : [];
    case 'start':
      return status === 'queued' ? [{ atMs, type: 'jobStarted', jobStarted: command.started }] : [];
    case 'requestStop':
      if (state.stopRequested || hasEnded(status)) return [];
      return [
        { atMs, type: 'stopRequested', stopRequested: {} },
        ...(status === 'running' ? [] : end(state, 'stopped', 'It was stopped before it started.', atMs)),
      ];
    case 'end':
      return end(state, command.status, command.message, atMs);
    case 'takeOver':
      return hasEnded(status) ? [] : decideTakeover(state, command, atMs);
    case 'loseAgents':
      return hasEnded(status) ? [] : decideLosses(state, command.agents, atMs);
    case 'keep':
      return keep(state, command, atMs);
    case 'comment':
      return command.text === state.comment
        ? []
        : [{ atMs, type: 'jobCommented', jobCommented: command.text }];
    case 'remove':
      refuseUnless(status !== 'running', 'The job is running: stop it first.');
      if (state.removed) return [];
      return [
        ...end(state, 'stopped', 'It was removed before it started.', atMs),
        { atMs, type: 'jobRemoved', jobRemoved: {} },
      ];
    case 'tryAlert':
    case 'answerAlert':
      return hasEnded(status) ? decideAlert(state.alerts, state, command, atMs) : [];
    default:
      if (command.type === 'warn' && status !== 'running') return [];
      refuseUnless(
        status === 'running',
        hasEnded(status) ? 'The job has ended.' : 'The job has not started.',
      );
      return [
        ...decideStep(state.steps, submitted.stepCount, command, atMs),
        ...(command.type === 'startStep' ? untoldTakeovers(state, atMs) : []),
      ];
  }
}

function evolve(state: JobState, event: JobEvent): JobState {
  switch (event.type) {
    case 'jobSubmitted': {
      const submitted = event.jobSubmitted;
      const status = submitted.dueAtMs > 0 ? 'scheduled' : 'queued';
      const { comment, alerts } = submitted;
      return {
        ...state,
        submitted,
        status,
        comment,
        submittedAtMs: event.atMs,
        alerts: alerts.map(newAlert),
      };
    }
    case 'jobQueued':
      return { ...state, status: 'queued' };
    case 'jobStarted': {
      const submitted = state.submitted && { ...state.submitted, target: event.jobStarted.target };
      return { ...state, submitted, status: 'running', startedAtMs: event.atMs };
    }
    case 'stopRequested':
      return { ...state, stopRequested: true };
    case 'jobEnded': {
      const verdicts = state.steps.flatMap(({ checks, thresholds }) => [...checks, ...thresholds]);
      const passed = event.jobEnded.status === 'completed' && verdicts.every((verdict) => verdict.passed);
      return { ...state, ...event.jobEnded, passed, endedAtMs: event.atMs };
    }
    case 'jobCommented':
      return { ...state, comment: event.jobCommented };
    case 'jobRemoved':
      return { ...state, removed: true };
    case 'agentsLost':
      return { ...state, lostAgents: [...state.lostAgents, ...event.agentsLost.agents] };
    case 'takenOver':
    case 'marked':
      return { ...state, keeping: evolveKeeping(state, event) };
    case 'alertTried':
    case 'alertAnswered':
      return { ...state, alerts: evolveAlerts(state.alerts, event) };
    default:
      return { ...state, steps: evolveSteps(state.steps, event) };
  }
}

export const jobDecider: Decider<JobState, JobCommand, JobEvent> = {
  initial: {
    ...{ status: 'queued', message: '', comment: '', passed: false, stopRequested: false, removed: false },
    ...{ submittedAtMs: 0, startedAtMs: 0, endedAtMs: 0, steps: [], alerts: [], keeping: NEVER_TAKEN_OVER },
    lostAgents: [],
  },
  decide,
  evolve,
  afterGap: (state) => ({ ...state, hasGap: true }),
};

export type JobAggregate = Aggregate<JobState, JobCommand, JobEvent>;

export const decodeJobEvents = (bytes: Uint8Array): JobEvent[] => codecs.jobCommit.decode(bytes).events;

export function openJob(log: EventLog, jobId: string): JobAggregate {
  return new Aggregate(log, subjects.jobEvents(jobId), jobDecider, {
    encode: (events) => codecs.jobCommit.encode({ formatVersion: EVENT_FORMAT_VERSION, jobId, events }),
    decode: decodeJobEvents,
  });
}
