// Whose turn it is. Pure.
import type { QueueEntry } from '@benchyard/contracts';
import { agentsIn, candidatesFor, idsOf, type Refused, type Slot } from '../agents/choice.js';
import type { Agent } from '../agents/membership.js';

export type Turn =
  | { agentIds: string[] }
  /** `waitingFor` completes "It is waiting for …". */
  | { waitingFor: string; lacksAgents?: boolean };

export const isRunning = (entry: QueueEntry): boolean => entry.agentIds.length > 0;
export const isQueued = (entry: QueueEntry): boolean => entry.dueAtMs === 0 && !isRunning(entry);

const haveSameTarget = (a: QueueEntry, b: QueueEntry): boolean =>
  a.targets.some((target) => b.targets.includes(target));

function haveSameAgent(a: QueueEntry, b: QueueEntry): boolean {
  const own = new Set(a.agentIds);
  return b.agentIds.some((id) => own.has(id));
}

/** The word of the job that comes later counts. */
export const mayRunBeside = (later: QueueEntry, earlier: QueueEntry): boolean =>
  !later.whenIdle &&
  (later.sharesTarget || !haveSameTarget(later, earlier)) &&
  (later.sharesAgents || !haveSameAgent(later, earlier));

/** A job that was told to share still disturbs its neighbour, and the reports of both say so. */
export function warningsOfSharing(own: QueueEntry, running: QueueEntry[]): string[] {
  return running.flatMap((other) => {
    const shared = [haveSameTarget(own, other) && 'database', haveSameAgent(own, other) && 'agents'].filter(
      Boolean,
    );
    if (other === own || shared.length === 0) return [];
    return `Job ${other.jobId} used the same ${shared.join(' and ')} during this run, so the figures are not this load's alone.`;
  });
}

/**
 * A turn for each queued job. One that waits holds its place against later jobs that want the same target or agents,
 * so that none starves. One that lacks agents altogether holds up nobody.
 */
export function turnsOf(open: QueueEntry[], slots: Slot[], refused: Refused[] = []): Map<string, Turn> {
  const all = agentsIn(slots);
  const turns = new Map<string, Turn>();
  const targetHolders = new Map<string, string>();
  const agentHolders = new Map<string, string>();
  let first: string | undefined;
  const hold = ({ jobId, targets }: QueueEntry, agentIds: string[]): void => {
    first ??= jobId;
    for (const target of targets) if (!targetHolders.has(target)) targetHolders.set(target, jobId);
    for (const id of agentIds) if (!agentHolders.has(id)) agentHolders.set(id, jobId);
  };
  const turnOf = (entry: QueueEntry): Turn => {
    const { pool, agentNames: names, agentLabels: labels, agentCount: count } = entry;
    const { agents, needed, lacking } = candidatesFor({ pool, names, labels, count }, all, refused);
    if (lacking) return { waitingFor: lacking, lacksAgents: true };
    if (entry.whenIdle && first) return { waitingFor: 'the queue to be idle' };
    const rival = entry.targets.map((target) => targetHolders.get(target)).find(Boolean);
    if (rival && !entry.sharesTarget) {
      hold(entry, []);
      return { waitingFor: `job ${rival}, which loads the same database` };
    }
    const isFree = ({ processes }: Agent<Slot>): boolean =>
      processes.every(({ id, onErrand }) => !onErrand && !agentHolders.has(id));
    const [free, busy] = [agents.filter(isFree), agents.filter((agent) => !isFree(agent))];
    const agentIds = idsOf([...free, ...busy].slice(0, needed));
    const holder = idsOf(busy)
      .map((id) => agentHolders.get(id))
      .find(Boolean);
    hold(entry, agentIds);
    if (free.length >= needed || entry.sharesAgents) return { agentIds };
    return {
      waitingFor: holder ? `job ${holder}, which has its agents` : 'a connection test or a preview to end',
    };
  };
  for (const entry of open.filter(isRunning)) hold(entry, entry.agentIds);
  for (const entry of open.filter(isQueued)) turns.set(entry.jobId, turnOf(entry));
  return turns;
}
