// What only the raw rows know: who ran a transaction, and which were the slowest.
import type { Iteration, SlowTransaction, UserReport } from '@benchyard/contracts';
import { MEASURED, SUCCEEDED } from '../distribution.js';
import { rawRows } from '../migrations/001-results.js';
import { SINCE_FIRST_MONTH } from '../months.js';
import { IS_PRUNED, OF_ITERATION, type Select } from './scope.js';

export const MAX_USERS_LISTED = 1000;
const SLOWEST_LISTED = 20;

const LATENCY = 'wait_us + transaction_us';
const SHARED = ['user_id', 'phase', 'step', 'outcome', 'wait_us', 'transaction_us', 'rows'] as const;
const WHERE = `WHERE ${OF_ITERATION} AND ${MEASURED}`;

export type UserRow = Omit<UserReport, 'tps'>;

/** None once the raw rows have been removed, since any that came later are only a part. */
export function readUsers(select: Select): Promise<UserRow[]> {
  const ms = (aggregate: string): string => `round(${aggregate}OrNullIf(${LATENCY}, ${SUCCEEDED}) / 1000, 6)`;
  return select(
    `SELECT user_id AS user, toString(any(agent)) AS agent, countIf(${SUCCEEDED}) AS transactions, countIf(outcome = 'error') AS errors,
      sum(rows) AS rows, sum(bytes) AS bytes, ${ms('min')} AS minMs, ${ms('avg')} AS meanMs, ${ms('max')} AS maxMs
    FROM ${rawRows([...SHARED, 'bytes'], SINCE_FIRST_MONTH)} ${WHERE} AND NOT (${IS_PRUNED}) GROUP BY user_id ORDER BY errors DESC, meanMs DESC, user_id LIMIT ${MAX_USERS_LISTED}`,
  );
}

export async function readSlowest(
  select: Select,
  { startedAtMs, warmupMs }: Iteration,
): Promise<SlowTransaction[]> {
  // They can only be in the batches with the highest maxima, so the others are not read.
  const rows = await select<Omit<SlowTransaction, 'startedAt' | 'second'> & { start_us: number }>(
    `SELECT name, user_id AS user, agent, node + 1 AS node, toUnixTimestamp64Micro(started_at) AS start_us,
      (${LATENCY}) / 1000 AS latencyMs, transaction_us / 1000 AS transactionMs, rows,
      if(outcome = 'error', toString(error_code), NULL) AS errorCode
    FROM ${rawRows([...SHARED, 'name', 'node', 'start_us', 'error_code'], SINCE_FIRST_MONTH)}
    ${WHERE} AND (agent, batch) IN (
      SELECT agent, batch FROM rollups WHERE ${OF_ITERATION} AND ${MEASURED}
      GROUP BY agent, batch ORDER BY max(latency_max) DESC, agent, batch LIMIT ${SLOWEST_LISTED}
    ) ORDER BY latencyMs DESC, agent, batch, position LIMIT ${SLOWEST_LISTED}`,
  );
  return rows.map(({ start_us, ...row }) => ({
    ...row,
    startedAt: new Date(Math.floor(start_us / 1000)).toISOString(),
    second: Math.round(start_us / 1000 - startedAtMs - warmupMs) / 1000,
  }));
}
