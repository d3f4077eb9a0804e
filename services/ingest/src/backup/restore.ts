import { type Bus, EventLog, Inbox, STREAMS } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import {
  type ClickHouse,
  holdsResults,
  readSetting,
  redoRemovals,
  trimRun,
  writeSetting,
} from '@benchyard/repository';
import { InputError, messageOf } from '@benchyard/text';
import { type Rebuilt, rebuild } from '../rebuild.js';
import type { Part } from './format.js';
import type { BackupFile } from './read.js';
import { RunsInLog } from './runs.js';

async function logState(bus: Bus): Promise<{ messages: number; last_seq: number }> {
  return (await bus.patiently(() => bus.manager.streams.info(STREAMS.events))).state;
}

/** A scheduler would start the jobs of the log as it came in. */
async function requireStopped(bus: Bus): Promise<void> {
  if (await bus.isAnswered(subjects.servicePing))
    throw new InputError(
      'Benchyard is running there. Stop "benchyard up" and every "benchyard serve" but agents, and restore again.',
    );
}

/** From here on no service starts, until this backup has been restored to its end. */
async function claim(bus: Bus, clickhouse: ClickHouse, { sha256 }: BackupFile): Promise<void> {
  const begun = await readSetting(clickhouse, 'restoring');
  if (begun && begun !== sha256)
    throw new InputError(
      'The restore of another backup has begun there. Finish it with that file, or choose an empty destination.',
    );
  if (!begun) {
    const held = [
      ...((await logState(bus)).messages > 0 ? ['its event log has entries'] : []),
      ...((await holdsResults(clickhouse)) ? [`the database "${clickhouse.database}" has results`] : []),
    ];
    if (held.length > 0)
      throw new InputError(
        `The destination is not empty: ${held.join(', and ')}. Nothing was restored. Choose a new data folder, or an empty NATS account and database. To add runs, use "benchyard export" and "import".`,
      );
    await requireStopped(bus);
    await writeSetting(clickhouse, 'restoring', sha256);
  }
  await requireStopped(bus);
}

/** The log cannot be emptied, so a repeat goes on after the commits that are there. */
async function openLog(
  bus: Bus,
): Promise<(subject: string, bytes: Uint8Array, isStray?: boolean) => Promise<void>> {
  const { messages, last_seq } = await logState(bus);
  const lastOf = new Map<string, number>();
  let sequence = last_seq - messages;
  return async (subject, bytes, isStray) => {
    const put = async (): Promise<number | undefined> => {
      if (!isStray) return new EventLog(bus).append(subject, bytes, lastOf.get(subject) ?? 0);
      await bus.store(subject, bytes);
      return (await logState(bus)).last_seq;
    };
    if (++sequence > last_seq && (await put()) !== sequence)
      throw new Error('Something else is writing to the event log.');
    lastOf.set(subject, sequence);
  };
}

async function copy(bus: Bus, clickhouse: ClickHouse, backup: BackupFile): Promise<RunsInLog> {
  // What an earlier attempt left. Batches may come twice, and agents may be sending some from their spools.
  for (const stream of [STREAMS.files, STREAMS.setAside]) await bus.purge(stream, { filter: '>' });
  const append = await openLog(bus);
  const store = ({ label, bytes }: Part): Promise<void> => {
    if ('table' in label) return clickhouse.insertBytes(label.table, 'Parquet', [bytes]);
    return label.stream === 'events'
      ? append(label.subject, bytes, label.isStray)
      : bus.store(label.subject, bytes, label.headers);
  };
  const runs = new RunsInLog();
  for await (const part of backup.parts()) {
    runs.read(part);
    await store(part);
  }
  return runs;
}

/** `halt` ends the jobs and pauses the schedules. Like every step here, it must be safe to repeat. */
export async function restoreBackup<Halted>(
  bus: Bus,
  clickhouse: ClickHouse,
  backup: BackupFile,
  halt: () => Promise<Halted>,
): Promise<Halted & Pick<Rebuilt, 'jobs' | 'skipped'>> {
  await claim(bus, clickhouse, backup);
  try {
    const runs = await copy(bus, clickhouse, backup);
    for (const [runId, iteration] of runs.open) await trimRun(clickhouse, runId, iteration);
    const halted = await halt();
    await redoRemovals(clickhouse);
    // The tables were read after the log, and a log that had gaps has other sequences now.
    const { jobs, skipped } = await rebuild(bus, clickhouse);
    await new Inbox(bus, STREAMS.events, 'ingest').startAfter((await logState(bus)).last_seq);
    await writeSetting(clickhouse, 'restoring', '');
    return { ...halted, jobs, skipped };
  } catch (error) {
    const cause = messageOf(error).trim();
    // No ingest empties the streams meanwhile, and each attempt adds its batches.
    const more = /maximum bytes exceeded/.test(cause) ? ' and a larger BENCHYARD_STREAM_SIZE' : '';
    throw new Error(`The restore did not finish (${cause}). Run it again with the same file${more}.`);
  }
}
