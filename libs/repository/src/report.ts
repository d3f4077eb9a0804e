// Every figure is computed here, from the roll-ups of all agents together.
import type {
  ErrorDetail,
  Figures,
  Iteration,
  IterationReport,
  Run,
  RunListing,
  RunReport,
  RunSummary,
} from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { distributionSql, type StoredDistribution, SUCCEEDED, toDistribution } from './distribution.js';
import { readTimeline } from './intervals.js';
import { readIterations, readRuns } from './records.js';

const TIMES = ['transaction', 'response', 'retrieval', 'latency'] as const;
const OF_ITERATIONS =
  'FROM rollups FINAL WHERE run_id = {runId:String} AND iteration IN {numbers:Array(UInt32)}';

type FiguresRow = Record<(typeof TIMES)[number], StoredDistribution> &
  Record<'iteration' | 'errors' | 'rollbacks' | 'total_retries' | 'total_rows' | 'total_bytes', number> & {
    /** Empty for all transactions together. */
    name: string;
  };

interface AgentRow {
  iteration: number;
  agent: string;
  stored: number;
  transactions: number;
  last_second: number;
}

interface ErrorRow {
  iteration: number;
  name: string;
  error_code: string;
  errors: number;
}

function perSecond(amount: number, seconds: number): number {
  return seconds > 0 ? Number((amount / seconds).toPrecision(10)) : 0;
}

function toFigures(seconds: number, row?: FiguresRow): Figures {
  const transactions = row?.transaction[0] ?? 0;
  return {
    transactions,
    tps: perSecond(transactions, seconds),
    errors: row?.errors ?? 0,
    retries: row?.total_retries ?? 0,
    rollbacks: row?.rollbacks ?? 0,
    dropped: 0,
    rows: row?.total_rows ?? 0,
    bytes: row?.total_bytes ?? 0,
    transactionMs: toDistribution(row?.transaction),
    responseMs: toDistribution(row?.response),
    retrievalMs: toDistribution(row?.retrieval),
    latencyMs: toDistribution(row?.latency),
  };
}

function toErrorDetail({ errors: samples }: Iteration, { name, error_code, errors }: ErrorRow): ErrorDetail {
  const sample = samples.find(({ transaction, code }) => transaction === name && code === error_code);
  return {
    transaction: name,
    code: error_code,
    count: errors,
    statement: sample?.statement ?? '',
    message: sample?.message ?? '',
  };
}

/** Where no agent could say how long it measured, the stored rows do, since agents send whole seconds. */
function secondsOf({ measuredMs, durationMs }: Iteration, agents: AgentRow[]): number {
  return (
    measuredMs / 1000 ||
    Math.min(Math.max(0, ...agents.map((agent) => agent.last_second)), durationMs / 1000 || Infinity)
  );
}

/** `iterations` belong to one run. */
export async function reportIterations(
  clickhouse: ClickHouse,
  iterations: Iteration[],
): Promise<IterationReport[]> {
  if (iterations.length === 0) return [];
  const parameters = { runId: iterations[0]?.runId, numbers: iterations.map(({ number }) => number) };
  const [figureRows, agentRows, errorRows] = await Promise.all([
    clickhouse.select<FiguresRow>(
      `SELECT iteration, name, sumIf(count, outcome = 'error') AS errors, sumIf(count, outcome = 'rollback') AS rollbacks,
        sum(retries) AS total_retries, sum(rows) AS total_rows, sum(bytes) AS total_bytes,
        ${TIMES.map((time) => `${distributionSql(time)} AS ${time}`).join(', ')}
      ${OF_ITERATIONS} AND phase = 'measure' GROUP BY GROUPING SETS ((iteration), (iteration, name)) ORDER BY name`,
      parameters,
    ),
    clickhouse.select<AgentRow>(
      `SELECT iteration, agent, sum(count) AS stored, sumIf(count, phase = 'measure' AND ${SUCCEEDED}) AS transactions,
        maxIf(second + 1, phase = 'measure') AS last_second
      ${OF_ITERATIONS} GROUP BY iteration, agent`,
      parameters,
    ),
    clickhouse.select<ErrorRow>(
      `SELECT iteration, name, error_code, sum(count) AS errors ${OF_ITERATIONS} AND phase = 'measure' AND outcome = 'error'
      GROUP BY iteration, name, error_code ORDER BY errors DESC, name, error_code`,
      parameters,
    ),
  ]);

  return Promise.all(
    iterations.map(async (iteration): Promise<IterationReport> => {
      const own = <Row extends { iteration: number }>(rows: Row[]): Row[] =>
        rows.filter((row) => row.iteration === iteration.number);
      const figures = own(figureRows);
      const byAgent = new Map(own(agentRows).map((row) => [row.agent, row]));
      const seconds = secondsOf(iteration, [...byAgent.values()]);
      const lost = iteration.agents.reduce(
        (sum, { name, recorded }) => sum + Math.max(0, recorded - (byAgent.get(name)?.stored ?? 0)),
        0,
      );
      return {
        iteration: iteration.number,
        status: lost > 0 && iteration.status === 'completed' ? 'incomplete' : iteration.status,
        users: iteration.users,
        seconds,
        ...toFigures(
          seconds,
          figures.find(({ name }) => name === ''),
        ),
        lost,
        byTransaction: figures
          .filter(({ name }) => name !== '')
          .map((row) => ({ name: row.name, ...toFigures(seconds, row) })),
        agents: iteration.agents.map((agent) => ({
          name: agent.name,
          users: agent.users,
          cpuSeconds: agent.lost || iteration.status === 'running' ? null : agent.cpuSeconds,
          transactions: byAgent.get(agent.name)?.transactions ?? 0,
          lost: agent.lost,
        })),
        errorDetails: own(errorRows).map((row) => toErrorDetail(iteration, row)),
        timeline: await readTimeline(clickhouse, iteration, seconds),
      };
    }),
  );
}

function toSummary(run: Run): RunSummary {
  return {
    id: run.id,
    jobId: run.jobId,
    name: run.name,
    kind: run.kind,
    status: run.status,
    message: run.message || null,
    target: run.target,
    benchmark: run.benchmark || null,
    scale: run.scale || null,
    seed: run.seed,
    startedAt: new Date(run.startedAtMs).toISOString(),
    endedAt: run.endedAtMs ? new Date(run.endedAtMs).toISOString() : null,
  };
}

export async function reportRun(clickhouse: ClickHouse, run: Run): Promise<RunReport> {
  const iterations = await reportIterations(clickhouse, await readIterations(clickhouse, [run.id]));
  const status =
    run.status === 'completed' && iterations.some(({ lost }) => lost > 0) ? 'incomplete' : run.status;
  return { ...toSummary(run), status, notes: run.notes, iterations };
}

export async function listRuns(clickhouse: ClickHouse, limit: number): Promise<RunListing[]> {
  const runs = await readRuns(clickhouse, limit);
  if (runs.length === 0) return [];
  const runIds = runs.map(({ id }) => id);
  const [iterations, totals] = await Promise.all([
    readIterations(clickhouse, runIds),
    clickhouse.select<{ run_id: string; iteration: number; transactions: number }>(
      `SELECT run_id, iteration, sum(count) AS transactions FROM rollups FINAL
      WHERE run_id IN {runIds:Array(String)} AND phase = 'measure' AND ${SUCCEEDED} GROUP BY run_id, iteration`,
      { runIds },
    ),
  ]);
  const transactions = new Map(totals.map((row) => [`${row.run_id} ${row.iteration}`, row.transactions]));
  return runs.map((run) => {
    const own = iterations.filter(({ runId }) => runId === run.id);
    const rates = own
      .filter(({ measuredMs }) => measuredMs > 0)
      .map(({ number, measuredMs }) =>
        perSecond(transactions.get(`${run.id} ${number}`) ?? 0, measuredMs / 1000),
      );
    return {
      ...toSummary(run),
      users: own.map(({ users }) => users),
      peakTps: rates.length > 0 ? Math.max(...rates) : null,
    };
  });
}
