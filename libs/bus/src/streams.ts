import { subjects } from '@benchyard/contracts';
import { formatBytes, InputError, parseBytes } from '@benchyard/text';
import {
  DiscardPolicy,
  JetStreamApiError,
  type JetStreamManager,
  RetentionPolicy,
  type StreamConfig,
} from '@nats-io/jetstream';
import type { NatsConnection } from '@nats-io/transport-node';
import { patiently } from './patience.js';

export const STREAMS = {
  events: 'BENCHYARD_EVENTS',
  samples: 'BENCHYARD_SAMPLES',
  counters: 'BENCHYARD_COUNTERS',
  snapshots: 'BENCHYARD_SNAPSHOTS',
  files: 'BENCHYARD_FILES',
  handouts: 'BENCHYARD_HANDOUTS',
  journals: 'BENCHYARD_JOURNALS',
  setAside: 'BENCHYARD_SET_ASIDE',
} as const;

/** A batch stays until ingest acknowledges it. A full store refuses new batches and keeps the old. */
const UNTIL_STORED = { retention: RetentionPolicy.Workqueue, discard: DiscardPolicy.New };

type Configuration = Partial<StreamConfig> & { name: string };

const SAMPLES: Configuration = { name: STREAMS.samples, subjects: [subjects.samples('*')], ...UNTIL_STORED };

const CONFIGURATIONS: Configuration[] = [
  { name: STREAMS.events, subjects: [subjects.allEvents], deny_delete: true, deny_purge: true },
  { name: STREAMS.counters, subjects: [subjects.counters('*')], ...UNTIL_STORED },
  { name: STREAMS.snapshots, subjects: [subjects.snapshot('*')], max_msgs_per_subject: 1 },
  { name: STREAMS.files, subjects: [subjects.file('*', '*')], discard: DiscardPolicy.New },
  { name: STREAMS.handouts, subjects: [subjects.handout('*', '*')], discard: DiscardPolicy.New },
  { name: STREAMS.journals, subjects: [subjects.journal('*')], max_msgs_per_subject: 1 },
  {
    name: STREAMS.setAside,
    subjects: [subjects.setAside('*', '*')],
    discard: DiscardPolicy.New,
    max_msgs: 10_000,
  },
];

const DEFAULT_STREAM_BYTES = 2e9;
const LEAST_STREAM_BYTES = 1e7;
/** What each stream that could grow fast may hold, as a share of BENCHYARD_STREAM_SIZE. */
const SHARES: Record<string, number> = {
  [STREAMS.samples]: 1,
  [STREAMS.counters]: 1 / 8,
  [STREAMS.setAside]: 1 / 8,
};

function bytesAsked(): number | undefined {
  const text = process.env.BENCHYARD_STREAM_SIZE?.trim();
  if (!text) return undefined;
  const bytes = parseBytes(text) ?? 0;
  if (bytes >= LEAST_STREAM_BYTES) return bytes;
  throw new InputError(`BENCHYARD_STREAM_SIZE is "${text}": write a size of 10MB or more, such as 4GB.`);
}

/** A cluster says it in the words of another code. */
const lacksRoom = (error: unknown): boolean =>
  error instanceof JetStreamApiError && /insufficient storage/.test(error.message);

function explainRoom(error: unknown, streamBytes: number): never {
  if (!lacksRoom(error)) throw error;
  const total = Object.values(SHARES).reduce((sum, share) => sum + share * streamBytes, 0);
  throw new InputError(
    `NATS cannot reserve ${formatBytes(total)} for Benchyard's streams: give it more disk (max_file_store), or lower --stream-size (BENCHYARD_STREAM_SIZE).`,
  );
}

const STREAM_NOT_FOUND = 10059;

const MAX_REPLICAS = 5;
const REPLICAS_ON_A_CLUSTER = 3;

function replicasAsked(): number | undefined {
  const text = process.env.BENCHYARD_NATS_REPLICAS?.trim();
  if (!text) return undefined;
  if (/^[1-9]$/.test(text) && Number(text) <= MAX_REPLICAS) return Number(text);
  throw new InputError(`BENCHYARD_NATS_REPLICAS is "${text}": write a number from 1 to ${MAX_REPLICAS}.`);
}

/** Of an existing stream it changes only the replicas and size, and only when asked to, so that an operator's limits stand. */
export async function ensureStreams(nats: NatsConnection, manager: JetStreamManager): Promise<void> {
  const { cluster, jetstream } = nats.info ?? {};
  const asked = replicasAsked();
  if (!cluster && !jetstream) throw new Error('JetStream is off');
  if (!cluster && asked && asked > 1)
    throw new InputError(
      `BENCHYARD_NATS_REPLICAS is ${asked}, and NATS is a single server: unset it, or use a cluster.`,
    );
  const replicas = { num_replicas: asked ?? (cluster ? REPLICAS_ON_A_CLUSTER : 1) };
  const sizeAsked = bytesAsked();

  const ensureOfSize = async (configuration: Configuration, streamBytes: number): Promise<void> => {
    const share = SHARES[configuration.name];
    const size = share ? { max_bytes: Math.floor(share * streamBytes) } : undefined;
    const { config, state } = await manager.streams.info(configuration.name).catch((error) => {
      if (error instanceof JetStreamApiError && error.code === STREAM_NOT_FOUND)
        return manager.streams.add({ ...configuration, ...replicas, ...size });
      throw error;
    });
    if (asked && config.num_replicas !== asked) await manager.streams.update(config.name, replicas);
    if (size && sizeAsked && config.max_bytes !== size.max_bytes) {
      // NATS would make the stream fit by removing its oldest messages.
      if (state.bytes <= size.max_bytes) await manager.streams.update(config.name, size);
    }
  };
  // NATS reserves a stream's bound, so on a small server the default gives way.
  const ensure = (configuration: Configuration, streamBytes: number): Promise<number> =>
    patiently(nats, () => ensureOfSize(configuration, streamBytes)).then(
      () => streamBytes,
      (error) =>
        lacksRoom(error) && !sizeAsked && streamBytes > LEAST_STREAM_BYTES
          ? ensure(configuration, Math.max(LEAST_STREAM_BYTES, streamBytes / 4))
          : explainRoom(error, streamBytes),
    );
  // The largest goes first, or the others could take its room.
  const streamBytes = await ensure(SAMPLES, sizeAsked ?? DEFAULT_STREAM_BYTES);
  await Promise.all(CONFIGURATIONS.map((configuration) => ensure(configuration, streamBytes)));
}
