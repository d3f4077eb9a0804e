// The loads that a step asks for. All kinds read the same keys.
import {
  benchmarkMix,
  benchmarkNamed,
  benchmarks,
  type Options,
  optionsIn,
  standardParts,
  type Transaction,
} from '@benchyard/benchmarks';
import { InputError } from '@benchyard/text';
import type { CreateStep, Job, LoadStep, ReplayStep } from './schema/job.js';
import type { TransactionEntry } from './schema/transaction.js';

export const LOAD_KINDS = ['mix', 'goal', 'scalability', 'replay', 'standard'] as const;
export type LoadKind = (typeof LOAD_KINDS)[number];

export interface Load {
  users: number;
  /** 0 for a closed loop. */
  rate: number;
}

const MAX_LOADS = 1000;
const MAX_BISECTED_LOADS = 1_000_000;

function figuresOf(entry: NonNullable<LoadStep['users']>, limit: number): number[] {
  if (typeof entry === 'number' || Array.isArray(entry)) return [entry].flat();
  const { from, to, step = from } = entry;
  if (from > to) throw new InputError('"from" is larger than "to". Swap them.');
  const length = Math.floor((to - from) / step + 1e-9) + 1;
  if (length > limit)
    throw new InputError(
      `The range has more than ${limit.toLocaleString('en-US')} loads. Make "step" larger.`,
    );
  return Array.from({ length }, (_, index) => Number((from + index * step).toPrecision(12)));
}

export function runOptionsOf(step: LoadStep): Options {
  return step.benchmark ? optionsIn(step, benchmarkNamed(step.benchmark).runOptions) : {};
}

/** Without SQL of its own, it is one of the step's benchmark. */
export const hasOwnSql = ({ sql, steps, call, file }: Partial<TransactionEntry>): boolean =>
  (sql ?? steps ?? call ?? file) !== undefined;

export type StepTransaction = TransactionEntry & Pick<Transaction, 'due' | 'standardOnly'>;

/** With a benchmark's defaults and the step's `weights` filled in. One that follows from none that runs has the weight 0. */
export function transactionsOf(step: LoadStep): StepTransaction[] {
  const { benchmark, transactions, weights = {} } = step;
  const mix = (benchmark ? benchmarkMix(benchmark, runOptionsOf(step)) : []).map((own) => ({
    ...own,
    retries: step.retries ?? own.retries,
    latency: step.latency ?? own.latency,
  }));
  const listed = transactions?.map((entry) => {
    const own = hasOwnSql(entry) ? undefined : mix.find(({ name }) => name === entry.name);
    return own ? { ...own, weight: own.weight || 1, ...entry } : entry;
  });
  const all: StepTransaction[] = (listed ?? mix).map((entry) =>
    Object.hasOwn(weights, entry.name) ? { ...entry, weight: weights[entry.name] } : entry,
  );
  const runs = ({ weight, due }: StepTransaction): boolean =>
    weight !== 0 && (!due?.after || all.some((cause) => cause.name === due.after && runs(cause)));
  return all.map((entry) => (runs(entry) ? entry : { ...entry, weight: 0 }));
}

/** Those that users choose. */
export function activeTransactions(step: LoadStep): TransactionEntry[] {
  return transactionsOf(step).filter(({ weight, due }) => weight !== 0 && !due);
}

export function transactionNames(step: LoadStep): string[] {
  return activeTransactions(step).map(({ name }) => name);
}

/** Those that a condition may name. A standard test runs transactions that have no weight too. */
export function timedNames(kind: LoadKind, step: LoadStep): string[] {
  if (kind === 'scalability') return transactionNames(step);
  return transactionsOf(step).flatMap(({ name, weight }) =>
    kind === 'standard' || weight !== 0 ? name : [],
  );
}

/** Without the scale, the most that it can have. */
function standardLoads(step: LoadStep, scale?: number): Load[] {
  return standardParts(benchmarkNamed(step.benchmark ?? ''), runOptionsOf(step), scale).map((part) => ({
    users: 'sequences' in part ? part.sequences.length : part.users + (part.beside ? 1 : 0),
    rate: 0,
  }));
}

/** Where each user has data of its own, a load that names no users has one for each share of that. */
export function takesUsersFromData(kind: LoadKind, step: Partial<Record<keyof LoadStep, unknown>>): boolean {
  const isOpen = kind !== 'replay' && kind !== 'standard' && (step.users ?? step.transactions) === undefined;
  return isOpen && benchmarks.some(({ name, scale }) => name === step.benchmark && scale.usersPerUnit);
}

/** Without the scale, the fewest that it can have. */
export function withUsers(kind: LoadKind, step: LoadStep, scale = 1): LoadStep {
  if (!takesUsersFromData(kind, step)) return step;
  return { ...step, users: scale * (benchmarkNamed(step.benchmark ?? '').scale.usersPerUnit ?? 1) };
}

/** Every rate at every number of users. Throws when they are past the limit. */
export function loadsOf(kind: LoadKind, step: LoadStep): Load[] {
  if (kind === 'standard') return standardLoads(step);
  const limit = kind === 'goal' && step.search === 'bisect' ? MAX_BISECTED_LOADS : MAX_LOADS;
  const ownUsers = activeTransactions(step).reduce((sum, { users = 0 }) => sum + users, 0);
  const [userLoads, rates] = [
    figuresOf(withUsers(kind, step).users ?? ownUsers, limit),
    figuresOf(step.rate ?? 0, limit),
  ];
  if (kind === 'goal' && userLoads.length > 1 && rates.length > 1)
    throw new InputError('A goal raises "users" or "rate". Give the other as one number.');
  const iterations =
    userLoads.length * rates.length * (kind === 'scalability' ? transactionNames(step).length : 1);
  if (iterations > limit)
    throw new InputError(`The step has more than the limit of ${MAX_LOADS} iterations.`);
  const loads = userLoads.flatMap((users) => rates.map((rate) => ({ users, rate })));
  return kind === 'goal' ? loads.sort((a, b) => a.users - b.users || a.rate - b.rate) : loads;
}

/** Each user's limit in any kind but a replay, or 0 for none. */
export function executionsOf(step: LoadStep): number {
  if (step.executions !== undefined || step.duration !== undefined) return step.executions ?? 0;
  return Math.max(0, ...activeTransactions(step).map(({ executions = 0 }) => executions));
}

/** Each transaction of a replay with its own users and executions, or else the step's. */
export function replayGroups(
  step: LoadStep,
  stepUsers: number,
): { transaction: string; users: number; executions: number }[] {
  return transactionNames(step).map((transaction) => {
    const { users = stepUsers, executions = step.executions ?? 0 } =
      step.transactions?.find(({ name }) => name === transaction) ?? {};
    return { transaction, users, executions };
  });
}

export function loadStepsOf({ steps }: Job): [LoadKind, LoadStep][] {
  return steps.flatMap((step) =>
    LOAD_KINDS.flatMap((kind): [LoadKind, LoadStep][] => (step[kind] ? [[kind, step[kind]]] : [])),
  );
}

export function workloadStepsOf({ steps = [] }: Partial<Job>): ReplayStep[] {
  return steps.flatMap(({ replay }) => (replay?.workload === undefined ? [] : [replay]));
}

export function peakUsersOf(kind: LoadKind, step: LoadStep, scale?: number): number {
  const loads =
    kind === 'standard' ? standardLoads(step, scale) : loadsOf(kind, withUsers(kind, step, scale));
  const most = loads.reduce((peak, { users }) => Math.max(peak, users), 0);
  return kind === 'replay' ? replayGroups(step, most).reduce((sum, { users }) => sum + users, 0) : most;
}

/** The most users that a job asks for on the data of a step, until that may be made anew. A standard test fits its own. */
export function usersAfter({ steps }: Job, step: CreateStep): number {
  const { benchmark } = step;
  const later = steps.slice(steps.findIndex(({ create }) => create === step) + 1);
  const end = later.findIndex(
    ({ create, drop, execute }) => execute || (create ?? drop)?.benchmark === benchmark,
  );
  const loads = loadStepsOf({ steps: end < 0 ? later : later.slice(0, end) }).filter(
    ([kind, load]) => kind !== 'standard' && load.benchmark === benchmark,
  );
  return Math.max(0, ...loads.map(([kind, load]) => peakUsersOf(kind, load)));
}

export function mostUsersOf(job: Job): number {
  const largestScale = ({ benchmark }: LoadStep): number | undefined =>
    Math.max(0, ...job.steps.map(({ create }) => (create?.benchmark === benchmark && create?.scale) || 0)) ||
    undefined;
  return Math.max(0, ...loadStepsOf(job).map(([kind, step]) => peakUsersOf(kind, step, largestScale(step))));
}

export function agentsNeeded(job: Job): number {
  return Math.max(1, Math.ceil(mostUsersOf(job) / (job.maxUsersPerAgent ?? Infinity)));
}

export function runsPrograms(job: Job): boolean {
  return (
    job.steps.some(({ execute }) => execute) ||
    loadStepsOf(job).some(([, step]) => step.beforeIteration ?? step.afterIteration)
  );
}
