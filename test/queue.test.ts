import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startMailServer, startWebhook } from './support/receivers.js';
import { eventually, mix } from './support/sandbox.js';
import { useStack } from './support/stack.js';
import { startUp } from './support/up.js';

const stack = useStack();
const { box } = stack;
const brief = mix('SELECT 1', { executions: 5 });
const endless = mix('SELECT 1', { rate: 20, duration: '10m' });
let up, mail, webhook;

async function start() {
  up = await startUp(box, ['--agents', '2'], { BENCHYARD_SMTP_URL: mail.url });
}

const orderOf = (target, step, more = {}) => ({
  job: { name: 'nightly', target, steps: [step] },
  agents: { count: 1 },
  ...more,
});
const submit = (...order) => up.api.post('/jobs', orderOf(...order));
const reach = ({ id }, wanted) =>
  eventually(async () => {
    const job = await up.api.get(`/jobs/${id}`);
    expect(job).toMatchObject(wanted);
    return job;
  });
const loading = { steps: [{ iterations: [{ status: 'running' }] }] };
const completed = { status: 'completed' };
const reportOf = ({ runIds }) =>
  eventually(async () => {
    const run = await up.api.get(`/runs/${runIds[0]}`);
    expect(run.status).not.toBe('running');
    return run;
  });

beforeAll(async () => {
  [mail, webhook] = await Promise.all([startMailServer(), startWebhook()]);
  await start();
});

afterAll(async () => {
  await up.stop();
  await Promise.all([mail.close(), webhook.close()]);
});

test('jobs on one database take turns, in the order that the commands give them', async () => {
  const first = await reach(await submit(stack.url, endless), loading);
  const idle = await submit('null://', brief, { start: 'idle' });
  const second = await submit(stack.url.replace('127.0.0.1', 'localhost'), brief);
  const third = await box.json(['submit', box.job(stack.url, brief), '--agents', '1', '--comment', 'urgent']);
  const dropped = await submit(stack.url, brief);
  expect(second).toMatchObject({
    status: 'queued',
    position: 1,
    waitingFor: `job ${first.id}, which loads the same database`,
  });
  await reach(await submit('null://', brief), completed);

  await box.json(['jobs', 'move', third.id.slice(0, 6), '1']);
  await box.json(['jobs', 'remove', dropped.id]);
  expect((await up.api.call('DELETE', `/jobs/${first.id}`)).status).toBe(409);
  const { stdout } = await box.run(['jobs']);
  expect(stdout).toMatch(
    new RegExp(
      `${first.id}.*running.*\n *${third.id}.*queued 1.*urgent\n *${second.id}.*\n *${idle.id}.*idle`,
    ),
  );
  expect(stdout).not.toContain(dropped.id);
  await eventually(async () =>
    expect((await box.json(['agents'])).map(({ busy }) => busy)).toEqual([true, false]),
  );

  const stopped = await box.json(['stop', first.id]);
  const ended = [
    stopped,
    await reach(third, completed),
    await reach(second, completed),
    await reach(idle, completed),
  ];
  const times = ended.flatMap(({ startedAt, endedAt }) => [startedAt, endedAt]);
  expect([stopped.status, times]).toEqual(['stopped', times.toSorted()]);
  expect((await box.json(['jobs', 'history', third.id])).map(({ type }) => type).join(' ')).toBe(
    'jobSubmitted jobStarted stepStarted runStarted iterationStarted iterationEnded runEnded stepEnded jobEnded',
  );
});

test('a job that is told to share runs beside another, and both reports say so', async () => {
  const host = await reach(await submit(stack.url, endless, { agents: {} }), loading);
  const waiting = await submit('null://', brief);
  expect(waiting.waitingFor).toBe(`job ${host.id}, which has its agents`);
  expect((await up.api.call('POST', '/previews', { job: orderOf('null://', brief).job })).status).toBe(409);
  expect(await up.api.post(`/jobs/${waiting.id}/stop`)).toMatchObject({ status: 'stopped', startedAt: null });

  const guest = await reach(
    await submit(stack.url, brief, { share: { target: true, agents: true } }),
    completed,
  );
  await up.api.post(`/jobs/${host.id}/stop`);
  for (const [own, other] of [
    [host, guest],
    [guest, host],
  ])
    expect(JSON.stringify((await reportOf(own)).findings)).toContain(
      `Job ${other.id} used the same database and agents`,
    );
});

test('a submission with a key is carried out once', async () => {
  const send = (order) => up.api.call('POST', '/jobs', order, { 'idempotency-key': 'build 17' });
  const responses = await Promise.all([1, 2, 3].map(() => send(orderOf('null://', brief))));
  const jobs = await Promise.all(responses.map((response) => response.json()));
  expect([responses.map(({ status }) => status).sort(), new Set(jobs.map(({ id }) => id)).size]).toEqual([
    [200, 200, 201],
    1,
  ]);
  const { runIds } = await reach(jobs[0], completed);
  expect(await (await send(orderOf('null://', brief))).json()).toMatchObject({ status: 'completed', runIds });
  expect((await send(orderOf('null://', endless))).status).toBe(409);
});

test('a job runs again with its secrets, and is saved as a file without them', async () => {
  box.file('one.sql', 'SELECT 1');
  const step = { mix: { users: 1, executions: 3, transactions: [{ name: 'one', file: 'one.sql' }] } };
  const { id, runs } = await box.json(['submit', box.job(stack.url, step), '--wait', '--agents', '1']);
  expect(runs[0].iterations[0].transactions).toBe(3);
  await reach(await box.json(['jobs', 'rerun', id]), completed);

  const { password } = new URL(stack.url);
  const { stderr } = await box.run(['jobs', 'save', id, '--out', 'saved.yaml']);
  expect([stderr, readFileSync(join(box.folder, 'saved.yaml'), 'utf8')]).toEqual([
    expect.stringContaining('DB_PASSWORD'),
    expect.not.stringContaining(`:${password}@`),
  ]);
  expect(readFileSync(join(box.folder, 'saved.yaml'), 'utf8')).toMatch(/^agents:\s+count: 1$/m);
  const again = await box.json(['run', 'saved.yaml'], { env: { DB_PASSWORD: decodeURIComponent(password) } });
  expect(again.runs[0].iterations[0].transactions).toBe(3);
});

test("a saved replay comes with its workload, and each of a cluster's passwords has a variable", async () => {
  const events = [
    { benchyardWorkload: 1, dialect: 'postgres', startedAt: '2026-03-01T09:00:00Z' },
    { session: 'a', atUs: 0, kind: 'sql', sql: 'SELECT 17' },
  ];
  const workload = box.file('w.jsonl', events.map((event) => `${JSON.stringify(event)}\n`).join(''));
  const nodes = ['a:one@', 'b@', 'c:two@', 'd:one@'].map(
    (login, node) => `postgres://${login}127.0.0.1:1/n${node}`,
  );
  const { id } = await box.json(['submit', box.job(nodes, { replay: { workload } }), '--at', '+1h']);
  mkdirSync(join(box.folder, 'elsewhere'));
  const { text } = await box.json(['jobs', 'save', id, '--out', 'elsewhere/job.yaml']);
  expect(text.match(/[^/]+(?=@)/g)).toEqual([
    'a:${DB_PASSWORD}',
    'b',
    'c:${DB_PASSWORD_2}',
    'd:${DB_PASSWORD}',
  ]);
  expect(readFileSync(join(box.folder, 'elsewhere', workload), 'utf8')).toContain('SELECT 17');
  await up.api.delete(`/jobs/${id}`);
});

test("alerts carry the report's figures, and are tried again", async () => {
  mail.refusals.push(451);
  webhook.statuses.push(503);
  const alerts = [{ to: 'dba@example.com' }, { to: `${webhook.url}/secret-path`, on: 'failure' }];
  const missing = mix('SELECT 1', { executions: 5, thresholds: ['p95 < 0ms'] });
  const sent = { status: 'sent', attempts: 2 };
  const job = await reach(await submit(stack.url, missing, { alerts }), {
    passed: false,
    alerts: [sent, sent],
  });
  await eventually(async () =>
    expect((await box.run(['runs'])).stdout).toMatch(new RegExp(`${job.runIds[0]}.*did not pass`)),
  );
  const [{ tps, latencyMs }] = (await reportOf(job)).iterations;

  const [refused, taken] = webhook.requests;
  expect(taken).toMatchObject({ path: '/secret-path', key: refused.key });
  expect(taken.body).toMatchObject({
    event: 'job.failed',
    url: `${up.url}/jobs/${job.id}`,
    iterations: [{ tps, p95Ms: latencyMs.p95 }],
  });
  expect(mail.messages).toEqual([
    {
      to: ['dba@example.com'],
      text: expect.stringMatching(/Subject: Benchyard: nightly did not pass.*Threshold p95 < 0ms.* tps/s),
    },
  ]);
  expect(JSON.stringify([job, await up.api.get(`/jobs/${job.id}/history`)])).not.toContain('secret-path');

  mail.refusals.push(550);
  await reach(await submit('null://', brief, { alerts }), {
    passed: true,
    alerts: [{ status: 'failed', attempts: 1 }, { status: 'unneeded' }],
  });
});

test.each([
  [['--at', '2020-01-01 10:00'], 'has passed'],
  [['--cron', '0 25 * * *'], 'is no cron expression'],
  [['--cron', '0 2 * * *', '--time-zone', 'Europe/Berlim'], 'Did you mean Europe/Berlin?'],
  [['--notify', 'a@example.com, b@example.com'], 'one e-mail address'],
])('submit %j is refused', async (flags, reason) => {
  expect(await box.run(['submit', box.job('null://', brief), ...flags])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(reason),
  });
});

test('an agent that ends is started again', async () => {
  const ids = async () => (await up.api.get('/agents')).filter(({ pool }) => !pool).map(({ id }) => id);
  const [first, second] = await ids();
  box.signal(/^benchyard agent-2/, 'SIGTERM');
  await eventually(async () => expect(await ids()).toEqual([first, expect.not.stringMatching(second)]));
});

describe('after the platform was killed', () => {
  const jobsOf = async ({ id }) =>
    (await up.api.get('/jobs?limit=1000')).filter(({ scheduleId }) => scheduleId === id);
  let cut, queued, timed, missed, overdue, once, often, paused;

  beforeAll(async () => {
    await stack.query('CREATE TABLE fired (a int)');
    cut = await reach(await submit(stack.url, endless), loading);
    queued = await submit(stack.url, brief);
    overdue = await submit(stack.url, brief, { at: new Date(Date.now() + 500).toISOString(), graceMs: 4000 });
    await reach(overdue, { status: 'queued' });
    often = await box.json(['submit', box.job('null://', brief), '--cron', '* * * * * *', '--agents', '1']);
    paused = await up.api.post('/schedules', orderOf('null://', brief, { cron: '0 0 1 1 *' }));
    await box.json(['stop', paused.id]);
    await eventually(async () => expect(await jobsOf(often)).not.toEqual([]));

    const due = new Date(1000 * Math.ceil(Date.now() / 1000) + 4000);
    const [second, minute, hour] = due
      .toLocaleTimeString('sv', { timeZone: 'Asia/Kolkata' })
      .split(':')
      .map(Number)
      .reverse();
    const insert = mix('INSERT INTO fired VALUES (1)', { users: 1, executions: 1 });
    [timed, missed, once] = await Promise.all([
      submit('null://', brief, { at: due.toISOString() }),
      submit('null://', brief, { at: due.toISOString(), graceMs: 1000 }),
      up.api.post(
        '/schedules',
        orderOf(stack.url, insert, { cron: `${second} ${minute} ${hour} * * *`, timeZone: 'Asia/Kolkata' }),
      ),
    ]);
    box.signal(/^benchyard host/, 'SIGKILL');
    await up.command.done;
    await eventually(() => expect(Date.now()).toBeGreaterThan(due.getTime() + 1000));
    await start();
  });

  test('the job that ran is incomplete, and those that waited run', async () => {
    await reach(cut, { status: 'incomplete' });
    await reach(queued, completed);
    await reach(timed, completed);
    await reach(missed, {
      status: 'failed',
      startedAt: null,
      message: expect.stringContaining('was not up'),
    });
    await reach(overdue, { status: 'failed', message: expect.stringContaining('while the job waited') });
  });

  test('a time that came meanwhile fires once, also after another restart', async () => {
    await eventually(async () => expect(await jobsOf(once)).toMatchObject([completed]));
    await up.stop();
    await start();
    const before = (await jobsOf(often)).length;
    await eventually(async () => expect((await jobsOf(often)).length).toBeGreaterThan(before));
    await box.json(['schedules', 'remove', often.id]);
    const times = (await jobsOf(often)).map(({ scheduledFor }) => scheduledFor);
    expect([new Set(times).size, (await jobsOf(once)).length, await stack.count('fired')]).toEqual([
      times.length,
      1,
      1,
    ]);
    expect(await up.api.get(`/schedules/${paused.id}`)).toMatchObject({ paused: true, nextAt: null });
  });
});
