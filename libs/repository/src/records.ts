// Jobs, runs, iterations and messages, projected from the event log.
import {
  type Codec,
  codecs,
  type Iteration,
  type JobEnded,
  type JobOfRun,
  type JobSubmitted,
  type LoggedMessage,
  type Run,
  type RunMessage,
} from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import { firstTagRows } from './labels.js';

/** Of two records of one thing, the one with the higher version stands, in whatever order they come. */
export interface Versioned<Record> {
  record: Record;
  version: number;
}

export interface JobRecord {
  jobId: string;
  event: 'submitted' | 'ended';
  record: JobSubmitted | JobEnded;
}

type Row = Record<string, unknown>;

export function jobRow({ jobId, event, record }: JobRecord): Row {
  return { job_id: jobId, event, record: JSON.stringify(record) };
}

export async function readJob(clickhouse: ClickHouse, { jobId, step }: Run): Promise<JobOfRun | null> {
  const [row] = await clickhouse.select<{ record: string }>(
    "SELECT record FROM job_records WHERE job_id = {jobId:String} AND event = 'submitted' LIMIT 1",
    { jobId },
  );
  if (!row) return null;
  const { benchyardVersion, document, seed }: JobSubmitted = JSON.parse(row.record);
  return { benchyardVersion, step, document: { ...JSON.parse(document), seed } };
}

export function runRow({ record, version }: Versioned<Run>): Row {
  return { run_id: record.id, started_at_ms: record.startedAtMs, record: JSON.stringify(record), version };
}

export function iterationRow({ record, version }: Versioned<Iteration>): Row {
  return { run_id: record.runId, iteration: record.number, record: JSON.stringify(record), version };
}

export type StoredMessage = LoggedMessage & { jobId: string; atMs: number; position: number };

export function messageRow({
  record: { jobId, runId, atMs, ...rest },
  version,
}: Versioned<StoredMessage>): Row {
  return { job_id: jobId, run_id: runId, at_ms: atMs, version, ...rest };
}

export function storeJobs(clickhouse: ClickHouse, jobs: JobRecord[]): Promise<void> {
  return clickhouse.insertRows('job_records', jobs.map(jobRow));
}

export async function storeRuns(clickhouse: ClickHouse, runs: Versioned<Run>[]): Promise<void> {
  await clickhouse.insertRows('run_labels', firstTagRows(runs.map(({ record }) => record)));
  await clickhouse.insertRows('run_records', runs.map(runRow));
}

export function storeIterations(clickhouse: ClickHouse, iterations: Versioned<Iteration>[]): Promise<void> {
  return clickhouse.insertRows('iteration_records', iterations.map(iterationRow));
}

export function storeMessages(clickhouse: ClickHouse, messages: Versioned<StoredMessage>[]): Promise<void> {
  return clickhouse.insertRows('message_records', messages.map(messageRow));
}

export async function readMessages(clickhouse: ClickHouse, { id, jobId }: Run): Promise<RunMessage[]> {
  const rows = await clickhouse.select<{ at_ms: number; source: string; text: string }>(
    `SELECT at_ms, source, text FROM message_records FINAL
    WHERE job_id = {jobId:String} AND run_id IN ({id:String}, '') ORDER BY version, position`,
    { id, jobId },
  );
  return rows.map(({ at_ms, source, text }) => ({ at: new Date(at_ms).toISOString(), source, text }));
}

/** Going through its codec gives a record the defaults of fields that were added after it was stored. */
async function readRecords<Record>(
  clickhouse: ClickHouse,
  { encode, decode }: Codec<Record>,
  from: string,
  parameters: { [name: string]: unknown },
): Promise<Record[]> {
  const rows = await clickhouse.select<{ record: string }>(`SELECT record FROM ${from}`, parameters);
  return rows.map(({ record }) => decode(encode(JSON.parse(record))));
}

/** Newest first. `condition` is over the columns of the view `runs`. */
export function readRuns(
  clickhouse: ClickHouse,
  condition: string,
  parameters: { [name: string]: unknown },
  { limit, offset = 0 }: { limit: number; offset?: number },
): Promise<Run[]> {
  return readRecords(
    clickhouse,
    codecs.run,
    `run_records FINAL WHERE run_id IN (
      SELECT run_id FROM runs WHERE ${condition} ORDER BY started_at DESC, run_id LIMIT {limit:UInt32} OFFSET {offset:UInt32}
    ) ORDER BY started_at_ms DESC, run_id`,
    { ...parameters, limit, offset },
  );
}

export function readIterations(clickhouse: ClickHouse, runIds: string[]): Promise<Iteration[]> {
  return readRecords(
    clickhouse,
    codecs.iteration,
    'iteration_records FINAL WHERE run_id IN {runIds:Array(String)} ORDER BY run_id, iteration',
    { runIds },
  );
}
