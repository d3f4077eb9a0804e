// Turns a valid job's entries into what agents are sent, with every default filled in.
import { benchmarkNamed, optionsIn } from '@benchyard/benchmarks';
import type {
  Creation,
  DataSet,
  LoadTask,
  Pacing,
  Parameter,
  ProgramTask,
  StatementPlan,
  TransactionPlan,
} from '@benchyard/contracts';
import type { DialectName } from '@benchyard/drivers';
import { scaleDelay } from '@benchyard/latency';
import { parseDuration } from '@benchyard/text';
import { sqlFor } from './dialect-sql.js';
import type { JobFiles } from './files.js';
import { executionsOf, hasOwnSql, runOptionsOf, type StepTransaction, transactionsOf } from './loads.js';
import { type LatencyEntry, planPacing } from './schema/delays.js';
import type { CreateStep, DataStep, Job, LoadStep, ProgramEntry } from './schema/job.js';
import type { StatementEntry } from './schema/transaction.js';

/** What is the same in every iteration of a step. */
export type WorkloadPlan = Omit<LoadTask, 'iteration' | 'agentName' | 'groups' | 'rate' | 'dataSet'> & {
  executions: number;
};

export const DEFAULT_SEED = 1;
const DEFAULT_BACKLOG = '30s';
const DEFAULT_RECONNECT_WITHIN = '2m';
const DEFAULT_PROGRAM_TIMEOUT = '10m';

function planParams(params: StatementEntry['params'] = {}): Parameter[] {
  return Object.entries(params).map(([name, value]) => {
    if (typeof value === 'string') return { name, template: value };
    if (typeof value === 'number') return { name, number: value };
    return value === null ? { name } : { name, boolean: value };
  });
}

/** Pairs of a variable and its column. */
export function savedColumns(save: StatementEntry['save'] = []): [string, string][] {
  return typeof save === 'string' || Array.isArray(save)
    ? [save].flat().map((name) => [name, name])
    : Object.entries(save);
}

function pacingOf(written: LatencyEntry | undefined, { delays = 1 }: Job): Pacing {
  if (typeof delays !== 'number') return planPacing(delays);
  if (delays === 0) return {};
  return Object.fromEntries(
    Object.entries(planPacing(written)).map(([kind, delay]) => [kind, scaleDelay(delay, delays)]),
  );
}

function planTransaction(
  transaction: StepTransaction,
  step: LoadStep,
  job: Job,
  files: JobFiles,
  dialect: DialectName,
): TransactionPlan {
  const { name, weight = 1, isolation = '', rollback = false, timeSteps = false, steps } = transaction;
  const planStatement = (statement: StatementEntry, index: number): StatementPlan => {
    const { expectRows = {}, latency } = statement;
    const { min = 0, max } =
      typeof expectRows === 'number' ? { min: expectRows, max: expectRows } : expectRows;
    return {
      name: (steps && statement.name) || `step ${index + 1}`,
      sql: statement.file === undefined ? (sqlFor(statement.sql, dialect) ?? '') : files.text(statement.file),
      call: statement.call ?? '',
      params: planParams(statement.params),
      prepared: statement.prepared ?? transaction.prepared ?? true,
      timeoutMs: parseDuration(statement.timeout ?? transaction.timeout ?? step.timeout ?? 0),
      save: savedColumns(statement.save).map(([variable, column]) => ({ variable, column })),
      minRows: min,
      maxRows: max,
      pacing: steps && latency && latency !== 'none' ? pacingOf(latency, job) : {},
    };
  };
  const rollbackShare = typeof rollback === 'string' ? Number.parseFloat(rollback) / 100 : Number(rollback);
  return {
    name,
    weight,
    atomic: transaction.atomic ?? (isolation !== '' || rollbackShare > 0),
    timeSteps,
    ...(transaction.due && { comesDue: true }),
    params: steps ? planParams(transaction.params) : [],
    steps: hasOwnSql(transaction) ? (steps ?? [transaction]).map(planStatement) : [],
    rules: {
      isolation,
      rollbackShare,
      retries: transaction.retries ?? step.retries ?? 0,
      pacing: pacingOf(transaction.latency ?? step.latency, job),
    },
  };
}

export function planReconnect({ reconnect = true }: Job): LoadTask['reconnect'] {
  if (reconnect === false) return undefined;
  const { within = DEFAULT_RECONNECT_WITHIN, to = 'own-node' } = reconnect === true ? {} : reconnect;
  return { withinMs: parseDuration(within), anyNode: to === 'any-node' };
}

export function planWorkload(step: LoadStep, job: Job, files: JobFiles, dialect: DialectName): WorkloadPlan {
  const grace = step.grace ?? (step.benchmark && benchmarkNamed(step.benchmark).grace);
  return {
    // A standard test runs a benchmark's transactions that have no weight.
    transactions: transactionsOf(step)
      .filter((transaction) => transaction.weight !== 0 || !hasOwnSql(transaction))
      .map((transaction) => planTransaction(transaction, step, job, files, dialect)),
    runOptions: runOptionsOf(step),
    warmupMs: parseDuration(step.warmup ?? 0),
    durationMs: parseDuration(step.duration ?? 0),
    executions: executionsOf(step),
    timeoutMs: parseDuration(step.timeout ?? 0),
    graceMs: grace === undefined ? undefined : parseDuration(grace),
    arrivals: step.arrivals ?? 'even',
    backlogMs: parseDuration(step.backlog ?? DEFAULT_BACKLOG),
    staggerMs: parseDuration(step.stagger ?? 0),
    setup: [step.setup ?? []].flat().flatMap((sql) => sqlFor(sql, dialect) ?? []),
    isolation: step.isolation ?? '',
    stopOnError: (step.onError ?? job.onError ?? 'continue') !== 'continue',
    checkpointAtStart: step.checkpoints?.atStart ?? false,
    checkpointsDuring: step.checkpoints?.during ?? 0,
    reconnect: planReconnect(job),
    serverCounters: job.counters?.server ?? true,
    sqlCounters: (job.counters?.sql ?? []).map(({ name, sql, total = false }) => ({
      name,
      sql: sqlFor(sql, dialect) ?? '',
      total,
    })),
  };
}

export function planProgram(
  { command, timeout = DEFAULT_PROGRAM_TIMEOUT }: ProgramEntry,
  folder: string,
): ProgramTask {
  return { command: command.map(String), timeoutMs: parseDuration(timeout), folder };
}

export function planCreation({
  recreate = false,
  loaders = 0,
  tablespace,
  indexTablespace,
}: CreateStep): Omit<Creation, 'weights' | 'users'> {
  const byTable = (places: CreateStep['tablespace'] = {}): Record<string, string> =>
    typeof places === 'string' ? { default: places } : places;
  return { recreate, loaders, tablespaces: byTable(tablespace), indexTablespaces: byTable(indexTablespace) };
}

/** A scale of 0 accepts whatever is there. */
export function wantedData(step: DataStep): DataSet {
  const { benchmark, scale = 0 } = step;
  return { benchmark, scale, options: optionsIn(step, benchmarkNamed(benchmark).options) };
}
