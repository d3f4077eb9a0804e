import { type Bus, counter, type Service, STREAMS } from '@benchyard/bus';
import { type CounterBatch, codecs, subjects, unpackSamples } from '@benchyard/contracts';
import { type ClickHouse, storeCounters, storeSamples } from '@benchyard/repository';
import { Intake } from './intake.js';
import { project } from './projection.js';

/** Long enough for what a killed ingest held to be delivered again. */
const CATCH_UP_PATIENCE_MS = 20_000;

/** ClickHouse would refuse a damaged batch for ever, and its whole group with it. */
function checkCounters(batch: CounterBatch): CounterBatch {
  const isSound = batch.samples.every(
    ({ names, values, seconds }) =>
      names.length === values.length && [seconds, ...values].every(Number.isFinite),
  );
  if (isSound) return batch;
  throw new Error('A counter needs a finite value beside each name.');
}

export async function startIngest(bus: Bus, clickhouse: ClickHouse): Promise<Service> {
  const samples = new Intake(bus, {
    stream: STREAMS.samples,
    // An insert costs nearly the same whatever its size, and on one machine the load pays for it.
    gatherMs: 5000,
    gatherCount: 24,
    decode: ({ data }) => unpackSamples(codecs.sampleBatch.decode(data)),
    weigh: ({ rowCount }) => rowCount,
    maxWeight: 400_000,
    store: (batches) => storeSamples(clickhouse, batches),
  });
  const counters = new Intake(bus, {
    stream: STREAMS.counters,
    gatherMs: 5000,
    gatherCount: 256,
    decode: ({ data }) => checkCounters(codecs.counterBatch.decode(data)),
    weigh: ({ samples }) => samples.length,
    maxWeight: 5000,
    store: (batches) => storeCounters(clickhouse, batches),
  });
  const events = new Intake(bus, {
    stream: STREAMS.events,
    gatherMs: 10,
    gatherCount: 100,
    // Only jobs have a projection.
    decode: ({ data, seq, subject }) => ({
      ...(subject.startsWith(subjects.jobEvents(''))
        ? codecs.jobCommit.decode(data)
        : { jobId: '', events: [] }),
      sequence: seq,
    }),
    weigh: () => 1,
    maxWeight: 500,
    store: (commits) => project(clickhouse, commits),
  });
  const intakes = [samples, counters, events];
  await Promise.all(intakes.map((intake) => intake.open()));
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
    metrics: () => [
      counter('benchyard_ingest_rows_total', 'Transactions stored.', samples.stored),
      counter('benchyard_ingest_counter_samples_total', 'Readings of counters stored.', counters.stored),
      counter('benchyard_ingest_commits_total', 'Commits of the event log projected.', events.stored),
    ],
    async stop() {
      nudges.unsubscribe();
      await Promise.all(intakes.map((intake) => intake.close()));
    },
  };
}
