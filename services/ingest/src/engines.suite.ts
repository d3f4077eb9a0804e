// What the tests of ingest share: real servers, and batches and commits to feed them.
import { once } from 'node:events';
import { mkdtemp, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bus, createLogger } from '@benchyard/bus';
import { allocateColumns, codecs, packColumns, subjects } from '@benchyard/contracts';
import { startClickHouse, startNats } from '@benchyard/embedded';
import { openRepository } from '@benchyard/repository';
import { afterAll, beforeAll, onTestFinished } from 'vitest';
import { startIngest } from './index.js';

export function useEngines() {
  const own = {};
  let folder, engines;
  beforeAll(async () => {
    folder = await mkdtemp(join(tmpdir(), 'benchyard-ingest-'));
    engines = await Promise.all([
      startNats(join(folder, 'nats')),
      startClickHouse(join(folder, 'clickhouse')),
    ]);
    own.folder = folder;
    /** An empty NATS and database, until the end of the test. */
    own.another = async (name) => {
      const nats = await startNats(join(folder, name));
      const clickhouseUrl = `${own.clickhouseUrl}/${name}`;
      const [bus, clickhouse] = await Promise.all([
        Bus.connect(nats.url, createLogger('silent')),
        openRepository(clickhouseUrl),
      ]);
      onTestFinished(async () => {
        await Promise.all([bus.close(), clickhouse.close()]);
        await nats.stop();
      });
      return { bus, clickhouse, natsUrl: nats.url, clickhouseUrl };
    };
    [own.natsUrl, own.clickhouseUrl] = engines.map(({ url }) => url);
    own.bus = await Bus.connect(own.natsUrl, createLogger('silent'));
    // As when a deployment's services all start at once.
    const opened = await Promise.all([1, 2, 3].map(() => openRepository(own.clickhouseUrl)));
    own.clickhouse = opened.pop();
    await Promise.all(opened.map((other) => other.close()));
  });
  afterAll(async () => {
    await Promise.all([own.bus.close(), own.clickhouse.close()]);
    await Promise.all(engines.map((engine) => engine.stop()));
    await rm(folder, { recursive: true });
  });
  return own;
}

/** With connections of its own, until the end of the test. */
export async function addIngest({ natsUrl, clickhouseUrl }) {
  const errors = [];
  const logger = createLogger('silent');
  logger.child = () => ({ error: (_, message) => errors.push(message), info() {} });
  const [bus, clickhouse] = await Promise.all([Bus.connect(natsUrl, logger), openRepository(clickhouseUrl)]);
  const service = await startIngest(bus, clickhouse);
  onTestFinished(async () => {
    await service.stop();
    await Promise.all([bus.close(), clickhouse.close()]);
  });
  const metric = async (name) =>
    (await service.metrics())
      .filter((found) => found.name === `benchyard_ingest_${name}`)
      .flatMap(({ values }) => values)
      .find(({ labels }) => (labels.stream ?? 'samples') === 'samples')?.value;
  return { ...service, errors, metric, kill: () => bus.nats.close() };
}

/** While its `state` is `silent`, bytes are lost, and while it is `down`, connections are cut. */
export async function startGate(clickhouseUrl) {
  const url = new URL(clickhouseUrl);
  const port = Number(url.port);
  const gate = { state: 'open' };
  const server = createServer((near) => {
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ])
      from
        .on('data', (bytes) =>
          gate.state === 'down' ? to.destroy() : gate.state === 'open' && to.write(bytes),
        )
        .on('close', () => to.destroy())
        .on('error', () => {});
  }).listen(0, '127.0.0.1');
  await once(server.unref(), 'listening');
  url.port = String(server.address().port);
  return Object.assign(gate, { url: url.href });
}

/** Each of its rows takes 250 µs more than `number`. */
export function publishBatch(bus, runId, number, { agent = 'a', rowCount = 100 } = {}) {
  const columns = allocateColumns(rowCount);
  columns.transaction_us.fill(250 + number);
  columns.phase.fill(1);
  const batch = {
    ...{ formatVersion: 1, runId, iteration: 1, agent, number, measureStartUs: 1.8e15, baseUs: 1.8e15 },
    ...{ rowCount, names: ['n'], steps: [''], errorCodes: [''], columns: packColumns(columns, rowCount) },
  };
  return bus.store(subjects.samples(runId), codecs.sampleBatch.encode(batch));
}

/** Appends a job of one run with two iterations, and gives its commits. */
export async function publishJob(bus, jobId, { tags = [], upTo = Infinity } = {}) {
  const runId = `${jobId}run`;
  const run = { id: runId, jobId, name: jobId, kind: 'mix', tags, startedAtMs: 1.8e12 };
  const events = [
    { jobSubmitted: { name: jobId, document: '{}' } },
    { runStarted: { ...run, status: 'running' } },
    ...[1, 2].flatMap((number) => [
      { iterationStarted: { runId, number, status: 'running' } },
      { iterationEnded: { runId, number, status: 'completed', measuredMs: 1000 } },
    ]),
    { messageLogged: { runId, source: 'a', text: 'done' } },
    { runEnded: { ...run, status: 'completed', endedAtMs: 1.9e12 } },
    { jobEnded: { status: 'completed' } },
  ];
  const commits = [];
  for (const event of events.slice(0, upTo)) {
    const bytes = codecs.jobCommit.encode({ formatVersion: 1, jobId, events: [{ atMs: 1, ...event }] });
    const { seq } = await bus.jetstream.publish(subjects.jobEvents(jobId), bytes);
    commits.push({ ...codecs.jobCommit.decode(bytes), sequence: seq });
  }
  return commits;
}
