// An iteration lists processes, and its report their agents.
import {
  type AgentReport,
  type AgentShare,
  agentOfProcess,
  clockOfAgent,
  type Iteration,
} from '@benchyard/contracts';
import { perSecond, toDistribution } from './distribution.js';
import type { AgentFigures } from './summary/totals.js';

/** At this share, a reply nearly always finds the agent at other work. */
const SATURATED = 0.9;

function toAgentReport(
  name: string,
  shares: AgentShare[],
  hasEnded: boolean,
  seconds: number,
  row?: AgentFigures,
): AgentReport {
  const transactions = row?.latency[0] ?? 0;
  const lost = shares.some((share) => share.lost);
  const reported = hasEnded && !lost;
  const sum = (field: 'users' | 'cpuSeconds'): number => shares.reduce((all, share) => all + share[field], 0);
  const busy = Math.max(...shares.map((share) => share.busy));
  return {
    name,
    processes: shares.length,
    users: sum('users'),
    cpuSeconds: reported ? Number(sum('cpuSeconds').toFixed(6)) : null,
    transactions,
    tps: perSecond(transactions, seconds),
    errors: row?.errors ?? 0,
    latencyMs: toDistribution(row?.latency),
    lost,
    busy: reported ? busy : null,
    saturated: busy >= SATURATED,
    clock: clockOfAgent(shares.map(({ clock }) => clock)),
    lateMs: reported ? Math.max(...shares.map(({ lateMs = 0 }) => lateMs)) : null,
  };
}

export function reportAgents(
  { agents, status }: Iteration,
  seconds: number,
  figures: AgentFigures[],
): AgentReport[] {
  const rows = new Map(figures.map((row) => [row.agent, row]));
  const byAgent = new Map<string, AgentShare[]>();
  for (const share of agents) {
    const name = agentOfProcess(share.name);
    byAgent.set(name, [...(byAgent.get(name) ?? []), share]);
  }
  return [...byAgent].map(([name, shares]) =>
    toAgentReport(name, shares, status !== 'running', seconds, rows.get(name)),
  );
}
