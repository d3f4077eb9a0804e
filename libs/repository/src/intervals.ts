import type { Interval, Iteration } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { distributionSql, type StoredDistribution, toDistribution } from './distribution.js';

const MAX_INTERVALS = 600;

/** Agents send each second's rows as it ends. This is the time that they are given to be stored. */
const LIVE_DELAY_MS = 700;

interface IntervalRow {
  start: number;
  errors: number;
  times: StoredDistribution;
}

function selectIntervals(
  clickhouse: ClickHouse,
  { runId, number }: Iteration,
  seconds: number,
  condition: string,
): Promise<IntervalRow[]> {
  return clickhouse.select<IntervalRow>(
    `SELECT intDiv(second, ${seconds}) * ${seconds} AS start, sumIf(count, outcome = 'error') AS errors, ${distributionSql('latency')} AS times
    FROM rollups FINAL WHERE run_id = {runId:String} AND iteration = {number:UInt32} AND ${condition} GROUP BY start ORDER BY start`,
    { runId, number },
  );
}

function toInterval(second: number, seconds: number, row?: IntervalRow): Interval {
  const { p50, p95, max } = toDistribution(row?.times);
  return {
    second,
    seconds,
    transactions: row?.times[0] ?? 0,
    errors: row?.errors ?? 0,
    p50Ms: p50,
    p95Ms: p95,
    maxMs: max,
  };
}

/** Every interval of the measured phase, idle ones too, and any in which its last transactions finished. */
export async function readTimeline(
  clickhouse: ClickHouse,
  iteration: Iteration,
  measuredSeconds: number,
): Promise<Interval[]> {
  const seconds = Math.max(1, Math.ceil(measuredSeconds / MAX_INTERVALS));
  const rows = await selectIntervals(clickhouse, iteration, seconds, "phase = 'measure'");
  const byStart = new Map(rows.map((row) => [row.start, row]));
  const length = Math.max(
    Math.ceil(measuredSeconds / seconds),
    (rows.at(-1)?.start ?? -seconds) / seconds + 1,
  );
  return Array.from({ length }, (_, index) =>
    toInterval(index * seconds, seconds, byStart.get(index * seconds)),
  );
}

/** The latest whole second of a running iteration, warm-up included, or null before there is one. */
export async function readLiveInterval(
  clickhouse: ClickHouse,
  iteration: Iteration,
  nowMs: number,
): Promise<Interval | null> {
  const { startedAtMs, warmupMs, durationMs } = iteration;
  const second =
    Math.floor(Math.min(nowMs - LIVE_DELAY_MS - startedAtMs - warmupMs, durationMs || Infinity) / 1000) - 1;
  if (second * 1000 < -warmupMs) return null;
  const [row] = await selectIntervals(clickhouse, iteration, 1, `second = ${second}`);
  return toInterval(second, 1, row);
}
