import type { IterationReport } from '@benchyard/contracts';
import { count, describeLoad } from '@benchyard/text';

/** A busy agent that got less of a core than this was kept waiting by its machine. */
const WHOLE_CORE = 0.8;

/** One sentence for the whole run, about the first load at which an agent set the pace. */
export function saturationWarning(iterations: IterationReport[]): string[] {
  const [first, ...later] = iterations.filter(({ agents }) => agents.some(({ saturated }) => saturated));
  const [agent, ...others] = first?.agents.filter(({ saturated }) => saturated) ?? [];
  if (!first || !agent) return [];
  const loads = `${describeLoad(first)}${later.length > 0 ? `, and at ${count(later.length, 'later load')}` : ''}`;
  const who = `${agent.name} was busy ${Math.floor(100 * (agent.busy ?? 0))}% of the time${others.length > 0 ? `, much like ${count(others.length, 'other')}` : ''}`;
  const remedy =
    (agent.cpuSeconds ?? 0) >= WHOLE_CORE * first.seconds * agent.processes
      ? 'Use more agents.'
      : 'Its machine was short of CPU: run agents on one of their own.';
  return [
    `With ${loads}, the bottleneck was an agent and not the database alone: ${who}. Throughput is too low and times too long by its delay. ${remedy}`,
  ];
}
