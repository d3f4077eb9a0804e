import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, counter, gauge, type Metric, type Original, type Service, STREAMS } from '@benchyard/bus';
import {
  type Codec,
  type CounterBatch,
  codecs,
  MAX_BATCH_ROWS,
  subjects,
  unpackSamples,
} from '@benchyard/contracts';
import { type ClickHouse, storeCounters, storeSamples } from '@benchyard/repository';
import { openDesk, setAsideMetrics } from './desk.js';
import { Intake } from './intake.js';
import { type Commit, Projection } from './projection.js';

/** Long enough for what a killed ingest held to be delivered again. */
const CATCH_UP_PATIENCE_MS = 20_000;
const LAG_PATIENCE_MS = 1500;

/** ClickHouse would refuse a damaged batch for ever, and its whole group with it. */
function checkCounters(batch: CounterBatch): CounterBatch {
  const isSound = batch.samples.every(
    ({ names, values, seconds }) =>
      names.length === values.length && [seconds, ...values].every(Number.isFinite),
  );
  if (isSound) return batch;
  throw new Error('A counter needs a finite value beside each name.');
}

const OTHER_LOGS: Record<string, Pick<Codec<unknown>, 'decode'>> = {
  [subjects.queueEvents]: codecs.queueCommit,
  [subjects.scheduleEvents]: codecs.scheduleCommit,
  [subjects.profileEvents]: codecs.profileCommit,
  [subjects.captureEvents]: codecs.captureCommit,
  [subjects.jobFileEvents]: codecs.jobFileCommit,
};

/** Only jobs have a projection. The other logs are read so that a bad commit is set aside. */
function decodeCommit({ data, seq: sequence, subject }: Original): Commit {
  if (subject.startsWith(subjects.jobEvents(''))) return { ...codecs.jobCommit.decode(data), sequence };
  OTHER_LOGS[subject]?.decode(data);
  return { jobId: '', events: [], sequence };
}

/** They are of all ingests together. */
async function lagMetrics([stream, intake]: [string, Pick<Intake<unknown>, 'lag'>]): Promise<Metric[]> {
  const lag = await Promise.race([
    intake.lag().catch(() => {}),
    sleep(LAG_PATIENCE_MS, undefined, { ref: false }),
  ]);
  if (!lag) return [];
  const labels = { stream };
  return [
    gauge('benchyard_ingest_waiting_messages', 'Messages that are not stored yet.', [
      { labels, value: lag.messages },
    ]),
    gauge('benchyard_ingest_lag_seconds', 'The age of the oldest of them.', [
      { labels, value: lag.oldestSeconds },
    ]),
  ];
}

export async function startIngest(bus: Bus, clickhouse: ClickHouse): Promise<Service> {
  const probe = (): Promise<void> => clickhouse.check();
  const projection = new Projection(bus, clickhouse);
  const samples = new Intake(bus, {
    kind: 'samples',
    stream: STREAMS.samples,
    // An insert costs nearly the same whatever its size, and on one machine the load pays for it.
    gatherMs: 5000,
    // A load on null:// waits for ingest when it is over twice as far ahead.
    enoughWeight: 6 * MAX_BATCH_ROWS,
    maxWeight: 2_000_000,
    messagesAtOnce: 24,
    decode: ({ data }) => unpackSamples(codecs.sampleBatch.decode(data)),
    weigh: ({ rowCount }) => rowCount,
    store: (batches) => storeSamples(clickhouse, batches),
    probe,
  });
  const counters = new Intake(bus, {
    kind: 'counters',
    stream: STREAMS.counters,
    gatherMs: 5000,
    enoughWeight: 20_000,
    maxWeight: 40_000,
    decode: ({ data }) => checkCounters(codecs.counterBatch.decode(data)),
    weigh: ({ samples }) => samples.length,
    store: (batches) => storeCounters(clickhouse, batches),
    probe,
  });
  const events = new Intake(bus, {
    kind: 'events',
    stream: STREAMS.events,
    gatherMs: 10,
    enoughWeight: 100,
    maxWeight: 200,
    decode: decodeCommit,
    weigh: () => 1,
    store: (commits) => projection.store(commits),
    probe,
  });
  const intakes = [samples, counters, events];
  await Promise.all(intakes.map((intake) => intake.open()));
  const closeDesk = openDesk(bus, clickhouse, { samples, counters, events });
  const nudges = bus.nats.subscribe(subjects.storeNow, {
    callback() {
      samples.hurry();
      counters.hurry();
    },
  });
  return {
    async catchUp() {
      await Promise.all(intakes.map((intake) => intake.catchUp(CATCH_UP_PATIENCE_MS)));
    },
    metrics: async () => [
      counter('benchyard_ingest_rows_total', 'Transactions stored.', samples.stored),
      counter('benchyard_ingest_readings_total', 'Readings of counters stored.', counters.stored),
      counter('benchyard_ingest_commits_total', 'Commits of the event log projected.', events.stored),
      counter(
        'benchyard_ingest_inserts_total',
        'Groups of messages stored.',
        intakes.reduce((sum, { groups }) => sum + groups, 0),
      ),
      counter(
        'benchyard_ingest_failures_total',
        'Inserts and probes that ClickHouse failed.',
        intakes.reduce((sum, { outage }) => sum + outage.failures, 0),
      ),
      ...(await Promise.all(Object.entries({ samples, counters, events }).map(lagMetrics))).flat(),
      ...(await setAsideMetrics(bus)),
    ],
    async stop() {
      nudges.unsubscribe();
      closeDesk();
      await Promise.all(intakes.map((intake) => intake.close()));
    },
  };
}
