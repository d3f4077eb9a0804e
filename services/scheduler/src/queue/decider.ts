// The queue aggregate. All schedulers append to it, which is what keeps two of them from starting jobs that clash.
import { type Decider, refuseUnless } from '@benchyard/bus';
import {
  MAX_ENDED_JOBS,
  MAX_OPEN_JOBS,
  type QueueEntry,
  type QueueEvent,
  type QueueTakeover,
  type QueueTaking,
  type Stray,
} from '@benchyard/contracts';
import { formatCount } from '@benchyard/text';
import { atLarge, inTheWay } from './strays.js';
import { isQueued, isRunning, mayRunBeside } from './turns.js';

export interface QueueState {
  /** Scheduled, queued and running. The queued ones are in their order. */
  open: QueueEntry[];
  /** Newest first. */
  ended: Pick<QueueEntry, 'jobId' | 'orderId'>[];
  /** Ended jobs with alerts still to send. */
  alerting: string[];
  /** Some may have run out. */
  strays: Stray[];
}

export type QueueCommand =
  | { type: 'enter'; entry: QueueEntry }
  | { type: 'comeDue' | 'leave' | 'settleAlerts' | 'forget'; jobId: string }
  | { type: 'move'; jobId: string; position: number }
  | { type: 'retarget'; jobId: string; targets: string[] }
  | { type: 'addStrays'; jobId: string; strays: Stray[] }
  | { type: 'clearStrays'; jobId: string; agentIds: string[] }
  | ({ type: 'take' } & QueueTaking)
  | { type: 'handOver'; jobId: string; keeperId: string }
  | ({ type: 'takeOver'; from: string } & QueueTakeover);

const of =
  (jobId: string) =>
  (entry: { jobId: string }): boolean =>
    entry.jobId === jobId;

/** Its keeper is a deployed scheduler, and its order is stored. */
export const canBeTakenOver = ({ deployed, orderId, orderFile }: QueueEntry): boolean =>
  Boolean(deployed && (orderId || orderFile));

export function requireRoom({ open }: QueueState): void {
  refuseUnless(
    open.length < MAX_OPEN_JOBS,
    `The queue is at its limit of ${formatCount(MAX_OPEN_JOBS)} jobs: wait, or remove some.`,
  );
}

function decide(state: QueueState, command: QueueCommand, atMs: number): QueueEvent[] {
  const { open, ended, alerting } = state;
  const jobId = command.type === 'enter' ? command.entry.jobId : command.jobId;
  const entry = open.find(of(jobId));
  switch (command.type) {
    case 'enter':
      if (entry || ended.some(of(jobId))) return [];
      requireRoom(state);
      return [{ atMs, type: 'entered', entered: command.entry }];
    case 'comeDue':
      return entry?.dueAtMs ? [{ atMs, type: 'cameDue', cameDue: jobId }] : [];
    case 'move':
      refuseUnless(entry && isQueued(entry), 'Only a queued job has a position.');
      return [{ atMs, type: 'moved', moved: { jobId, position: command.position } }];
    case 'retarget':
      return entry && !isRunning(entry)
        ? [{ atMs, type: 'retargeted', retargeted: { jobId, targets: command.targets } }]
        : [];
    case 'take': {
      const { keeperId, agentIds, deployed } = command;
      const isFree =
        entry &&
        isQueued(entry) &&
        agentIds.length > 0 &&
        [keeperId, ''].includes(entry.keeperId) &&
        inTheWay(atLarge(state.strays, atMs), entry, agentIds).length === 0 &&
        open.filter(isRunning).every((other) => mayRunBeside({ ...entry, agentIds }, other));
      return isFree ? [{ atMs, type: 'taken', taken: { jobId, keeperId, agentIds, deployed } }] : [];
    }
    case 'handOver':
      return entry?.keeperId === command.keeperId && !entry.handedOver
        ? [{ atMs, type: 'handedOver', handedOver: jobId }]
        : [];
    case 'takeOver': {
      const { from, keeperId, epoch } = command;
      return entry?.deployed && entry.keeperId === from && epoch === (entry.epoch ?? 0) + 1
        ? [{ atMs, type: 'takenOver', takenOver: { jobId, keeperId, epoch } }]
        : [];
    }
    case 'addStrays':
      return [{ atMs, type: 'strayed', strayed: { strays: command.strays } }];
    case 'clearStrays': {
      const { agentIds } = command;
      const isAny = state.strays.some((stray) => stray.jobId === jobId && agentIds.includes(stray.agentId));
      return isAny ? [{ atMs, type: 'straysCleared', straysCleared: { jobId, agentIds } }] : [];
    }
    case 'leave':
      return entry ? [{ atMs, type: 'left', left: jobId }] : [];
    case 'settleAlerts':
      return alerting.includes(jobId) ? [{ atMs, type: 'alertsSettled', alertsSettled: jobId }] : [];
    case 'forget':
      return entry || ended.some(of(jobId)) ? [{ atMs, type: 'forgotten', forgotten: jobId }] : [];
  }
}

/** A job that is to run now goes ahead of those that wait for the queue to be idle. */
function withEntry(open: QueueEntry[], entry: QueueEntry): QueueEntry[] {
  if (entry.whenIdle) return [...open, entry];
  return open.toSpliced(open.findLastIndex((other) => !(isQueued(other) && other.whenIdle)) + 1, 0, entry);
}

function evolve(state: QueueState, event: QueueEvent): QueueState {
  // A job may have entered in a commit that cannot be read.
  const split = (jobId: string): [QueueEntry | undefined, QueueEntry[]] => [
    state.open.find(of(jobId)),
    state.open.filter((entry) => entry.jobId !== jobId),
  ];
  const change = (changes: Partial<QueueEntry>): QueueState => ({
    ...state,
    open: state.open.map((entry) => (entry.jobId === changes.jobId ? { ...entry, ...changes } : entry)),
  });
  switch (event.type) {
    case 'entered':
      return { ...state, open: withEntry(state.open, event.entered) };
    case 'cameDue': {
      const [entry, others] = split(event.cameDue);
      return entry ? { ...state, open: withEntry(others, { ...entry, dueAtMs: 0 }) } : state;
    }
    case 'moved': {
      const [entry, others] = split(event.moved.jobId);
      if (!entry) return state;
      const displaced = others.filter(isQueued)[event.moved.position - 1];
      return {
        ...state,
        open: others.toSpliced(displaced ? others.indexOf(displaced) : others.length, 0, entry),
      };
    }
    case 'retargeted':
      return change(event.retargeted);
    case 'taken':
      return change(event.taken);
    case 'handedOver':
      return change({ jobId: event.handedOver, handedOver: true });
    case 'takenOver':
      return change({ ...event.takenOver, handedOver: false });
    case 'strayed':
      return { ...state, strays: [...atLarge(state.strays, event.atMs), ...event.strayed.strays] };
    case 'straysCleared': {
      const [{ jobId }, agentIds] = [event.straysCleared, new Set(event.straysCleared.agentIds)];
      const strays = state.strays.filter((stray) => stray.jobId !== jobId || !agentIds.has(stray.agentId));
      return { ...state, strays };
    }
    case 'left': {
      const [entry, open] = split(event.left);
      if (!entry) return state;
      const { jobId, orderId, hasAlerts } = entry;
      return {
        ...state,
        open,
        ended: [{ jobId, orderId }, ...state.ended].slice(0, MAX_ENDED_JOBS),
        alerting: hasAlerts ? [...state.alerting, jobId] : state.alerting,
      };
    }
    case 'alertsSettled':
      return { ...state, alerting: state.alerting.filter((jobId) => jobId !== event.alertsSettled) };
    case 'forgotten':
      return {
        ...state,
        open: split(event.forgotten)[1],
        ended: state.ended.filter(({ jobId }) => jobId !== event.forgotten),
        alerting: state.alerting.filter((jobId) => jobId !== event.forgotten),
      };
  }
}

export const queueDecider: Decider<QueueState, QueueCommand, QueueEvent> = {
  initial: { open: [], ended: [], alerting: [], strays: [] },
  decide,
  evolve,
};
