import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Bus, createLogger, STREAMS } from '@benchyard/bus';
import { allocateColumns, codecs, packColumns, subjects } from '@benchyard/contracts';
import { startClickHouse, startNats } from '@benchyard/embedded';
import { countStored, openRepository } from '@benchyard/repository';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startIngest } from './index.js';

let folder, engines, bus, clickhouse, services;

async function publish(runId, number) {
  const columns = allocateColumns(100);
  columns.transaction_us.fill(250);
  const batch = {
    formatVersion: 1,
    runId,
    iteration: 1,
    agent: 'a',
    number,
    measureStartUs: 1.8e15,
    baseUs: 1.8e15,
    rowCount: 100,
    names: ['n'],
    steps: [''],
    errorCodes: [''],
    columns: packColumns(columns, 100),
  };
  await bus.store(subjects.samples(runId), codecs.sampleBatch.encode(batch));
}

const waiting = async () => (await bus.manager.streams.info(STREAMS.samples)).state.messages;
const stored = (runId) =>
  Promise.all(
    ['transaction_rows', 'rollups'].map(async (table) =>
      (await countStored(clickhouse, table, runId, 1)).get('a'),
    ),
  );

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'benchyard-ingest-'));
  engines = await Promise.all([startNats(join(folder, 'nats')), startClickHouse(join(folder, 'clickhouse'))]);
  bus = await Bus.connect(engines[0].url, createLogger('silent'));
  clickhouse = await openRepository(engines[1].url);
  services = [await startIngest(bus, clickhouse), await startIngest(bus, clickhouse)];
});

afterAll(async () => {
  await Promise.all(services.map((service) => service.stop()));
  await Promise.all([bus.close(), clickhouse.close()]);
  await Promise.all(engines.map((engine) => engine.stop()));
  await rm(folder, { recursive: true });
});

test('a batch that comes again, in another group and to another ingest, counts once', async () => {
  for (const numbers of [
    [0, 1],
    [1, 2, 2],
    [0, 1, 2],
  ]) {
    for (const number of numbers) await publish('again', number);
    await Promise.all(services.map((service) => service.catchUp()));
    expect(await waiting()).toBe(0);
  }
  expect(await stored('again')).toEqual([300, 300]);
});

test('a batch that is only half stored is not acknowledged, and is whole after the retry', async () => {
  await clickhouse.command('RENAME TABLE rollups TO away');
  await publish('half', 0);
  await expect
    .poll(async () => (await bus.manager.consumers.info(STREAMS.samples, 'ingest')).num_redelivered)
    .toBe(1);
  expect(await waiting()).toBe(1);
  await clickhouse.command('RENAME TABLE away TO rollups');
  await expect.poll(waiting).toBe(0);
  expect(await stored('half')).toEqual([100, 100]);
});

test('a damaged message holds up no other', async () => {
  await bus.store(subjects.samples('damaged'), Buffer.from('not protobuf'));
  await publish('damaged', 0);
  await expect.poll(() => stored('damaged')).toEqual([100, 100]);
});
