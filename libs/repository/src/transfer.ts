// A run's rows as Parquet, on their way out of ClickHouse and into another.
import type { Run } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { readLabels, storeLabels } from './labels.js';
import { type Piece, readPiecesOfRun } from './pieces.js';
import { finishDeletions } from './removal.js';
import { OF_RUN, RUN_TABLES } from './run-tables.js';

export async function* readPieces(clickhouse: ClickHouse, { id: runId, jobId }: Run): AsyncGenerator<Piece> {
  const hasRawRows = async (): Promise<boolean> => (await readLabels(clickhouse, [runId]))(runId).hasRawRows;
  const hadRawRows = await hasRawRows();
  for (const table of RUN_TABLES)
    if (table !== 'transaction_batches' || hadRawRows)
      yield* readPiecesOfRun(clickhouse, table, { runId, jobId });
  if (hadRawRows !== (await hasRawRows()))
    throw new Error(`Rows of run ${runId} were removed while it was read.`);
}

/** Safe to repeat. */
export async function storePieces(
  clickhouse: ClickHouse,
  runId: string,
  pieces: AsyncIterable<Piece>,
): Promise<void> {
  await finishDeletions(clickhouse);
  for await (const { table, parquet } of pieces) await clickhouse.insertBytes(table, 'Parquet', [parquet]);
  await storeLabels(clickhouse, [{ run_id: runId, kind: 'deleted', key: '', value: '' }]);
}

/** The rows of the view `transactions`, warm-up included, as one file. */
export function readRawRows(clickhouse: ClickHouse, runId: string): AsyncGenerator<Buffer> {
  return clickhouse.selectParquet(
    `SELECT * REPLACE (toString(phase) AS phase, toString(outcome) AS outcome) FROM transactions WHERE ${OF_RUN}`,
    { runId },
  );
}
