// NATS, ingest and ClickHouse go away under a load, and every row is there afterwards, once.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Deployment } from './support/deployment.js';
import { eventually, mix } from './support/sandbox.js';

const d = new Deployment({ env: { BENCHYARD_AGENT_PROCESSES: '1' } });
const spool = join(d.box.folder, 'spool');

const spooled = () => readdirSync(spool, { recursive: true }).filter((name) => /\.spool1$/.test(name));
const jobOf = ({ id }) => d.json(`/jobs/${id}`);
const waitsFor = (job, what) =>
  eventually(async () => expect((await jobOf(job)).progress.activity).toMatch(what));

/** Resolves once its users have started. Each takes 10 ms or more for a transaction. */
async function begin(settings) {
  const step = mix('SELECT 1', settings);
  step.mix.transactions[0].latency = { think: '10ms' };
  const job = await d.json('/jobs', { job: { target: 'null://', steps: [step] } });
  await eventually(async () => expect((await d.json('/agents'))[0].users).toBe(2));
  return { ...job, runId: (await jobOf(job)).steps[0].runId };
}

async function ending(job) {
  await eventually(async () => expect((await jobOf(job)).status).not.toBe('running'));
  return jobOf(job);
}

const reportOf = ({ runId }) =>
  eventually(async () => {
    const run = await d.json(`/runs/${runId}`);
    expect(run.status).not.toBe('running');
    return run;
  });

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
  const job = await begin({ executions: 400 });
  await Promise.all([d.parts['nats-1'].kill(), d.parts.clickhouse.kill()]);
  await eventually(() => expect(spooled()).not.toEqual([]));
  expect(await (await fetch(`${d.parts.agent.url}/metrics`)).text()).toMatch(
    /^benchyard_agent_spool_bytes\S* [1-9]/m,
  );
  await d.parts['nats-1'].start();
  await waitsFor(job, /^waiting for ClickHouse at http.*ECONNREFUSED/);
  await d.parts.clickhouse.start();

  expect(await ending(job)).toMatchObject({ status: 'completed' });
  const run = await reportOf(job);
  expect(run.iterations).toMatchObject([{ transactions: 800, lost: 0 }]);
  expect(run.warnings).toEqual([expect.stringMatching(/load spooled \d+ timings to disk/)]);
  await eventually(() => expect(spooled()).toEqual([]));
});

test('a stop ends the wait for ingest, and the report is whole once the rows arrive', async () => {
  await d.parts.ingest.kill('SIGTERM');
  const job = await begin({ executions: 150 });
  await waitsFor(job, 'waiting for ingest, which is not running');
  await d.json(`/jobs/${job.id}/stop`, {});
  expect(await ending(job)).toMatchObject({
    status: 'incomplete',
    message: '300 transactions had not reached ClickHouse when iteration 1 ended.',
  });

  await d.parts.ingest.start();
  await eventually(async () =>
    expect(await reportOf(job)).toMatchObject({
      iterations: [{ transactions: 300, lost: 0 }],
      warnings: expect.arrayContaining([expect.stringMatching(/has since arrived/)]),
    }),
  );
});
