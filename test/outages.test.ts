// NATS, ingest and ClickHouse go away under a load, and every row is there afterwards, once.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Bus, createLogger, EventLog } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { Deployment } from './support/deployment.js';
import { beginLoad, endOf, jobOf, reportOf, seldom, waitsFor } from './support/loads.js';
import { warningsOf } from './support/sandbox.js';

const d = new Deployment();
const spool = join(d.box.folder, 'spool');

const spooled = () => readdirSync(spool, { recursive: true }).filter((name) => /\.spool1$/.test(name));

beforeAll(async () => {
  await d.start();
  await Promise.all([
    d.serve('platform', ['scheduler', 'reports']),
    d.serve('ingest', ['ingest']),
    d.serve('agent', ['agent', '--name', 'load'], { BENCHYARD_SPOOL_DIR: spool }),
  ]);
  await d.agentsJoined(1);
});

afterAll(() => d.stop());

test('a load goes on without NATS, and its iteration then waits for ClickHouse', async () => {
  const job = await beginLoad(d, { executions: 400 });
  await Promise.all([d.parts['nats-1'].kill(), d.parts.clickhouse.kill()]);
  await seldom(() => expect(spooled()).not.toEqual([]));
  expect(await (await fetch(`${d.parts.agent.url}/metrics`)).text()).toMatch(
    /^benchyard_agent_spool_bytes\S* [1-9]/m,
  );
  await d.parts['nats-1'].start();
  await waitsFor(d, job, /^waiting for ClickHouse at http.*ECONNREFUSED/);
  await d.parts.clickhouse.start();

  expect(await endOf(d, job)).toMatchObject({ status: 'completed' });
  const run = await reportOf(d, job);
  expect(run.iterations).toMatchObject([{ transactions: 800, lost: 0 }]);
  expect(warningsOf(run)).toEqual([expect.stringMatching(/load spooled \d+ timings to disk/)]);
  await seldom(() => expect(spooled()).toEqual([]));
});

test('a stop ends the wait for ingest, and the report is whole once the rows arrive', async () => {
  await d.parts.ingest.kill('SIGTERM');
  const job = await beginLoad(d, { executions: 150 });
  await waitsFor(d, job, 'waiting for ingest, which is not running');
  await d.json(`/jobs/${job.id}/stop`, {});
  expect(await endOf(d, job)).toMatchObject({
    status: 'incomplete',
    message: '300 transactions had not reached ClickHouse when iteration 1 ended.',
  });

  await d.parts.ingest.start();
  await seldom(async () =>
    expect(await reportOf(d, job)).toMatchObject({
      iterations: [{ transactions: 300, lost: 0 }],
      warnings: expect.arrayContaining([expect.stringMatching(/has since arrived/)]),
    }),
  );
});

test('a restarted agent sends what the killed one had spooled', async () => {
  const job = await beginLoad(d, { duration: '10m' }, { agentLostAfter: '3s' });
  await d.parts['nats-1'].kill();
  await seldom(() => expect(spooled().length).toBeGreaterThan(1));
  await d.parts.agent.kill();
  const left = spooled().reduce((sum, name) => sum + Number(/-(\d+)\.spool1$/.exec(name)[1]), 0);
  await d.parts['nats-1'].start();
  await d.json(`/jobs/${job.id}/stop`, {});
  await endOf(d, job);
  const [before] = (await reportOf(d, job)).iterations;

  await d.parts.agent.start();
  await seldom(async () =>
    expect((await reportOf(d, job)).iterations[0].transactions).toBeGreaterThanOrEqual(
      before.transactions + left,
    ),
  );
  expect([left > 0, spooled()]).toEqual([true, []]);
});

test('bad messages are set aside and harm nothing else, and a retry stores what can now be stored', async () => {
  const bus = await Bus.connect(d.env.NATS_URL, createLogger('silent'));
  onTestFinished(() => bus.close());
  const { origin, username, password } = new URL(d.env.CLICKHOUSE_URL);
  const headers = { authorization: `Basic ${btoa(`${username}:${password}`)}` };
  const alter = async (change) => {
    const answer = await fetch(origin, {
      method: 'POST',
      headers,
      body: `ALTER TABLE results.transaction_batches ${change}`,
    });
    expect(await answer.text()).toBe('');
  };
  const garbage = Buffer.from('not protobuf');
  await alter('ADD CONSTRAINT picky CHECK batch != 1');
  const job = await beginLoad(d, { executions: 300 });
  const { id: agentId } = (await d.json('/agents'))[0];
  for (const subject of [
    subjects.samples('x'),
    subjects.counters('x'),
    subjects.jobEvents(job.id),
    subjects.queueEvents,
  ])
    await bus.store(subject, garbage);
  for (let round = 0; round < 50; round++)
    for (const subject of [subjects.heartbeats(agentId), subjects.orders(agentId)])
      bus.nats.publish(subject, garbage);

  expect(await endOf(d, job)).toMatchObject({ status: 'incomplete' });
  const {
    iterations: [partial],
    warnings,
  } = await reportOf(d, job);
  expect([partial.lost > 0, partial.transactions > 0, partial.lost + partial.transactions]).toEqual([
    true,
    true,
    600,
  ]);
  expect(warningsOf({ warnings })).toEqual([expect.stringMatching(/leave out .* set aside: .*picky/s)]);
  expect((await d.json(`/jobs/${job.id}/history`)).map(({ text }) => text).join()).toMatch(/cannot be read/);
  for (const name of ['platform', 'agent'])
    expect(d.parts[name].output.stderr.match(/could not be handled/g).length).toBeLessThan(10);
  const kinds = async () => (await d.json('/set-aside')).map(({ kind }) => kind).sort();
  expect(await kinds()).toEqual(['counters', 'events', 'events', 'samples', 'samples']);

  await alter('DROP CONSTRAINT picky');
  const retried = await d.box.run(['set-aside', 'retry', '--all'], d.remote);
  expect(retried).toMatchObject({ code: 1, stdout: 'Stored 1 message.\n' });
  expect((await reportOf(d, job)).iterations).toMatchObject([{ transactions: 600, lost: 0 }]);
  expect(await d.box.json(['set-aside', 'discard', '--all'], d.remote)).toHaveLength(4);
  expect(await kinds()).toEqual([]);

  const newer = Buffer.from([8, 99]);
  await new EventLog(bus).append(subjects.jobEvents(job.id), newer, (await jobOf(d, job)).version);
  await d.parts.platform.kill();
  await d.parts.platform.start();
  expect((await d.json('/jobs')).map(({ id }) => id)).not.toContain(job.id);
  await expect(jobOf(d, job)).rejects.toThrow(/Upgrade Benchyard/);
});
