import { type Bus, type Service, STREAMS } from '@benchyard/bus';
import { codecs, subjects, unpackSamples } from '@benchyard/contracts';
import { type ClickHouse, storeSamples } from '@benchyard/repository';
import { Intake } from './intake.js';
import { project } from './projection.js';

/** Long enough for what a killed ingest held to be delivered again. */
const CATCH_UP_PATIENCE_MS = 20_000;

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
  const events = new Intake(bus, {
    stream: STREAMS.events,
    gatherMs: 10,
    gatherCount: 100,
    decode: ({ data, seq }) => ({ ...codecs.jobCommit.decode(data), sequence: seq }),
    weigh: () => 1,
    maxWeight: 500,
    store: (commits) => project(clickhouse, commits),
  });
  await Promise.all([samples.open(), events.open()]);
  const nudges = bus.nats.subscribe(subjects.storeNow, { callback: () => samples.hurry() });
  return {
    async catchUp() {
      await Promise.all([samples.catchUp(CATCH_UP_PATIENCE_MS), events.catchUp(CATCH_UP_PATIENCE_MS)]);
    },
    async check() {
      await Promise.all([bus.check(), clickhouse.check()]);
    },
    metrics: () => ({
      benchyard_ingest_rows_total: samples.stored,
      benchyard_ingest_commits_total: events.stored,
    }),
    async stop() {
      nudges.unsubscribe();
      await Promise.all([samples.close(), events.close()]);
    },
  };
}
