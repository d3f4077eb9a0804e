// Which agents a job may have, or what it lacks. Pure.
import {
  type AgentChoice,
  formatLabels,
  type JobOrder,
  type Membership,
  overrideChoice,
} from '@benchyard/contracts';
import { agentChoiceOf, type Job, requirePossible } from '@benchyard/jobfile';
import { count, nearest } from '@benchyard/text';
import { type Agent, agentsOf } from './membership.js';

/** One process. */
export interface Slot {
  id: string;
  pool: string;
  agent: Membership;
  /** True while it tests a connection or previews a job. */
  onErrand: boolean;
}

/** An agent whose version the scheduler cannot work with. */
export interface Refused {
  name: string;
  refusal: string;
}

export interface Candidates {
  agents: Agent<Slot>[];
  needed: number;
  /** Completes "It is waiting for …", when there are too few. */
  lacking?: string;
}

export const HOW_TO_JOIN =
  '"benchyard agents" lists those that have joined, and "benchyard serve agent" starts one.';

const MAX_LISTED = 3;

const listed = (words: string[]): string =>
  words.slice(0, MAX_LISTED).join(', ') +
  (words.length > MAX_LISTED ? ` and ${words.length - MAX_LISTED} more` : '');

/** Every round asks, and a job may name thousands of agents. */
function without<Item>(items: Item[], unwanted: Item[]): Item[] {
  const set = new Set(unwanted);
  return items.filter((item) => !set.has(item));
}

const hasLabels = ({ labels }: Membership, wanted: Record<string, string>): boolean =>
  Object.entries(wanted).every(([name, value]) => labels[name] === value);

function hint(word: string, known: string[]): string {
  const meant = nearest(word, known);
  return meant === undefined ? '' : ` (did you mean ${meant}?)`;
}

function hintOnLabels(wanted: Record<string, string>, pool: Membership[]): string {
  const unknown = Object.entries(wanted).find(
    ([name, value]) => !pool.some(({ labels }) => labels[name] === value),
  );
  if (!unknown) return '';
  const [name] = unknown;
  const values = [
    ...new Set(pool.flatMap(({ labels }) => (Object.hasOwn(labels, name) ? [labels[name] as string] : []))),
  ];
  if (values.length > 0) return ` (agents have ${name} ${listed(values.sort())})`;
  return hint(name, [...new Set(pool.flatMap(({ labels }) => Object.keys(labels)))]);
}

function describeLack(
  { names = [], labels = {}, count: wanted }: AgentChoice,
  matching: Membership[],
  pool: Membership[],
): string {
  const labelled = formatLabels(labels) && ` with ${formatLabels(labels)}`;
  const known = pool.map(({ name }) => name);
  const [absent, others] = [without(names, known), without(known, names)];
  const advice = absent[0] === undefined ? hintOnLabels(labels, pool) : hint(absent[0], others);
  if (names.length > 0 && !wanted) {
    const unfit = without(
      names,
      matching.map(({ name }) => name),
    );
    if (absent.length === 0) return `${listed(unfit)} to have ${formatLabels(labels)}`;
    return `${absent.length > 1 ? 'agents' : 'agent'} ${listed(absent)}, which ${absent.length > 1 ? 'have' : 'has'} not joined${advice}`;
  }
  const which = `${names.length > 0 ? ` of ${listed(names)}` : ''}${labelled}`;
  return matching.length === 0 && (wanted ?? 1) === 1
    ? `an agent${which}, as none has joined${advice}`
    : `${count(wanted ?? 1, 'agent')}${which}, of which ${matching.length} joined${advice}`;
}

function describeRefused({ names = [], pool }: AgentChoice, refused: Refused[]): string {
  const missed = pool ? [] : refused.filter(({ name }) => names.length === 0 || names.includes(name));
  if (!missed[0]) return '';
  const who = `${listed(missed.map(({ name }) => name))} ${missed.length > 1 ? 'are' : 'is'} refused`;
  return `; ${who}. ${missed[0].refusal.replace(/\.$/, '')}`;
}

/** What the job file asks for, as the request changes it. */
export function choiceOf(job: Job, { agents }: JobOrder): AgentChoice {
  const choice = overrideChoice(agentChoiceOf(job), agents);
  requirePossible(choice);
  return choice;
}

/** The job with the request's choice written in, so that it lasts when the job is saved or run again. A pool does not last. */
export function withChoice(job: Job, request: JobOrder): Job {
  const { pool, names, labels, count: wanted } = request.agents ?? {};
  if (pool || !(names || labels || wanted)) return job;
  const { pool: _, ...agents } = choiceOf(job, request);
  return { ...job, agents };
}

export const agentsIn = (slots: Slot[]): Agent<Slot>[] => agentsOf(slots, ({ agent }) => agent);

export const idsOf = (agents: Agent<Slot>[]): string[] =>
  agents.flatMap(({ processes }) => processes.map(({ id }) => id));

export function candidatesFor(choice: AgentChoice, all: Agent<Slot>[], refused: Refused[] = []): Candidates {
  const { names = [], labels = {}, count: wanted } = choice;
  const pool = all.filter(({ processes }) => processes[0]?.pool === (choice.pool ?? ''));
  const named = new Set(names);
  const agents = pool.filter(
    ({ about }) => (named.size === 0 || named.has(about.name)) && hasLabels(about, labels),
  );
  const needed = wanted || Math.max(1, agents.length);
  const hasNamed = wanted || new Set(agents.map(({ about }) => about.name)).size >= named.size;
  if (agents.length < needed || !hasNamed) {
    const aboutEach = (some: Agent<Slot>[]): Membership[] => some.map(({ about }) => about);
    const lack = describeLack({ ...choice, count: wanted || undefined }, aboutEach(agents), aboutEach(pool));
    return { agents, needed, lacking: lack + describeRefused(choice, refused) };
  }
  // A job keeps the processes that it starts with, so it must not take an agent's first few.
  const whole = agents.filter(
    ({ about, processes }) => !about.starting || processes.length >= about.processes,
  );
  if (whole.length >= needed) return { agents: whole, needed };
  const starting = without(agents, whole).map(({ about }) => about.name);
  return { agents: whole, needed, lacking: `the processes of ${listed(starting)} to start` };
}
