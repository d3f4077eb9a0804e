// An iteration's totals and distributions, from the roll-ups of all agents together.
import { COMMIT_UNKNOWN, type IterationDetails } from '@benchyard/contracts';
import {
  distributionSql,
  MEASURED,
  type StoredDistribution,
  TIMES,
  type Time,
  toMs,
} from '../distribution.js';
import { OF_ITERATION, type Select } from './scope.js';

const CURVE_PER_MILLION = [
  100_000, 250_000, 500_000, 750_000, 900_000, 950_000, 975_000, 990_000, 995_000, 999_000, 999_500, 999_900,
  999_990, 999_999,
];
const FROM = `FROM rollups FINAL WHERE ${OF_ITERATION}`;

export type FiguresRow = Record<Time, StoredDistribution> &
  Record<
    | 'errors'
    | 'unknown_commits'
    | 'rollbacks'
    | 'total_retries'
    | 'total_deadlocks'
    | 'total_rows'
    | 'total_bytes',
    number
  > & {
    /** Empty for all transactions together. */
    name: string;
    /** Empty for whole transactions. */
    step: string;
    /** The node from 1, or 0 for all together. */
    place: number;
  };

/** Of one process. */
export interface AgentRow {
  agent: string;
  /** Warm-up and timed steps included. */
  stored: number;
  errors: number;
  last_second: number;
  latency: StoredDistribution;
}

export type AgentFigures = Pick<AgentRow, 'agent' | 'errors' | 'latency'>;

export interface ErrorRow {
  name: string;
  error_code: string;
  errors: number;
}

/** Merging histograms is nearly all the cost, so it is done once, before the groups that overlap. */
const MERGED = `SELECT name, step, node, outcome, error_code, min(position) AS position,
  ${['count', 'rows', 'bytes', 'retries', 'deadlocks'].map((column) => `sum(${column}) AS ${column}`)},
  ${TIMES.map(
    (
      time,
    ) => `min(${time}_min) AS ${time}_min, max(${time}_max) AS ${time}_max, sum(${time}_sum) AS ${time}_sum,
      sumMap(${time}_values, ${time}_counts).1 AS ${time}_values, sumMap(${time}_values, ${time}_counts).2 AS ${time}_counts`,
  )}
  ${FROM} AND phase = 'measure' GROUP BY name, step, node, outcome, error_code`;

function toCurve(curve?: StoredDistribution): IterationDetails['latencyCurve'] {
  if (!curve?.[0]) return [];
  const [count, min, max, , values] = curve;
  const points = CURVE_PER_MILLION.map((share, index) => ({ share, us: values[index] ?? 0 })).filter(
    ({ share }) => count * (1e6 - share) >= 1e6,
  );
  return [{ share: 0, us: min }, ...points, { share: 1e6, us: max }].map(({ share, us }) => ({
    percentile: share / 1e4,
    ms: toMs(us, curve) as number,
  }));
}

export async function readFigures(
  select: Select,
  hasNodes: boolean,
): Promise<{ figures: FiguresRow[] } & Pick<IterationDetails, 'latencyCurve'>> {
  const rows = await select<FiguresRow & { curve: StoredDistribution }>(
    `SELECT name, step, ${hasNodes ? 'node + 1' : '0'} AS place, sumIf(count, outcome = 'error') AS errors,
      sumIf(count, error_code = '${COMMIT_UNKNOWN}') AS unknown_commits, sumIf(count, outcome = 'rollback') AS rollbacks,
      sum(retries) AS total_retries, sum(deadlocks) AS total_deadlocks, sum(rows) AS total_rows, sum(bytes) AS total_bytes,
      ${TIMES.map((time) => `${distributionSql(time)} AS ${time}`)}, ${distributionSql('latency', CURVE_PER_MILLION)} AS curve
    FROM (${MERGED})
    GROUP BY GROUPING SETS ((step), (step, name)${hasNodes ? ', (step, place)' : ''})
    ORDER BY name, min(position), step, place`,
  );
  return {
    figures: rows.map(({ curve: _, ...row }) => row),
    latencyCurve: toCurve(
      rows.find(({ name, step, place }) => name === '' && step === '' && place === 0)?.curve,
    ),
  };
}

/** Those that have several processes, whose histograms must be merged. */
export async function readWholeAgents(select: Select, processes: AgentRow[]): Promise<AgentFigures[]> {
  if (!processes.some(({ agent }) => agent.includes('/'))) return [];
  const rows = await select<Omit<AgentFigures, 'agent'> & { whole: string }>(
    `SELECT splitByChar('/', agent)[1] AS whole, sumIf(count, outcome = 'error') AS errors, ${distributionSql('latency')} AS latency
    ${FROM} AND ${MEASURED} AND position(agent, '/') > 0 GROUP BY whole`,
  );
  return rows.map(({ whole, ...figures }) => ({ agent: whole, ...figures }));
}

export async function readAgents(select: Select): Promise<AgentRow[]> {
  const [all, measured] = await Promise.all([
    select<Omit<AgentRow, 'errors' | 'latency'>>(
      `SELECT agent, sum(count) AS stored, maxIf(second + 1, phase = 'measure') AS last_second ${FROM} GROUP BY agent ORDER BY agent`,
    ),
    select<AgentFigures>(
      `SELECT agent, sumIf(count, outcome = 'error') AS errors, ${distributionSql('latency')} AS latency
      ${FROM} AND ${MEASURED} GROUP BY agent`,
    ),
  ]);
  const byAgent = new Map(measured.map((row) => [row.agent, row]));
  return all.map((row) => ({ errors: 0, latency: [0, 0, 0, 0, []], ...row, ...byAgent.get(row.agent) }));
}

export function readErrors(select: Select): Promise<ErrorRow[]> {
  return select(
    `SELECT name, error_code, sum(count) AS errors ${FROM} AND ${MEASURED} AND outcome = 'error'
    GROUP BY name, error_code ORDER BY errors DESC, name, error_code`,
  );
}
