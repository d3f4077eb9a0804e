// Deleting runs, and removing raw rows that are past their time. A run is marked before its rows go, so that
// nobody is shown half of one, and a crash leaves work that the next start finishes.
import type { Retention } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { storeLabels } from './labels.js';
import { readIterations } from './records.js';
import { RUN_TABLES } from './run-tables.js';
import { readSetting, writeSetting } from './settings.js';
import { readSummaries } from './summary/summary.js';

/** Each run's id travels in the URL. */
const MAX_AT_ONCE = 1000;
const OF_RUNS = 'run_id IN {runIds:Array(String)}';

type Removal = 'deleted' | 'pruned';

const TABLES: Record<Removal, string[]> = {
  pruned: ['transaction_batches'],
  deleted: RUN_TABLES.filter((table) => table !== 'job_records'),
};

function mark(clickhouse: ClickHouse, runIds: string[], kind: Removal, value: string): Promise<void> {
  return storeLabels(
    clickhouse,
    runIds.map((run_id) => ({ run_id, kind, key: '', value })),
  );
}

/** A job that still runs may yet make a run that needs them. */
async function deleteUnusedJobs(clickhouse: ClickHouse, runIds: string[]): Promise<void> {
  const jobs = await clickhouse.select<{ job_id: string }>(
    `SELECT DISTINCT job_id FROM job_records WHERE event = 'ended' AND job_id NOT IN (SELECT job_id FROM runs)
    AND job_id IN (SELECT JSONExtractString(record, 'jobId') FROM run_records WHERE ${OF_RUNS})`,
    { runIds },
  );
  if (jobs.length === 0) return;
  for (const table of ['message_records', 'job_records'])
    await clickhouse.deleteRows(table, 'job_id IN {jobIds:Array(String)}', {
      jobIds: jobs.map(({ job_id }) => job_id),
    });
}

async function removeRows(clickhouse: ClickHouse, all: string[], kind: Removal): Promise<void> {
  for (let first = 0; first < all.length; first += MAX_AT_ONCE) {
    const runIds = all.slice(first, first + MAX_AT_ONCE);
    if (kind === 'deleted') await deleteUnusedJobs(clickhouse, runIds);
    const conditionOf = (table: string): string =>
      table === 'run_labels' ? `${OF_RUNS} AND kind != 'deleted'` : OF_RUNS;
    await Promise.all(
      TABLES[kind].map((table) => clickhouse.deleteRows(table, conditionOf(table), { runIds })),
    );
    await mark(clickhouse, runIds, kind, 'done');
  }
}

/** The mark stays, so that projecting the event log again does not bring a run back. */
export async function deleteRuns(clickhouse: ClickHouse, runIds: string[]): Promise<void> {
  await mark(clickhouse, runIds, 'deleted', 'begun');
  await removeRows(clickhouse, runIds, 'deleted');
}

export async function finishDeletions(clickhouse: ClickHouse): Promise<void> {
  const begun = await clickhouse.select<{ kind: Removal; runIds: string[] }>(
    `SELECT kind, groupArray(run_id) AS runIds FROM run_labels FINAL
    WHERE kind IN ('deleted', 'pruned') AND value = 'begun' GROUP BY kind`,
  );
  for (const { kind, runIds } of begun) await removeRows(clickhouse, runIds, kind);
}

export async function readRetention(clickhouse: ClickHouse): Promise<Retention> {
  return { days: JSON.parse((await readSetting(clickhouse, 'raw_rows_days')) ?? 'null') };
}

export function setRetention(clickhouse: ClickHouse, { days }: Retention): Promise<void> {
  return writeSetting(clickhouse, 'raw_rows_days', JSON.stringify(days));
}

/** Gives the runs whose raw rows it removed. */
export async function applyRetention(clickhouse: ClickHouse, nowMs = Date.now()): Promise<string[]> {
  const { days } = await readRetention(clickhouse);
  if (days === null) return [];
  const due = await clickhouse.select<{ run_id: string }>(
    'SELECT run_id FROM runs WHERE has_raw_rows AND toUnixTimestamp64Milli(ended_at) <= {endMs:Int64} ORDER BY started_at',
    { endMs: Math.round(nowMs - days * 86_400_000) },
  );
  const runIds = due.map(({ run_id }) => run_id);
  if (runIds.length === 0) return [];
  // An iteration that was cut off has no summary yet.
  for (const runId of runIds)
    await readSummaries(clickhouse, await readIterations(clickhouse, [runId]), true);
  await mark(clickhouse, runIds, 'pruned', 'begun');
  await removeRows(clickhouse, runIds, 'pruned');
  return runIds;
}
