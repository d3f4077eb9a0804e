// The agent of `benchyard serve agent`.
import { randomBytes } from 'node:crypto';
import { hostname } from 'node:os';
import type { AgentOptions } from '@benchyard/agent';
import type { Bus, Service } from '@benchyard/bus';
import { MAX_AGENT_PROCESSES, nameOfProcess } from '@benchyard/contracts';
import { usableCores } from './cores.js';
import { superviseAgent } from './supervisor.js';

export interface AgentFlags {
  name?: string;
  processes?: number;
  capacity?: number;
  label?: Record<string, string>;
}

export interface AgentIdentity {
  name: string;
  processes: number;
  capacity: number;
  labels: Record<string, string>;
}

function nameOfHost(): string {
  const word = hostname()
    .replace(/[^\w.-]/g, '-')
    .replace(/^[_.-]+/, '');
  return (word.length > 63 ? word.split('.')[0]?.slice(0, 63) : word) || 'agent';
}

/** A setting that is empty is not set. */
export function identityOf({ name, label, capacity, ...flags }: AgentFlags): AgentIdentity {
  const processes = flags.processes || Math.min(usableCores(), MAX_AGENT_PROCESSES);
  return { name: name || nameOfHost(), processes, capacity: capacity || processes, labels: label || {} };
}

/** With one process it runs in this one. */
export async function startStandingAgent(
  bus: Bus,
  { natsUrl = '', agent: identity = identityOf({}) }: { natsUrl?: string; agent?: AgentIdentity },
  common: Omit<AgentOptions, 'name'>,
): Promise<Service> {
  const { name, processes } = identity;
  const id = randomBytes(8).toString('hex');
  const optionsOf = (number: number, generation: number): AgentOptions => ({
    ...common,
    name: nameOfProcess(name, number, processes),
    membership: { ...identity, id, number, generation },
  });
  bus.logger.info(identity, 'The agent joins');
  return processes === 1
    ? (await import('@benchyard/agent')).startAgent(bus, optionsOf(1, 0))
    : superviseAgent(natsUrl, processes, optionsOf, bus.logger);
}
