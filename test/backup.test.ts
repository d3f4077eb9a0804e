import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Deployment } from './support/deployment.js';
import { eventually, mix } from './support/sandbox.js';
import { useStack } from './support/stack.js';
import { apiAt, startUp } from './support/up.js';

const stack = useStack();
const { box } = stack;
const deployment = new Deployment();
const WORKLOAD = [
  { benchyardWorkload: 1, dialect: 'postgres' },
  { session: 'a', atUs: 0, kind: 'sql', sql: 'SELECT 1' },
]
  .map((line) => `${JSON.stringify(line)}\n`)
  .join('');
const brief = { name: 'brief', target: 'shop', steps: [mix('SELECT 1', { executions: 20 })] };
const made = {};

const reach = (api, { id }, status) =>
  eventually(async () => {
    const job = await api.get(`/jobs/${id}`);
    expect(job.status, job.message).toBe(status);
    return job;
  });

beforeAll(async () => {
  const up = await startUp(box);
  const { api } = up;
  const target = new URL(stack.url);
  target.password ||= 'unused-by-the-server';
  await api.post('/profiles', { name: 'shop', target: target.href });
  await api.put('/job-files/saved', { text: JSON.stringify(brief) });
  made.workload = await api.post('/captures?name=monday', Buffer.from(WORKLOAD));
  made.schedule = await api.post('/schedules', { job: brief, cron: '0 0 29 2 *' });
  made.done = await reach(api, await api.post('/jobs', { job: brief }), 'completed');
  const path = `/runs/${made.done.runIds[0]}`;
  await eventually(async () => expect((await api.get(path)).status).toBe('completed'));
  await api.patch(path, { addTags: ['base'], comment: 'before the move' });
  made.report = await api.get(path);
  made.running = await api.post('/jobs', {
    job: { ...brief, steps: [mix('SELECT 1', { rate: 20, duration: '10m' })] },
  });
  await eventually(async () => expect((await api.get(`/jobs/${made.running.id}`)).live).toBeTruthy());
  made.waiting = await api.post('/jobs', { job: brief });

  made.backup = await box.run(['backup', '--out', 'all.backup', '--with-key']);
  await Promise.all([up.stop(), deployment.start()]);
  made.key = readFileSync(join(box.data, 'embedded/secret.key'), 'utf8').trim();
});

afterAll(() => deployment.stop());

test('a backup says what it holds, and shows no key', () => {
  const { code, stdout, stderr } = made.backup;
  expect(code, stderr).toBe(0);
  expect(stdout).toMatch(/with 2 runs.*had not ended.*It holds the secret key/s);
  expect(stdout + stderr).not.toContain(made.key);
});

test('a data folder moves to a deployment, where everything works and nothing starts unasked', async () => {
  const env = { ...deployment.env, BENCHYARD_SECRET_KEY: made.key };
  expect(await box.json(['restore', 'all.backup'], { env })).toMatchObject({
    incomplete: [made.running.id],
    stopped: [made.waiting.id],
    paused: [made.schedule.id],
    warnings: [],
  });
  const { url } = await deployment.serve('all', ['scheduler', 'ingest', 'reports', 'capture'], env);
  const api = apiAt(url, env.BENCHYARD_TOKEN);
  await deployment.serve('agent', ['agent'], { BENCHYARD_AGENT_PROCESSES: '1' });

  expect(await api.get(`/runs/${made.report.id}`)).toEqual(made.report);
  const { runIds } = await reach(api, made.running, 'incomplete');
  await eventually(async () => {
    const { status, iterations } = await api.get(`/runs/${runIds[0]}`);
    expect([status, iterations[0].transactions > 0]).toEqual(['incomplete', true]);
  });
  expect((await api.get('/job-files/saved')).text).toBe(JSON.stringify(brief));
  expect(await (await api.call('GET', `/captures/${made.workload.id}/workload`)).text()).toBe(WORKLOAD);
  // Its order and its profile's password were locked with the folder's key.
  await reach(api, await api.post(`/jobs/${made.waiting.id}/reruns`, {}), 'completed');
  expect(await api.get('/jobs')).toHaveLength(4);
  expect(JSON.stringify(await api.get(`/schedules/${made.schedule.id}/file`))).toContain('SELECT 1');
  expect((await api.patch(`/schedules/${made.schedule.id}`, { paused: false })).nextAt).toMatch(/-02-29T/);

  // A second reports process sees what the first one changes, and the other way round.
  const other = await deployment.serve('reports', ['reports'], env);
  const [second, path] = [apiAt(other.url, env.BENCHYARD_TOKEN), `/runs/${made.report.id}`];
  expect(await second.get(path)).toEqual(made.report);
  await api.patch(path, { addTags: ['first'] });
  await second.patch(path, { addTags: ['second'] });
  for (const one of [api, second]) expect((await one.get(path)).tags).toEqual(['base', 'first', 'second']);
  expect((await second.call('DELETE', path)).ok).toBe(true);
  expect((await api.call('GET', path)).status).toBe(404);

  const again = await box.run(['restore', 'all.backup'], { env });
  expect([again.code, again.stderr]).toEqual([2, expect.stringContaining('not empty')]);
  expect(await box.json(['rebuild'], { env })).toMatchObject({ jobs: 4, skipped: [] });
});

test('a new data folder takes the key from the backup', async () => {
  const data = join(box.folder, 'new');
  expect((await box.json(['restore', 'all.backup', '--data', data])).warnings).toEqual([]);
  expect(readFileSync(join(data, 'embedded/secret.key'), 'utf8').trim()).toBe(made.key);
  expect(await box.json(['report', made.report.id, '--data', data])).toEqual(made.report);
});
