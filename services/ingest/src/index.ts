import { type Bus, type Service, STREAMS } from '@benchyard/bus';
import { codecs, unpackSamples } from '@benchyard/contracts';
import { type ClickHouse, storeSamples } from '@benchyard/repository';
import { Intake } from './intake.js';
import { project } from './projection.js';

export async function startIngest(bus: Bus, clickhouse: ClickHouse): Promise<Service> {
  const samples = new Intake(bus, {
    stream: STREAMS.samples,
    // Agents flush together, and ClickHouse wants few large inserts.
    gatherMs: 100,
    decode: ({ data }) => unpackSamples(codecs.sampleBatch.decode(data)),
    weigh: ({ rowCount }) => rowCount,
    maxWeight: 400_000,
    store: (batches) => storeSamples(clickhouse, batches),
  });
  const events = new Intake(bus, {
    stream: STREAMS.events,
    gatherMs: 10,
    decode: ({ data, seq }) => ({ events: codecs.jobCommit.decode(data).events, sequence: seq }),
    weigh: () => 1,
    maxWeight: 500,
    store: (commits) => project(clickhouse, commits),
  });
  await Promise.all([samples.open(), events.open()]);
  return {
    async check() {
      await Promise.all([bus.check(), clickhouse.check()]);
    },
    metrics: () => ({
      benchyard_ingest_rows_total: samples.stored,
      benchyard_ingest_commits_total: events.stored,
    }),
    async stop() {
      await Promise.all([samples.close(), events.close()]);
    },
  };
}
