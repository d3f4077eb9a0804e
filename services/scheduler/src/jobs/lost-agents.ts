// The part of the job aggregate that remembers its lost agents. Pure.
import { agentOfProcess, type JobEvent, type LostAgent } from '@benchyard/contracts';
import { count, describeLoss, formatCount } from '@benchyard/text';
import type { JobState } from './job.js';

export const countMoreProcesses = (amount: number): string =>
  `${formatCount(amount)} more ${amount === 1 ? 'process' : 'processes'}`;

export function describeLosses([first, ...others]: Pick<LostAgent, 'name' | 'cause'>[]): string {
  const areAgents = others.every(({ name }) => agentOfProcess(name) === name);
  const amount = areAgents ? count(others.length, 'more agent') : countMoreProcesses(others.length);
  const more = others.length > 0 ? ` The job lost ${amount}.` : '';
  return first ? describeLoss(first.name, first.cause) + more : '';
}

export function decideLosses({ lostAgents, steps }: JobState, lost: LostAgent[], atMs: number): JobEvent[] {
  const known = new Set(lostAgents.map(({ agentId }) => agentId));
  const agents = lost.filter(({ agentId }) => !known.has(agentId));
  if (agents.length === 0) return [];
  const event: JobEvent = { atMs, type: 'agentsLost', agentsLost: { agents } };
  return steps.length === 0
    ? [event]
    : [event, { atMs, type: 'noticeGiven', noticeGiven: describeLosses(agents) }];
}
