import { createHash } from 'node:crypto';
import { type Bus, isStray, STREAMS } from '@benchyard/bus';
import { BENCHYARD_VERSION } from '@benchyard/contracts';
import {
  type ClickHouse,
  countRuns,
  readAllPieces,
  readKnownRunIds,
  readSetting,
  TABLES_VERSION,
} from '@benchyard/repository';
import { InputError } from '@benchyard/text';
import { BACKUP_STREAMS, BACKUP_VERSION, type Header, type Part, type StreamName, toLine } from './format.js';
import { keyCheckOf } from './key.js';
import { RunsInLog } from './runs.js';

export interface BackupOptions {
  secretKey?: string;
  withKey?: boolean;
}

export interface Taken {
  bytes: number;
  runs: number;
  /** Those that had not ended. */
  openRuns: string[];
}

async function* readStream(bus: Bus, stream: StreamName, lastSequence: number): AsyncGenerator<Part> {
  for (let sequence = 0; sequence < lastSequence; ) {
    const message = await bus.next(STREAMS[stream], '>', sequence);
    if (!message || message.seq > lastSequence) return;
    sequence = message.seq;
    // Those of NATS itself are conditions on the first publishing.
    const headers = [...message.header].filter(([name]) => !name.startsWith('Nats-'));
    yield {
      label: {
        stream,
        subject: message.subject,
        ...(headers.length > 0 && { headers }),
        ...(stream === 'events' && isStray(message) && { isStray: true }),
      },
      bytes: message.data,
    };
  }
}

/**
 * The order lets the platform go on meanwhile. A file is stored before the event that names it, and a batch leaves its
 * stream only after it is in the tables, so whatever the log speaks of is found by a later step.
 */
async function* readParts(bus: Bus, clickhouse: ClickHouse, runs: RunsInLog): AsyncGenerator<Part> {
  const known = await readKnownRunIds(clickhouse);
  const ends = new Map<StreamName, number>();
  for (const stream of BACKUP_STREAMS)
    ends.set(stream, (await bus.patiently(() => bus.manager.streams.info(STREAMS[stream]))).state.last_seq);
  for (const [stream, end] of ends)
    for await (const part of readStream(bus, stream, end)) {
      runs.read(part);
      yield part;
    }
  for await (const { table, parquet } of readAllPieces(clickhouse, new Set([...known, ...runs.ids])))
    yield { label: { table }, bytes: parquet };
}

export async function writeBackup(
  bus: Bus,
  clickhouse: ClickHouse,
  { secretKey, withKey }: BackupOptions,
  write: (chunks: Uint8Array[]) => Promise<void>,
): Promise<Taken> {
  if (await readSetting(clickhouse, 'restoring'))
    throw new InputError(
      'A restore into this installation has not finished, so there is nothing whole to back up.',
    );
  const header: Header = {
    benchyardBackup: BACKUP_VERSION,
    tablesVersion: TABLES_VERSION,
    benchyardVersion: BENCHYARD_VERSION,
    takenAt: new Date().toISOString(),
    keyCheck: keyCheckOf(secretKey),
    secretKey: withKey ? secretKey : undefined,
  };
  const hash = createHash('sha256');
  const runs = new RunsInLog();
  let size = 0;
  const add = (...chunks: Uint8Array[]): Promise<void> => {
    for (const chunk of chunks) {
      hash.update(chunk);
      size += chunk.length;
    }
    return write(chunks);
  };
  await add(toLine(header));
  for await (const { label, bytes } of readParts(bus, clickhouse, runs))
    await add(toLine({ ...label, bytes: bytes.length }), bytes);
  await add(toLine({ sha256: hash.copy().digest('hex') }));
  return { bytes: size, runs: await countRuns(clickhouse), openRuns: [...runs.open.keys()] };
}
