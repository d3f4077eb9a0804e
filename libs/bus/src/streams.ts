import { subjects } from '@benchyard/contracts';
import {
  DiscardPolicy,
  JetStreamApiError,
  type JetStreamManager,
  RetentionPolicy,
  type StreamConfig,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';

export const STREAMS = {
  events: 'BENCHYARD_EVENTS',
  samples: 'BENCHYARD_SAMPLES',
  counters: 'BENCHYARD_COUNTERS',
  work: 'BENCHYARD_WORK',
  snapshots: 'BENCHYARD_SNAPSHOTS',
  files: 'BENCHYARD_FILES',
  journals: 'BENCHYARD_JOURNALS',
} as const;

/** A batch stays until ingest acknowledges it. A full store refuses new batches and keeps the old. */
const UNTIL_STORED = { retention: RetentionPolicy.Workqueue, discard: DiscardPolicy.New };

const CONFIGURATIONS: (Partial<StreamConfig> & { name: string })[] = [
  { name: STREAMS.events, subjects: [subjects.allEvents], deny_delete: true, deny_purge: true },
  { name: STREAMS.samples, subjects: [subjects.samples('*')], ...UNTIL_STORED },
  { name: STREAMS.counters, subjects: [subjects.counters('*')], ...UNTIL_STORED },
  { name: STREAMS.work, subjects: [subjects.orders('*'), subjects.replies('*')], max_age: nanos(3_600_000) },
  { name: STREAMS.snapshots, subjects: [subjects.snapshot('*')], max_msgs_per_subject: 1 },
  { name: STREAMS.files, subjects: [subjects.file('*', '*')], discard: DiscardPolicy.New },
  { name: STREAMS.journals, subjects: [subjects.journal('*')], max_msgs_per_subject: 1 },
];

const STREAM_NOT_FOUND = 10059;

/** Leaves an existing stream alone, so that an operator's replicas and limits stand. */
export async function ensureStreams(manager: JetStreamManager): Promise<void> {
  await Promise.all(
    CONFIGURATIONS.map((configuration) =>
      manager.streams.info(configuration.name).catch((error) => {
        if (error instanceof JetStreamApiError && error.code === STREAM_NOT_FOUND)
          return manager.streams.add(configuration);
        throw error;
      }),
    ),
  );
}
