// What an agent may be called, and how a job chooses agents.

/** An iteration's event lists each, and must fit in one message of 1 MiB. */
export const MAX_JOB_PROCESSES = 4096;
export const MAX_AGENT_PROCESSES = 256;
export const MAX_AGENT_COUNT = 100_000;
export const MAX_AGENT_NAMES = 200;
export const MAX_LABELS = 16;
/** Times are said to be uncertain above this. It is a tenth of the time line's finest interval. */
export const LARGE_UNCERTAINTY_MS = 100;

/** For an agent's name, and for a label's name and value. */
export const AGENT_WORD = /^[A-Za-z0-9][\w.-]{0,62}$/;
export const AGENT_WORD_RULE =
  'must be 1 to 63 letters, digits, ".", "_" or "-", and start with a letter or a digit.';

/** Every part that is given must hold. With none, it is every agent that is in no pool. */
export interface AgentChoice {
  /** A command's own agents are in one. The job file's choice then does not apply. */
  pool?: string;
  /** Each of these, or with a `count` any of them. */
  names?: string[];
  /** Those that have all of these. */
  labels?: Record<string, string>;
  /** How many, each with all its processes. */
  count?: number;
}

/** Names or labels replace all of the job file's choice, and a count alone only its count. */
export function overrideChoice(ofFile: AgentChoice, given: AgentChoice = {}): AgentChoice {
  return given.pool || given.names || given.labels
    ? given
    : { ...ofFile, count: given.count ?? ofFile.count };
}

/** Reads `zone=a,disk=ssd`. */
export function parseLabels(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const labels = new Map(Object.entries(earlier));
  for (const pair of text.split(',').filter((part) => part.trim() !== '')) {
    const [name = '', value, more] = pair.split('=').map((word) => word.trim());
    if (value === undefined || more !== undefined)
      throw new Error('Write a label as NAME=VALUE, such as zone=a.');
    if (!AGENT_WORD.test(name) || !AGENT_WORD.test(value))
      throw new Error(`A label's name and value each ${AGENT_WORD_RULE}`);
    if ((labels.get(name) ?? value) !== value) throw new Error(`The label "${name}" has two values.`);
    labels.set(name, value);
  }
  if (labels.size > MAX_LABELS) throw new Error(`Give at most ${MAX_LABELS} labels.`);
  return Object.fromEntries(labels);
}

/** Reads `load-1,load-2`. */
export function parseAgentNames(text: string, earlier: string[] = []): string[] {
  const names = [...new Set([...earlier, ...text.split(',').map((name) => name.trim())])];
  if (!names.every((name) => AGENT_WORD.test(name))) throw new Error(`An agent's name ${AGENT_WORD_RULE}`);
  if (names.length > MAX_AGENT_NAMES)
    throw new Error(`Give at most ${MAX_AGENT_NAMES} names, or use a label.`);
  return names;
}

export const formatLabels = (labels: Record<string, string>): string =>
  Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join(',');

/** The process of an agent that has only one goes by the agent's name. */
export const nameOfProcess = (agent: string, number: number, processes: number): string =>
  processes > 1 ? `${agent}/${number}` : agent;

export const agentOfProcess = (name: string): string => name.split('/')[0] as string;

/** An agent's wall clock against the scheduler's. Every time that it reports is corrected by the offset. */
export interface AgentClock {
  /** Positive when the agent's is ahead. */
  offsetMs: number;
  /** The most by which a corrected time may be wrong. */
  uncertaintyMs: number;
}

/** As in "+90.0 s ±0.2 ms". */
export function formatClockOffset({ offsetMs, uncertaintyMs }: AgentClock): string {
  const length = (ms: number): string => (ms < 1000 ? `${ms.toFixed(1)} ms` : `${(ms / 1000).toFixed(1)} s`);
  const offset = offsetMs === 0 ? '0 ms' : `${offsetMs < 0 ? '-' : '+'}${length(Math.abs(offsetMs))}`;
  return uncertaintyMs === 0 ? offset : `${offset} ±${length(uncertaintyMs)}`;
}

/** Sentences on the agents that need attention. Those with the same trouble share one. */
export function warningsOfAgents(
  agents: { name: string; clock: AgentClock | null; refusal?: string | null }[],
): string[] {
  const named = (some: { name: string }[]): string =>
    `${some[0]?.name}${some.length > 1 ? ` and ${some.length - 1} more` : ''}`;
  const refusals = [...new Set(agents.flatMap(({ refusal }) => refusal ?? []))].map((text) => {
    const refused = agents.filter(({ refusal }) => refusal === text);
    return `${named(refused)} ${refused.length > 1 ? 'are' : 'is'} refused. ${text}`;
  });
  const unsure = agents
    .map(({ name, clock }) => ({ name, uncertaintyMs: clock?.uncertaintyMs ?? 0 }))
    .filter(({ uncertaintyMs }) => uncertaintyMs > LARGE_UNCERTAINTY_MS)
    .sort((a, b) => b.uncertaintyMs - a.uncertaintyMs);
  if (!unsure[0]) return refusals;
  return [
    ...refusals,
    `The clock of ${named(unsure)} is known only to within ${Math.ceil(unsure[0].uncertaintyMs)} ms, so starts and time lines may be off by as much. Latencies are not. Look for a slow link to NATS, or a busy host.`,
  ];
}
