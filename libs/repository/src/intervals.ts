import type { Interval, Iteration } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { distributionSql, MEASURED, type StoredDistribution, toDistribution } from './distribution.js';

const MAX_INTERVALS = 600;

interface IntervalRow {
  start: number;
  errors: number;
  times: StoredDistribution;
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
  { runId, number }: Iteration,
  measuredSeconds: number,
): Promise<Interval[]> {
  const seconds = Math.max(1, Math.ceil(measuredSeconds / MAX_INTERVALS));
  const rows = await clickhouse.select<IntervalRow>(
    `SELECT intDiv(second, ${seconds}) * ${seconds} AS start, sumIf(count, outcome = 'error') AS errors, ${distributionSql('latency')} AS times
    FROM rollups FINAL WHERE run_id = {runId:String} AND iteration = {number:UInt32} AND ${MEASURED} GROUP BY start ORDER BY start`,
    { runId, number },
  );
  const byStart = new Map(rows.map((row) => [row.start, row]));
  const length = Math.max(
    Math.ceil(measuredSeconds / seconds),
    (rows.at(-1)?.start ?? -seconds) / seconds + 1,
  );
  return Array.from({ length }, (_, index) =>
    toInterval(index * seconds, seconds, byStart.get(index * seconds)),
  );
}
