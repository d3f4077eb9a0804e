// How work is shared: among agents by their capacity, and evenly among each one's processes. Pure.
import { type Heartbeat, MAX_JOB_PROCESSES } from '@benchyard/contracts';
import { count, formatCount } from '@benchyard/text';
import type { Hand } from '../crew.js';
import { Ending } from '../steps/context.js';
import { apportion } from './apportion.js';
import { type Agent, agentsOf, membershipOf } from './membership.js';

type Process = { member: { heartbeat: Heartbeat } };

export interface UserShare<Taker> {
  hand: Taker;
  firstUser: number;
  users: number;
}

const USUAL_LOADERS = 4;

export const agentsAmong = <Taker extends Process>(hands: Taker[]): Agent<Taker>[] =>
  agentsOf(hands, ({ member }) => membershipOf(member.heartbeat));

/** A process that is missing takes its part of the capacity with it. */
const capacityOf = ({ about, processes }: Agent<unknown>): number =>
  (about.capacity * processes.length) / about.processes;

const evenPart = (total: number, parts: number, index: number): number =>
  Math.floor(total / parts) + Number(index < total % parts);

/** Consecutive user numbers for each process. One with no user is left out. */
export function divideUsers<Taker extends Process>(
  total: number,
  hands: Taker[],
  maxUsersPerAgent?: number,
): UserShare<Taker>[] {
  const agents = agentsAmong(hands);
  const ofAgents = apportion(total, agents.map(capacityOf), maxUsersPerAgent);
  const shares: UserShare<Taker>[] = [];
  let firstUser = 1;
  for (const [place, { processes }] of agents.entries())
    for (const [index, hand] of processes.entries()) {
      const users = evenPart(ofAgents[place] as number, processes.length, index);
      if (users > 0) shares.push({ hand, firstUser, users });
      firstUser += users;
    }
  if (shares.length <= MAX_JOB_PROCESSES) return shares;
  throw new Ending(
    'failed',
    `${count(total, 'user')} would run on ${formatCount(shares.length)} processes, and the limit is ${formatCount(MAX_JOB_PROCESSES)}: choose fewer agents, or start them with fewer --processes.`,
  );
}

/** A share as it is stored for a scheduler that takes over. */
export type Portion = Omit<UserShare<unknown>, 'hand'> & { agentId: string };

export const portionsOf = (total: number, hands: Hand[], maxUsersPerAgent?: number): Portion[] =>
  divideUsers(total, hands, maxUsersPerAgent).map(({ hand, ...share }) => ({
    ...share,
    agentId: hand.agentId,
  }));

export interface Loader<Taker> {
  hand: Taker;
  /** Its connections, or 0 for the dialect's default. */
  loaders: number;
  weight: number;
}

/** `loaders` is each agent's connections. By default that is one for each process, and at least the usual few. */
export function divideLoading<Taker extends Process>(
  hands: Taker[],
  loaders: number,
  hasOneWriter = false,
): Loader<Taker>[] {
  const agents = agentsAmong(hands);
  const mostEach = Math.max(1, Math.floor(MAX_JOB_PROCESSES / agents.length));
  return agents.slice(0, MAX_JOB_PROCESSES).flatMap((agent) => {
    const { processes } = agent;
    const weight = capacityOf(agent);
    if (processes.length === 1 || (hasOneWriter && loaders === 0))
      return { hand: processes[0] as Taker, loaders, weight };
    const all = loaders || Math.max(USUAL_LOADERS, processes.length);
    const used = processes.slice(0, Math.min(all, mostEach));
    return used.map((hand, index) => ({
      hand,
      loaders: evenPart(all, used.length, index),
      weight: weight / used.length,
    }));
  });
}
