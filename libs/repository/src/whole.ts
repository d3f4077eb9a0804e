// All the tables, on their way into a backup and out of one.
import type { ClickHouse } from './clickhouse.js';
import { storeLabels } from './labels.js';
import { type Piece, readPiece, readPiecesOfRun } from './pieces.js';
import { finishDeletions } from './removal.js';
import { OF_RUN, RUN_TABLES, TABLES } from './run-tables.js';

/** Records can have a megabyte each, and ids travel in the URL. */
const RECORDS_AT_ONCE = 500;

/** Roll-ups are read before raw rows, so that each has its rows. Marks of removal come last. */
export const BACKUP_TABLES = [
  'repository_settings',
  'rollups',
  ...RUN_TABLES.filter((table) => table !== 'rollups' && table !== 'run_labels'),
  'run_labels',
];

/** Deleted runs too, whose marks must stay. */
export async function readKnownRunIds(clickhouse: ClickHouse): Promise<string[]> {
  const rows = await clickhouse.select<{ run_id: string }>(
    'SELECT run_id FROM run_records UNION DISTINCT SELECT run_id FROM run_labels',
  );
  return rows.map(({ run_id }) => run_id);
}

async function* readTable(clickhouse: ClickHouse, table: string, runIds: Set<string>): AsyncGenerator<Piece> {
  const { where = '', cut } = TABLES[table] ?? {};
  if (where === '') return yield await readPiece(clickhouse, table, "name != 'restoring'", {});
  const column = where.startsWith(OF_RUN) ? 'run_id' : 'job_id';
  const owners = await clickhouse.select<{ id: string; size: number }>(
    `SELECT ${column} AS id, count() AS size FROM ${table} GROUP BY id ORDER BY id`,
    {},
    Infinity,
  );
  const maxRows = cut?.rows ?? RECORDS_AT_ONCE;
  let group = { ids: [] as string[], rows: 0 };
  async function* readGroup(): AsyncGenerator<Piece> {
    const { ids } = group;
    group = { ids: [], rows: 0 };
    if (ids.length > 0) yield await readPiece(clickhouse, table, `${column} IN {ids:Array(String)}`, { ids });
  }
  for (const { id, size } of owners) {
    if (column === 'run_id' && !runIds.has(id)) continue;
    if (cut && size > maxRows) {
      yield* readPiecesOfRun(clickhouse, table, { runId: id });
      continue;
    }
    if (group.rows + size > maxRows || group.ids.length >= RECORDS_AT_ONCE) yield* readGroup();
    group.ids.push(id);
    group.rows += size;
  }
  yield* readGroup();
}

/** Runs that are not among `runIds` began after the backup did. */
export async function* readAllPieces(clickhouse: ClickHouse, runIds: Set<string>): AsyncGenerator<Piece> {
  for (const table of BACKUP_TABLES) yield* readTable(clickhouse, table, runIds);
}

export async function countRuns(clickhouse: ClickHouse): Promise<number> {
  const [row] = await clickhouse.select<{ runs: number }>('SELECT count() AS runs FROM runs');
  return row?.runs ?? 0;
}

export async function holdsResults(clickhouse: ClickHouse): Promise<boolean> {
  const counts = RUN_TABLES.map((table) => `(SELECT count() FROM ${table})`);
  const [row] = await clickhouse.select<{ held: number }>(`SELECT ${counts.join(' + ')} AS held`);
  return row?.held !== 0;
}

/** A run that went on during its backup has rows that were stored after its log and its roll-ups were read. */
export async function trimRun(clickhouse: ClickHouse, runId: string, lastIteration: number): Promise<void> {
  const parameters = { runId, lastIteration, database: clickhouse.database };
  for (const table of [
    'transaction_batches',
    'rollups',
    'counter_samples',
    'server_records',
    'iteration_summaries',
  ])
    await clickhouse.deleteRows(table, `${OF_RUN} AND iteration > {lastIteration:UInt32}`, parameters);
  // Each replica would judge by its own roll-ups, which may be behind.
  if (clickhouse.isReplicated) return;
  await clickhouse.deleteRows(
    'transaction_batches',
    `${OF_RUN} AND (iteration, agent, batch) NOT IN (SELECT iteration, agent, batch FROM {database:Identifier}.rollups WHERE ${OF_RUN})`,
    parameters,
  );
}

/** Removes what a backup still caught of runs that were deleted or pruned while it was taken. */
export async function redoRemovals(clickhouse: ClickHouse): Promise<void> {
  const marks = await clickhouse.select<{ run_id: string; kind: 'deleted' | 'pruned' }>(
    `SELECT run_id, kind FROM run_labels FINAL WHERE kind IN ('deleted', 'pruned') AND value = 'done' AND (
      run_id IN (SELECT DISTINCT run_id FROM transaction_batches) OR (kind = 'deleted' AND run_id IN (SELECT DISTINCT run_id FROM rollups))
    )`,
    {},
    Infinity,
  );
  await storeLabels(
    clickhouse,
    marks.map((mark) => ({ ...mark, key: '', value: 'begun' })),
  );
  await finishDeletions(clickhouse);
}
