import { setImmediate } from 'node:timers/promises';
import type { Samples } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { firstMonthOf, SINCE_FIRST_MONTH } from './months.js';
import { nativeBlock } from './native.js';
import { untilCaughtUp } from './replication.js';
import { rollUp } from './rollup.js';

const CHUNK_BYTES = 256 * 1024;
/** A smaller part is cheaper to copy than to write by itself. */
const LARGE_PART_BYTES = 16 * 1024;

const rollupLines = (batch: Samples): Buffer[] =>
  rollUp(batch).map((row) => Buffer.from(`${JSON.stringify(row)}\n`));

/** As the socket takes them, so that a large group is never in memory twice. */
async function* encoded(
  batches: Samples[],
  encode: (batch: Samples) => Uint8Array[],
): AsyncGenerator<Uint8Array> {
  let small: Uint8Array[] = [];
  let bytes = 0;
  for (const batch of batches) {
    for (const part of encode(batch)) {
      const isLarge = part.length >= LARGE_PART_BYTES;
      bytes += part.length;
      if (!isLarge) small.push(part);
      if (!isLarge && bytes < CHUNK_BYTES) continue;
      if (small.length > 0) yield Buffer.concat(small);
      if (isLarge) yield part;
      [small, bytes] = [[], 0];
      // The process may also be serving live figures.
      await setImmediate();
    }
  }
  if (small.length > 0) yield Buffer.concat(small);
}

/** Safe to repeat. Roll-ups go in last, so a batch that has them also has its raw rows. */
export async function storeSamples(clickhouse: ClickHouse, batches: Samples[]): Promise<void> {
  if (batches.length === 0) return;
  // A batch that is delivered again while it waits would be in the group twice.
  const distinct = new Map(
    batches.map((batch) => [
      JSON.stringify([batch.runId, batch.iteration, batch.agent, batch.number]),
      batch,
    ]),
  );
  // Rows that arrive in the table's order need no sorting there.
  const ordered = [...distinct.values()].sort((a, b) =>
    a.agent === b.agent ? a.number - b.number : a.agent < b.agent ? -1 : 1,
  );
  await clickhouse.insertBytes('transaction_batches', 'Native', encoded(ordered, nativeBlock));
  await clickhouse.insertBytes('rollups', 'JSONEachRow', encoded(ordered, rollupLines));
}

/**
 * How many rows ClickHouse holds of each agent in an iteration, warm-up included. Given how many are `expected` in all,
 * it allows for their number, and for a replica that is behind. Given the iteration's start, it reads no earlier month.
 */
export async function countStored(
  clickhouse: ClickHouse,
  table: 'rollups' | 'transaction_batches',
  runId: string,
  iteration: number,
  expected = 0,
  startedAtMs = 0,
): Promise<Map<string, number>> {
  const [total, months] =
    table === 'rollups' ? ['sum(count)', 'true'] : ['sum(row_count)', SINCE_FIRST_MONTH];
  const parameters = { runId, iteration, firstMonth: firstMonthOf(startedAtMs) };
  const query = `SELECT agent, ${total} AS stored FROM ${table} FINAL
    WHERE run_id = {runId:String} AND iteration = {iteration:UInt32} AND ${months} GROUP BY agent`;
  const rows = await untilCaughtUp(
    clickhouse,
    () => clickhouse.select<{ agent: string; stored: number }>(query, parameters, expected),
    (counts) => counts.reduce((sum, { stored }) => sum + stored, 0) >= expected,
  );
  return new Map(rows.map(({ agent, stored }) => [agent, stored]));
}
