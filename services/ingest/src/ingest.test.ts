import { setTimeout as sleep } from 'node:timers/promises';
import { ACK_WAIT_MS, STREAMS } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import { countStored, findRuns, readIterations } from '@benchyard/repository';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addIngest, publishBatch, publishJob, startGate, useEngines } from './engines.suite.js';
import { Projection } from './projection.js';

const engines = useEngines();

const publish = (...batch) => publishBatch(engines.bus, ...batch);
const waiting = async () => (await engines.bus.manager.streams.info(STREAMS.samples)).state.messages;
const consumer = () => engines.bus.manager.consumers.info(STREAMS.samples, 'ingest');
const deliveries = async () => (await consumer()).delivered.consumer_seq;
const stored = (runId) =>
  Promise.all(
    ['transaction_batches', 'rollups'].map(async (table) =>
      (await countStored(engines.clickhouse, table, runId, 1)).get('a'),
    ),
  );
/** As the scheduler asks at the end of an iteration. */
const hurried = (read) =>
  expect.poll(() => engines.bus.nats.publish(subjects.storeNow) ?? read(), { interval: 200 });

test('a batch that comes again, in another group and to another ingest, counts once', async () => {
  const ingests = [await addIngest(engines), await addIngest(engines)];
  for (const numbers of [
    [0, 1],
    [1, 2, 2],
    [0, 1, 2],
  ]) {
    for (const number of numbers) await publish('again', number);
    await Promise.all(ingests.map((ingest) => ingest.catchUp()));
    expect(await waiting()).toBe(0);
  }
  expect(await stored('again')).toEqual([300, 300]);
});

test('small batches of many agents are shared and grouped, and what a killed ingest held is stored', async () => {
  const [killed, ...others] = await Promise.all([1, 2, 3].map(() => addIngest(engines)));
  const startMs = Date.now();
  const round = (number) =>
    Promise.all(
      Array.from({ length: 300 }, (_, index) => publish('many', number, { agent: `a${index}`, rowCount: 3 })),
    );
  await round(0);
  await round(1);
  const before = await deliveries();
  await killed.kill();
  await round(2);
  await expect.poll(waiting, { interval: 250 }).toBe(0);

  // More than the last round's: those of the dead one came again.
  expect((await deliveries()) - before).toBeGreaterThan(300);
  for (const ingest of others) {
    expect(await ingest.metric('rows_total')).toBeGreaterThan(0);
    expect(await ingest.metric('inserts_total')).toBeLessThanOrEqual((Date.now() - startMs) / 5000);
  }
  const [raw, rolledUp] = await Promise.all(
    [
      'count() AS n, sum(transaction_us) AS us FROM transactions',
      'sum(count) AS n, sum(transaction_sum) AS us FROM rollups FINAL',
    ].map((what) => engines.clickhouse.select(`SELECT ${what} WHERE run_id = 'many'`)),
  );
  expect([raw, rolledUp]).toEqual([[{ n: 2700, us: 2700 * 251 }], raw]);
});

test('a batch that is only half stored is not acknowledged, and is whole after the retry', async () => {
  const ingest = await addIngest(engines);
  await engines.clickhouse.command('RENAME TABLE rollups TO away');
  await publish('half', 0);
  await hurried(() => ingest.metric('failures_total')).toBeGreaterThan(0);
  expect(await waiting()).toBe(1);
  await engines.clickhouse.command('RENAME TABLE away TO rollups');
  await hurried(waiting).toBe(0);
  expect(await stored('half')).toEqual([100, 100]);
});

test('while ClickHouse is away, messages stay in the stream, the lag shows, and one line is logged', async () => {
  const gate = await startGate(engines.clickhouseUrl);
  const ingest = await addIngest({ ...engines, clickhouseUrl: gate.url });
  gate.state = 'down';
  await publish('away', 0);
  await hurried(() => ingest.metric('failures_total')).toBeGreaterThan(1);
  const before = await deliveries();
  for (const number of [1, 2]) await publish('away', number);
  await hurried(() => ingest.metric('failures_total')).toBeGreaterThan(4);
  expect([await deliveries(), await ingest.metric('waiting_messages'), ingest.errors.length]).toEqual([
    before,
    3,
    1,
  ]);
  expect(await ingest.metric('lag_seconds')).toBeGreaterThan(1);
  gate.state = 'open';
  await hurried(waiting).toBe(0);
  expect([await stored('away'), await ingest.metric('lag_seconds')]).toEqual([[300, 300], 0]);
});

test('an insert that gets no answer is not delivered again meanwhile, and is given up', async () => {
  const gate = await startGate(engines.clickhouseUrl);
  const ingest = await addIngest({ ...engines, clickhouseUrl: gate.url });
  gate.state = 'silent';
  const before = await deliveries();
  await publish('silent', 0);
  await hurried(deliveries).toBe(before + 1);
  await sleep(ACK_WAIT_MS + 1000);
  expect(await deliveries()).toBe(before + 1);
  // The insert's bytes are lost, so its connection will never answer.
  gate.state = 'open';
  await hurried(waiting).toBe(0);
  expect([await stored('silent'), await ingest.metric('failures_total')]).toEqual([[100, 100], 1]);
});

test('a damaged message holds up no other', async () => {
  await addIngest(engines);
  await engines.bus.store(subjects.samples('damaged'), Buffer.from('not protobuf'));
  await publish('damaged', 0);
  await hurried(() => stored('damaged')).toEqual([100, 100]);
});

test('in any order and among any ingests, a run shows as ended only with its iterations', async () => {
  const { bus, clickhouse } = engines;
  const places = [0, 1, 2, 3, 4, 5, 6, 7, 8];
  const orders = fc.sample(fc.shuffledSubarray(places, { minLength: 9 }), { seed: 10, numRuns: 2 });
  for (const [index, order] of [places.toReversed(), ...orders].entries()) {
    const commits = await publishJob(bus, `order${index}`);
    const ids = [`order${index}run`];
    const projections = [0, 1].map(() => new Projection(bus, clickhouse));
    for (const [turn, place] of order.entries()) {
      await projections[turn % 2].store([commits[place]]);
      if (turn < order.indexOf(7)) continue;
      const shown = [
        ...(await findRuns(clickhouse, { ids, limit: 1 })),
        ...(await readIterations(clickhouse, ids)),
      ];
      expect(shown.map(({ status }) => status)).toEqual(['completed', 'completed', 'completed']);
    }
  }
});
