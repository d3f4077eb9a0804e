import { performance } from 'node:perf_hooks';
import { benchmarkNamed, type Transaction, transactionTools } from '@benchyard/benchmarks';
import { isCommit, saveContext, splitStatements } from '@benchyard/bfscript';
import type { LoadTask, Pacing, TransactionPlan, TransactionRules } from '@benchyard/contracts';
import { type Connection, holdsCommit, type Isolation, type Value } from '@benchyard/drivers';
import { compileDelay, type Draw } from '@benchyard/latency';
import type { JobSetting } from '../setting.js';
import { compileParams, compileStatement } from './statements.js';
import type { User } from './users.js';

export type Workload = Pick<LoadTask, 'transactions' | 'dataSet' | 'runOptions' | 'timeoutMs' | 'isolation'>;

/** What a transaction of several steps needs from whoever runs it. */
export interface Runtime {
  pause(untilMs: number): Promise<void>;
  mayRetry(user: User, error: unknown, limit: number): boolean;
  /** Rolls back what the error left open. */
  undo(user: User, error: unknown): Promise<void>;
  timeStep(user: User, step: number, work: () => Promise<unknown>): Promise<unknown>;
}

type Delays = Record<keyof Pacing, Draw | undefined>;

export interface Runnable extends Delays, Pick<Transaction, 'due' | 'prepare'> {
  name: string;
  weight: number;
  atomic: boolean;
  isolation: Isolation | undefined;
  rollbackShare: number;
  /** True for one statement that needs no BEGIN, no retry and no choice of how to end. */
  isBare: boolean;
  /** How often it may be run again from its start. */
  retries: number;
  meanInterarrivalMs: number;
  /** The longest that it can pause between its steps, in all. */
  pausesMs: number;
  timedSteps: string[];
  /** Resolves with 'rollback' when that is the intended end. */
  run(user: User, runtime: Runtime): Promise<unknown>;
}

const ROLLBACK = /^(ROLLBACK|ABORT)(\s+(WORK|TRAN|TRANSACTION))?\s*(--.*\s*)*$/i;

function compileDelays({ keying, think, interarrival }: Pacing = {}): Delays {
  const [before, after, between] = [keying, think, interarrival].map((delay) =>
    delay?.meanMs ? compileDelay(delay) : undefined,
  );
  return { keying: before, think: after, interarrival: between };
}

function toRunnable(
  own: Pick<Runnable, 'name' | 'weight' | 'atomic' | 'run'> & Partial<Runnable>,
  { pacing, retries = 0, isolation, rollbackShare = 0 }: Partial<TransactionRules> = {},
): Runnable {
  // With the spreads last, all transactions share a hidden class.
  return {
    isolation: (isolation || undefined) as Isolation | undefined,
    rollbackShare,
    isBare: false,
    retries,
    meanInterarrivalMs: pacing?.interarrival?.meanMs ?? 0,
    pausesMs: 0,
    timedSteps: [],
    ...compileDelays(pacing),
    ...own,
  };
}

interface Step extends Delays {
  run(user: User, shared: readonly Value[]): Promise<unknown>;
}

async function runStep(
  { keying, think, interarrival, run }: Step,
  timedAs: number,
  user: User,
  shared: readonly Value[],
  runtime: Runtime,
): Promise<void> {
  if (keying) await runtime.pause(performance.now() + keying(user.pauses));
  const startMs = performance.now();
  await (timedAs < 0 ? run(user, shared) : runtime.timeStep(user, timedAs, () => run(user, shared)));
  if (think) await runtime.pause(performance.now() + think(user.pauses));
  if (interarrival) await runtime.pause(startMs + interarrival(user.pauses));
}

/** Steps that have committed must not run twice, so a retry goes back only to where the last commit left off. */
async function runResuming(
  user: User,
  runtime: Runtime,
  retries: number,
  length: number,
  run: (index: number) => Promise<unknown>,
): Promise<void> {
  const { meter } = user.connection;
  let resume = { index: 0, rows: 0, bytes: 0, restore: (): void => {} };
  for (let index = 0; index < length; index++) {
    if (!user.connection.inTransaction)
      resume = { index, rows: meter.rows, bytes: meter.bytes, restore: saveContext(user) };
    try {
      await run(index);
    } catch (error) {
      if (!runtime.mayRetry(user, error, retries)) throw error;
      await runtime.undo(user, error);
      user.retries++;
      resume.restore();
      [index, meter.rows, meter.bytes] = [resume.index - 1, resume.rows, resume.bytes];
    }
  }
}

async function compileTransaction(
  plan: TransactionPlan,
  setting: JobSetting,
  connection: Connection,
): Promise<Runnable> {
  const { name, weight, atomic, params, timeSteps } = plan;
  const drawShared = compileParams(params, setting.host);
  const steps: Step[] = [];
  for (const step of plan.steps)
    steps.push({
      run: await compileStatement(step, params, setting, connection),
      ...compileDelays(step.pacing),
    });

  const texts = plan.steps.map(({ sql, call }) =>
    call ? ['CALL'] : splitStatements(sql, connection.dialect.syntax),
  );
  const outcome = ROLLBACK.test(texts.flat().at(-1) ?? '') ? 'rollback' : undefined;
  // There is no way back to just after a commit in the middle of what is tried again as one.
  const { dialect } = connection;
  const commits = (sql: string): boolean => holdsCommit(sql, dialect);
  // A block is one text, in which a commit may be anywhere.
  const commitsMidway = (atomic ? [texts.flat()] : texts).some((unit) =>
    unit.some((sql, index) => commits(sql) && (index < unit.length - 1 || !isCommit(sql))),
  );
  const chains = texts.flat().some((sql) => commits(sql) && /\bAND\s+CHAIN\b/i.test(sql));
  const retries = commitsMidway || chains ? 0 : (plan.rules?.retries ?? 0);
  const delays = plan.steps.flatMap(({ pacing = {} }) => Object.values(pacing));
  const common = { name, weight, atomic, retries };

  const [only] = steps;
  const isPlain = !timeSteps && delays.length === 0;
  // A single statement, the commonest case, is spared an async function.
  if (only && steps.length === 1 && isPlain && !outcome) {
    const isBare = !atomic && retries === 0 && !plan.rules?.rollbackShare;
    return toRunnable({ ...common, isBare, run: (user) => only.run(user, drawShared(user)) }, plan.rules);
  }

  const resumes = !atomic && retries > 0;
  const run = async (user: User, runtime: Runtime): Promise<unknown> => {
    const shared = drawShared(user);
    const runAt = (index: number): Promise<unknown> =>
      isPlain
        ? (steps[index] as Step).run(user, shared)
        : runStep(steps[index] as Step, timeSteps ? index : -1, user, shared, runtime);
    if (resumes) await runResuming(user, runtime, retries, steps.length, runAt);
    else for (let index = 0; index < steps.length; index++) await runAt(index);
    return outcome;
  };
  const pausesMs = delays.reduce((sum, { maxMs }) => sum + maxMs, 0);
  const timedSteps = timeSteps ? plan.steps.map((step) => step.name) : [];
  return toRunnable({ ...common, retries: resumes ? 0 : retries, pausesMs, timedSteps, run }, plan.rules);
}

/** `connection` is used to look up routines. */
export async function buildTransactions(
  { dataSet, transactions, runOptions, timeoutMs, isolation }: Workload,
  setting: JobSetting,
  connection: Connection,
): Promise<Runnable[]> {
  const tools = transactionTools(connection.dialect, timeoutMs, runOptions);
  const builtIn = dataSet ? benchmarkNamed(dataSet.benchmark).transactions(dataSet, tools) : [];
  const built: Runnable[] = [];
  for (const plan of transactions) {
    const { name, weight, steps, rules } = plan;
    const own = steps.length === 0 && builtIn.find((candidate) => candidate.name === name);
    if (own) {
      const { atomic, run, prepare, due } = own;
      const level = isolation ? undefined : own.isolation;
      built.push(toRunnable({ name, weight, atomic, run, prepare, due, isolation: level }, rules));
    } else built.push(await compileTransaction(plan, setting, connection));
  }
  return built;
}
