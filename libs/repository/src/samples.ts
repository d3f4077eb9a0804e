import { setImmediate } from 'node:timers/promises';
import type { Samples } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { nativeBlock } from './native.js';
import { untilCaughtUp } from './replication.js';
import { rollUp } from './rollup.js';

const CHUNK_BYTES = 256 * 1024;

const rollupLines = (batch: Samples): Buffer =>
  Buffer.from(
    `${rollUp(batch)
      .map((row) => JSON.stringify(row))
      .join('\n')}\n`,
  );

/** As the socket takes them, so that a large group is never in memory twice. */
async function* encoded(batches: Samples[], encode: (batch: Samples) => Buffer): AsyncGenerator<Buffer> {
  let [parts, bytes]: [Buffer[], number] = [[], 0];
  for (const [index, batch] of batches.entries()) {
    const part = encode(batch);
    parts.push(part);
    bytes += part.length;
    if (bytes < CHUNK_BYTES && index < batches.length - 1) continue;
    yield parts.length === 1 ? part : Buffer.concat(parts);
    [parts, bytes] = [[], 0];
    // The process may also be serving live figures.
    await setImmediate();
  }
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
  await clickhouse.insertBytes('transaction_rows', 'Native', encoded(ordered, nativeBlock));
  await clickhouse.insertBytes('rollups', 'JSONEachRow', encoded(ordered, rollupLines));
}

/**
 * How many rows ClickHouse holds of each agent in an iteration, warm-up included. Given how many are `expected` in all,
 * it allows for their number, and for a replica that is behind.
 */
export async function countStored(
  clickhouse: ClickHouse,
  table: 'rollups' | 'transaction_rows',
  runId: string,
  iteration: number,
  expected = 0,
): Promise<Map<string, number>> {
  const query = `SELECT agent, ${table === 'rollups' ? 'sum(count)' : 'count()'} AS stored FROM ${table} FINAL
    WHERE run_id = {runId:String} AND iteration = {iteration:UInt32} GROUP BY agent`;
  const rows = await untilCaughtUp(
    clickhouse,
    () => clickhouse.select<{ agent: string; stored: number }>(query, { runId, iteration }, expected),
    (counts) => counts.reduce((sum, { stored }) => sum + stored, 0) >= expected,
  );
  return new Map(rows.map(({ agent, stored }) => [agent, stored]));
}
