import type { Iteration } from '@benchyard/contracts';
import type { ClickHouse } from '../clickhouse.js';
import { firstMonthOf } from '../months.js';
import { ReplicaBehind, untilCaughtUp } from '../replication.js';

export const OF_ITERATION = 'run_id = {runId:String} AND iteration = {number:UInt32}';

/** Runs a query in which `OF_ITERATION` stands, and maybe `SINCE_FIRST_MONTH`. */
export type Select = <Row>(query: string, parameters?: Record<string, unknown>) => Promise<Row[]>;

/** How much of an iteration ClickHouse holds. */
export interface Holdings {
  /** Transactions, by their roll-ups. */
  rows: number;
  /** Those, the counters' samples and the servers' records. */
  stored: number;
}

type Place = Pick<Iteration, 'runId' | 'number'> & { startedAtMs?: number };

const BEHIND = 'This replica is behind';

const total = (what: string, table: string): string =>
  `(SELECT ${what} FROM ${table} FINAL WHERE ${OF_ITERATION})`;
const STORED = `${total('sum(count)', 'rollups')} + ${total('count()', 'counter_samples')} + ${total('count()', 'server_records')}`;
export const IS_PRUNED =
  "(SELECT count() FROM run_labels WHERE run_id = {runId:String} AND kind = 'pruned') > 0";

export function selectIn(clickhouse: ClickHouse, { runId, number, startedAtMs }: Place, rows = 0): Select {
  const firstMonth = firstMonthOf(startedAtMs);
  return (query, parameters) => clickhouse.select(query, { runId, number, firstMonth, ...parameters }, rows);
}

/** Takes an answer only from a replica that holds as much. The test is part of the query, so it runs where that does. */
export function selectWhereHeld(clickhouse: ClickHouse, place: Place, { rows, stored }: Holdings): Select {
  const select = selectIn(clickhouse, place, rows);
  return async <Row>(query: string, parameters?: Record<string, unknown>): Promise<Row[]> => {
    const isBehind = query.includes('transaction_batches')
      ? `${STORED} < ${stored} OR (${total('sum(row_count)', 'transaction_batches')} < ${rows} AND NOT (${IS_PRUNED}))`
      : `${STORED} < ${stored}`;
    const guarded = query.replace(OF_ITERATION, `(SELECT throwIf(${isBehind}, '${BEHIND}')) = 0 AND $&`);
    const answer = await untilCaughtUp(
      clickhouse,
      () =>
        select<Row>(guarded, parameters).catch((error) =>
          error.type === 'FUNCTION_THROW_IF_VALUE_IS_NON_ZERO' ? undefined : Promise.reject(error),
        ),
      (result) => result !== undefined,
    );
    if (!answer) throw new ReplicaBehind(place.runId);
    return answer;
  };
}
