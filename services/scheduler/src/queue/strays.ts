// A lost agent may still be loading its target. The queue remembers it, so that nothing is measured there meanwhile. Pure.
import { agentOfProcess, type QueueEntry, type Stray } from '@benchyard/contracts';
import { count } from '@benchyard/text';
import type { Turn } from './turns.js';

export const atLarge = (strays: Stray[], nowMs: number): Stray[] =>
  strays.filter(({ untilMs }) => nowMs < untilMs);

const onTarget = (strays: Stray[], { targets }: QueueEntry): Stray[] =>
  strays.filter((stray) => stray.targets.some((target) => targets.includes(target)));

export function inTheWay(strays: Stray[], entry: QueueEntry, agentIds: string[]): Stray[] {
  const own = new Set(entry.sharesAgents ? [] : agentIds);
  const onAgents = strays.filter(({ agentId }) => own.has(agentId));
  return [...new Set([...(entry.sharesTarget ? [] : onTarget(strays, entry)), ...onAgents])];
}

/** Completes "It is waiting for …". */
export function describeStrays(strays: Stray[]): string {
  const agents = [...new Set(strays.map(({ name }) => agentOfProcess(name)))];
  const one = strays.length === 1 ? strays[0]?.name : agents[0];
  const who = agents.length === 1 ? `lost agent ${one}` : count(agents.length, 'lost agent');
  const until = new Date(Math.max(...strays.map(({ untilMs }) => untilMs))).toISOString().slice(11, 19);
  return `${who}, which may be at work on the database until ${until} UTC`;
}

export function heedStrays(turns: Map<string, Turn>, open: QueueEntry[], strays: Stray[]): Map<string, Turn> {
  for (const entry of strays.length > 0 ? open : []) {
    const turn = turns.get(entry.jobId);
    const own = turn && 'agentIds' in turn ? inTheWay(strays, entry, turn.agentIds) : [];
    if (own.length > 0) turns.set(entry.jobId, { waitingFor: describeStrays(own) });
  }
  return turns;
}

/** For a job that was told to share its target. */
export function warningsOfStrays(entry: QueueEntry, strays: Stray[]): string[] {
  const jobIds = new Set(onTarget(strays, entry).map(({ jobId }) => jobId));
  jobIds.delete(entry.jobId);
  return [...jobIds].map(
    (jobId) => `An agent that job ${jobId} lost may have been loading the same database during this run.`,
  );
}
