// One deployment's life: it starts before its servers, loses them, is watched, and is stopped.
import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Deployment } from './support/deployment.js';
import { eventually, mix } from './support/sandbox.js';

const d = new Deployment();
const authorization = `Bearer ${d.env.BENCHYARD_TOKEN}`;
let platform, agent;

async function begin(...args) {
  const command = d.box.start(['serve', ...args, '--port', '0'], { env: d.env });
  await command.says(/"Starting"/);
  return { ...command, url: /"url":"(.*?)"/.exec(command.output.stderr)[1] };
}

async function readiness({ url }) {
  const response = await fetch(`${url}/readyz`);
  return { code: response.status, ...(await response.json()) };
}

const becomes = (service, state) =>
  eventually(async () => expect(await readiness(service)).toMatchObject(state));
const isAlive = async ({ url }) => (await fetch(`${url}/healthz`)).ok;
const scrape = async ({ url }) => (await fetch(`${url}/metrics`)).text();
const logOf = ({ output }) => output.stderr.trim().split('\n').map(JSON.parse);

const submit = async (settings) =>
  fetch(`${platform.url}/api/v1/jobs`, {
    method: 'POST',
    headers: { authorization, 'content-type': 'application/json' },
    body: JSON.stringify({ job: { target: 'null://', steps: [mix('SELECT 1', settings)] } }),
  }).then((response) => response.json());

const get = (path) => fetch(`${platform.url}/api/v1${path}`, { headers: { authorization } });

/** The sum of a metric's samples that have these labels. */
const valueIn = (text, name, labels = '') =>
  text
    .split('\n')
    .filter((line) => new RegExp(`^${name}[ {]`).test(line) && line.includes(labels))
    .reduce((sum, line) => (sum ?? 0) + Number(line.split(' ').at(-1)), undefined);

/** An upload that has begun, and ends when it is told to. */
async function beginUpload(url) {
  const headers = { authorization, expect: '100-continue' };
  const upload = request(`${url}/api/v1/captures/uploads`, { method: 'POST', headers });
  upload.on('error', () => {}).flushHeaders();
  await once(upload, 'continue');
  upload.write('first half, ');
  return upload;
}

beforeAll(async () => {
  [platform, agent] = await Promise.all([begin('scheduler', 'ingest', 'reports', 'capture'), begin('agent')]);
});

afterAll(async () => {
  for (const { child } of [platform, agent]) child.kill('SIGKILL');
  await d.stop();
});

test('a service that starts before its servers is alive, not ready, and says so once', async () => {
  expect(await readiness(platform)).toEqual({
    code: 503,
    status: 'starting',
    dependencies: { nats: 'unavailable', clickhouse: 'unavailable' },
  });
  expect([await isAlive(platform), await isAlive(agent), (await get('/jobs')).status]).toEqual([
    true,
    true,
    503,
  ]);
  await platform.says(/(Waiting for a dependency.*){2}/s);
  await d.start();
  await becomes(platform, { code: 200, status: 'ok', dependencies: { nats: 'ok', clickhouse: 'ok' } });
  await becomes(agent, { code: 200 });
  const complaints = logOf(platform).filter(({ level }) => level > 30);
  expect(complaints.map(({ dependency }) => dependency).sort()).toEqual(['clickhouse', 'nats']);
});

test.each([
  ['capture', 'NATS_URL', /Cannot use NATS/],
  ['reports', 'CLICKHOUSE_URL', /Cannot use ClickHouse/],
])('%s does not wait when the password in %s is wrong', async (service, variable, message) => {
  const env = { ...d.env, [variable]: d.env[variable].replace(/:[\w-]+@/, ':not-this-one@') };
  const { code, stderr } = await d.box.run(['serve', service, '--port', '0'], { env });
  expect([code, stderr]).toEqual([1, expect.stringMatching(message)]);
  expect(stderr).not.toContain('not-this-one');
});

test('the metrics count what a job did', async () => {
  await submit({ executions: 25 });
  await eventually(async () => {
    const [own, agents] = await Promise.all([scrape(platform), scrape(agent)]);
    expect({
      completed: valueIn(own, 'benchyard_scheduler_jobs_ended_total', 'status="completed"'),
      running: valueIn(own, 'benchyard_scheduler_jobs', 'state="running"'),
      idle: valueIn(own, 'benchyard_scheduler_agents', 'state="idle"'),
      stored: valueIn(own, 'benchyard_ingest_rows_total'),
      submitted: valueIn(own, 'benchyard_http_requests_total', 'route="/api/v1/jobs",status="201"'),
      heard: valueIn(own, 'benchyard_fleet_transactions_total'),
      sent: valueIn(agents, 'benchyard_agent_transactions_total'),
    }).toEqual({ completed: 1, running: 0, idle: 1, stored: 50, submitted: 1, heard: 50, sent: 50 });
  });
});

test.each(['clickhouse', 'nats-1'])('a paused %s is named, and the process stays alive', async (part) => {
  const dependency = part.replace('-1', '');
  await d.parts[part].pause();
  try {
    const [ready, metrics] = await Promise.all([readiness(platform), scrape(platform)]);
    expect(ready).toMatchObject({
      code: 503,
      status: 'unavailable',
      dependencies: { [dependency]: 'silent' },
    });
    expect(valueIn(metrics, 'benchyard_dependency_up', dependency)).toBe(0);
    expect(valueIn(metrics, 'benchyard_ingest_rows_total')).toBe(50);
    expect(await isAlive(platform)).toBe(true);
    expect((await fetch(`${platform.url}/readyz?exclude=${dependency}`)).status).toBe(200);
  } finally {
    d.parts[part].resume();
  }
  await becomes(platform, { code: 200 });
});

test('an agent that is stopped in a load sends its last rows', async () => {
  await becomes(agent, { code: 200 });
  const { id } = await submit({ rate: 50, duration: '10m' });
  const sent = async () => valueIn(await scrape(agent), 'benchyard_agent_transactions_total');
  await eventually(async () => expect(await sent()).toBeGreaterThan(50));
  const before = await sent();
  agent.child.kill('SIGTERM');
  expect((await agent.done).code).toBe(0);
  await eventually(async () => expect((await (await get(`/jobs/${id}`)).json()).status).not.toBe('running'));
  const [{ transactions, lost }] = (await (await get('/runs/last')).json()).iterations;
  expect([transactions >= before - 50, lost]).toEqual([true, 0]);
});

test('a second signal ends a service at once', async () => {
  const capture = await begin('capture');
  await capture.says(/"Serving"/);
  await beginUpload(capture.url);
  capture.child.kill('SIGTERM');
  await capture.says(/"Stopping"/);
  capture.child.kill('SIGTERM');
  expect((await capture.done).code).toBe(143);
});

test('a stop lets watchers go, finishes a request in flight, and takes no new one', async () => {
  const { id, version } = await submit({ executions: 1 });
  const poll = get(`/jobs/${id}?after=${version}&waitMs=30000`);
  const watcher = await get(`/jobs/${id}/live`);
  const upload = await beginUpload(platform.url);
  platform.child.kill('SIGTERM');
  expect(await watcher.text()).toContain('event: job');
  expect((await poll).status).toBe(200);
  const [ready, refused] = await Promise.all([readiness(platform), get('/jobs')]);
  expect([ready.code, ready.status, refused.status]).toEqual([503, 'stopping', 503]);
  const [answer] = await once(upload.end('second half'), 'response');
  expect(answer.resume().statusCode).toBe(201);
  expect((await platform.done).code).toBe(0);
  expect(logOf(platform).at(-1).msg).toBe('Stopped');
});
