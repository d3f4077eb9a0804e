// What holds for every route, on a platform that others share.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Validator } from '@seriousme/openapi-schema-validator';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually, mix, Sandbox } from './support/sandbox.js';
import { apiAt, startUp } from './support/up.js';

const box = new Sandbox();
const SECRET = 'hunter2-of-this-test';
const brief = mix('SELECT 1', { executions: 2 });
let up, viewer, openapi, routes;

const refusalOf = async (sending) => {
  const response = await sending;
  return { status: response.status, ...(await response.json()).error };
};

beforeAll(async () => {
  up = await startUp(box, ['--shared', '--allow-password', 'SHOP_PASSWORD'], {
    BENCHYARD_READ_TOKEN: 'to-look',
  });
  viewer = apiAt(up.url, 'to-look');
  openapi = await (await fetch(`${up.url}/api/v1/openapi.json`)).json();
  routes = Object.entries(openapi.paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method.toUpperCase(), path.replace('/api/v1', '')]),
  );
});

afterAll(async () => {
  await up.stop();
  await box.remove();
});

/** The routes that answer `api` with another status than `status`. */
async function exceptions(status, api, headers = {}) {
  const statuses = await Promise.all(
    routes.map(
      async ([method, path]) =>
        (await api.call(method, path.replace(/\{\w+\}/g, '1'), undefined, headers)).status,
    ),
  );
  return routes.filter((_, index) => statuses[index] !== status).map((route) => route.join(' '));
}

test('the OpenAPI document is valid, and has the routes of every service', async () => {
  expect(await new Validator().validate(structuredClone(openapi))).toEqual({ valid: true });
  expect(routes.map(([, path]) => path)).toEqual(
    expect.arrayContaining(['/jobs', '/schedules', '/profiles', '/agents', '/runs', '/captures']),
  );
});

test('it listens on loopback, and no route answers without the token or to another site', async () => {
  expect(up.link).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/#token=[\w-]{32}$/);
  expect(await exceptions(401, apiAt(up.url, 'wrong'))).toEqual([]);
  expect(await exceptions(403, up.api, { origin: 'https://example.com' })).toEqual([]);
  const preflight = await fetch(`${up.url}/api/v1/jobs`, {
    method: 'OPTIONS',
    headers: { origin: 'https://example.com' },
  });
  expect(preflight.headers.get('access-control-allow-origin')).toBeNull();
  expect((await fetch(up.url)).headers.get('content-security-policy')).toContain("frame-ancestors 'none'");
});

test('the read-only token can view results, and nothing else', async () => {
  const open = await exceptions(403, viewer);
  expect(open).toEqual(expect.arrayContaining(['GET /runs', 'GET /session']));
  expect(
    open.filter(
      (route) => !/^GET \/(runs|comparisons|session|jobs\/\{id\}\/live)|^POST \/runs\/exports/.test(route),
    ),
  ).toEqual([]);
});

test.each([
  ['/jobs', { job: { target: 'null://', steps: [{ execute: { command: ['true'] } }] } }, '--allow-programs'],
  [
    '/schedules',
    { cron: '0 0 * * *', text: 'target: null://\nsteps: [execute: {command: [ls]}]' },
    '--allow-programs',
  ],
  [
    '/jobs',
    { job: { target: 'postgres://a@127.0.0.1:1/b?password_env=HOME', steps: [brief] } },
    '--allow-password HOME',
  ],
  [
    '/previews',
    { job: { target: 'postgres://a@127.0.0.1:1/b?password_file=/none', steps: [brief] } },
    '--allow-password /none',
  ],
  [
    '/profiles',
    { name: 'a', target: 'postgres://a@127.0.0.1:1/b?password_env=HOME' },
    '--allow-password HOME',
  ],
  ['/connection-tests', { target: 'odbc:Driver={/none/driver.so};Database=a' }, 'is a program'],
  ['/connection-tests', { target: 'odbc:Driver={a;/none/driver.so};Database=a' }, 'is a program'],
  ['/sql', { query: 'SELECT 1' }, '--allow-sql'],
])("%s refuses to act with the host's rights: %#", async (path, body, advice) => {
  expect(await refusalOf(up.api.call('POST', path, body))).toEqual({
    status: 403,
    code: 'forbidden',
    message: expect.stringContaining(advice),
  });
});

test("what the operator allowed is taken, and a job's text reads none of the host's variables", async () => {
  await up.api.post('/profiles', {
    name: 'allowed',
    target: 'postgres://a@127.0.0.1:1/b?password_env=SHOP_PASSWORD',
  });
  const text =
    'target: null://\nvariables: {a: "${HOME}"}\nsteps: [mix: {users: 1, executions: 1, transactions: [{name: a, sql: x}]}]';
  expect(await refusalOf(up.api.call('POST', '/jobs', { text }))).toMatchObject({
    status: 400,
    mistakes: [{ line: 2 }],
  });
});

test('no route returns a password, and none is stored in the clear', async () => {
  const target = `postgres://app:${SECRET}@127.0.0.1:1/shop`;
  const order = {
    text: JSON.stringify({ target, variables: { api_token: `${SECRET}2`, copy: SECRET }, steps: [brief] }),
    alerts: [{ to: `http://127.0.0.1:1/${SECRET}` }],
  };
  const answers = [
    await up.api.post('/profiles', { name: 'shop', target }),
    await up.api.post('/profiles/shop/test', {}),
    await up.api.post('/schedules', { ...order, cron: '0 0 1 1 *' }),
    await up.api.post('/jobs', order),
  ];
  const [, , schedule, job] = answers;
  const { runIds } = await eventually(async () => {
    const ended = await up.api.get(`/jobs/${job.id}`);
    expect(ended.alerts[0].message).toContain('did not answer');
    return ended;
  });
  const [agent] = await up.api.get('/agents');
  const ids = { jobs: job.id, schedules: schedule.id, profiles: 'shop', agents: agent.id, runs: runIds[0] };
  for (const [, path] of routes.filter(([method]) => method === 'GET'))
    answers.push(
      await (await up.api.call('GET', path.replace(/\{\w+\}/g, ids[path.split('/')[1]] ?? '1'))).text(),
    );
  expect(JSON.stringify(answers)).toContain('app:${DB_PASSWORD}@127.0.0.1:1');
  expect(JSON.stringify([answers, up.command.output])).not.toContain(SECRET);

  const files = readdirSync(box.data, { recursive: true, withFileTypes: true }).filter(
    (entry) => entry.isFile() && !entry.parentPath.includes('clickhouse'),
  );
  const holding = (text) =>
    files.filter(({ parentPath, name }) => readFileSync(join(parentPath, name)).includes(text));
  expect([holding(job.id).length > 0, holding(SECRET)]).toEqual([true, []]);
});

test('a list is paged by its Link header', async () => {
  for (const name of ['p1', 'p2', 'p3']) await up.api.post('/profiles', { name, target: 'null://' });
  const paged = [];
  for (let path = '/profiles?limit=2'; path; ) {
    const response = await up.api.call('GET', path);
    paged.push(await response.json());
    path = /<\/api\/v1(.*)>; rel="next"/.exec(response.headers.get('link'))?.[1];
  }
  expect([paged[0].length, paged.flat()]).toEqual([2, await up.api.get('/profiles')]);
});

test('every error has one form', async () => {
  const refusals = await Promise.all(
    [
      up.api.call('GET', '/nothing'),
      up.api.call('GET', '/jobs?phase=soon'),
      up.api.call('POST', '/jobs', { job: {}, when: 'now' }),
      up.api.call('POST', '/jobs', Buffer.from('{'), { 'content-type': 'application/json' }),
      up.api.call('POST', '/profiles', { name: 'x'.repeat(1_000_000) }),
      up.api.call('POST', '/jobs', {}, { 'content-type': 'text/plain' }),
      up.api.call('POST', '/jobs/none/stop', undefined, { 'content-type': 'application/json' }),
    ].map(refusalOf),
  );
  expect(refusals.map(({ status, code, message }) => `${status} ${code} ${message}`)).toEqual(
    [
      /^404 not-found No service/,
      /^400 invalid .*running, queued/,
      /^400 invalid .*: when/,
      /^400 invalid .*JSON/,
      /^413 too-large .*limit of 1/,
      /^415 unsupported-type .*Content-Type/,
      /^404 not-found There is no job/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});
