import type {
  GoalReport,
  Iteration,
  IterationReport,
  Run,
  RunFigures,
  RunFilters,
  RunListing,
  RunSummary,
} from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { readServers } from './counters.js';
import { deliveryWarnings } from './delivery.js';
import { MEASURED, perSecond, SUCCEEDED } from './distribution.js';
import { type Labels, readLabels } from './labels.js';
import { readIterations, readJob, readMessages, readRuns } from './records.js';
import { ReplicaBehind, untilCaughtUp } from './replication.js';
import { toDetails, toIterationReport } from './report.js';
import { readSeconds, readSummaries, type Summary } from './summary/summary.js';

const CONDITIONS: Record<Exclude<keyof RunFilters, 'limit' | 'offset'>, string> = {
  ids: 'run_id IN {ids:Array(String)}',
  prefix: 'startsWith(run_id, {prefix:String})',
  profile: 'profile = {profile:String}',
  status: 'status = {status:String}',
  benchmark: 'benchmark = {benchmark:String}',
  tag: 'hasAll(tags, {tag:Array(String)})',
  since: "started_at >= parseDateTime64BestEffort({since:String}, 3, 'UTC')",
  until: "started_at < parseDateTime64BestEffort({until:String}, 3, 'UTC')",
};

const LACKS_ITERATIONS =
  'The record of an iteration is missing from ClickHouse: "benchyard rebuild" brings it back.';

function toSummary(run: Run, labels: Labels): RunSummary {
  return {
    id: run.id,
    jobId: run.jobId,
    name: run.name,
    kind: run.kind,
    status: run.status,
    message: run.message || null,
    target: run.target,
    profile: run.profile || null,
    benchmark: run.benchmark || null,
    scale: run.scale || null,
    options: run.options,
    seed: run.seed,
    startedAt: new Date(run.startedAtMs).toISOString(),
    endedAt: run.endedAtMs ? new Date(run.endedAtMs).toISOString() : null,
    ...labels,
  };
}

function toGoalReport({ goal }: Run, iterations: IterationReport[]): GoalReport | null {
  if (!goal) return null;
  const { iteration = null, users = null, rate = null, tps = null } = iterations[goal.iteration - 1] ?? {};
  return { until: goal.until, answer: goal.answer, limitFound: goal.limitFound, iteration, users, rate, tps };
}

function lacksIterations({ iterationCount = 0 }: Run, records: Iteration[]): boolean {
  return records.filter(({ status }) => status !== 'running').length < iterationCount;
}

/** Tables replicate one by one, so a replica can have the end of a run before its iterations. */
async function readIterationsOf(clickhouse: ClickHouse, run: Run): Promise<Iteration[]> {
  const read = (): Promise<Iteration[]> => readIterations(clickhouse, [run.id]);
  const records = await untilCaughtUp(clickhouse, read, (found) => !lacksIterations(run, found));
  if (clickhouse.isReplicated && lacksIterations(run, records)) throw new ReplicaBehind(run.id);
  return records;
}

export async function readRunFigures(clickhouse: ClickHouse, run: Run): Promise<RunFigures> {
  const records = await readIterationsOf(clickhouse, run);
  const [summaries, { servers, topStatementsOf }, messages, job, labelsOf] = await Promise.all([
    readSummaries(clickhouse, records),
    readServers(clickhouse, run.id),
    readMessages(clickhouse, run),
    readJob(clickhouse, run),
    readLabels(clickhouse, [run.id]),
  ]);
  const iterations = records.map((record, index) => {
    const summary = summaries[index] as Summary;
    return {
      ...toIterationReport(record, summary),
      counters: summary.counters,
      topStatements: topStatementsOf(record.number),
      ...toDetails(record, summary),
    };
  });
  const lacking = lacksIterations(run, records) ? [LACKS_ITERATIONS] : [];
  const status =
    run.status === 'completed' && (lacking.length > 0 || iterations.some(({ lost }) => lost > 0))
      ? 'incomplete'
      : run.status;
  return {
    ...toSummary(run, labelsOf(run.id)),
    status,
    goal: toGoalReport(run, iterations),
    thresholds: run.thresholds,
    notes: run.notes,
    warnings: [
      ...lacking,
      ...run.warnings,
      ...new Set(records.flatMap(({ warnings }) => warnings)),
      ...records.flatMap((record, index) => deliveryWarnings(record, iterations[index]?.lost ?? 0)),
    ],
    messages,
    servers,
    job,
    iterations,
  };
}

/** Newest first. */
export function findRuns(clickhouse: ClickHouse, { limit, offset, ...filters }: RunFilters): Promise<Run[]> {
  const given = Object.entries(filters).filter(([name, value]) => value !== undefined && name in CONDITIONS);
  const condition = given.map(([name]) => CONDITIONS[name as keyof typeof CONDITIONS]).join(' AND ');
  return readRuns(clickhouse, condition || 'true', Object.fromEntries(given), { limit, offset });
}

export async function listRuns(clickhouse: ClickHouse, runs: Run[]): Promise<RunListing[]> {
  if (runs.length === 0) return [];
  const runIds = runs.map(({ id }) => id);
  const [labelsOf, iterations, totals] = await Promise.all([
    readLabels(clickhouse, runIds),
    readIterations(clickhouse, runIds),
    clickhouse.select<{ run_id: string; iteration: number; transactions: number }>(
      `SELECT run_id, iteration, sum(count) AS transactions FROM rollups FINAL
      WHERE run_id IN {runIds:Array(String)} AND ${MEASURED} AND ${SUCCEEDED} GROUP BY run_id, iteration`,
      { runIds },
    ),
  ]);
  const transactions = new Map(totals.map((row) => [`${row.run_id} ${row.iteration}`, row.transactions]));
  const listings: RunListing[] = [];
  for (const run of runs) {
    const own = iterations.filter(({ runId }) => runId === run.id);
    // As in the report, a load that was cut short counts only if there is no other.
    const completed = own.filter(({ status }) => status === 'completed');
    const rates: number[] = [];
    for (const iteration of completed.length > 0 ? completed : own) {
      const done = transactions.get(`${run.id} ${iteration.number}`) ?? 0;
      if (iteration.measuredMs > 0) rates.push(perSecond(done, await readSeconds(clickhouse, iteration)));
    }
    listings.push({
      ...toSummary(run, labelsOf(run.id)),
      users: own.map(({ users }) => users),
      peakTps: rates.length > 0 ? Math.max(...rates) : null,
      passed:
        run.status === 'running'
          ? null
          : run.status === 'completed' && run.thresholds.every(({ passed }) => passed),
    });
  }
  return listings;
}
