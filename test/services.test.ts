// Each service as a process of its own, on servers that the command did not start.
import { createServer, request } from 'node:http';
import { join } from 'node:path';
import { startClickHouse, startNats } from '@benchyard/embedded';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { eventually, mix } from './support/sandbox.js';
import { useStack } from './support/stack.js';

const stack = useStack();
const { box } = stack;
const TOKEN = 'a-token-for-this-test';
const urls = {};
const served = [];
let engines, servers, proxy, remote;

async function serve(key, ...args) {
  const command = box.start(
    ['serve', '--allow-sql', '--allow-password=DB_PASSWORD', ...args, '--port', '0'],
    {
      env: { ...servers, BENCHYARD_TOKEN: TOKEN },
    },
  );
  served.push(command);
  await command.says(/"Serving"/);
  urls[key] = /"url":"(.*?)"/.exec(command.output.stderr)[1];
  return command;
}

const call = (service, path, init = {}) =>
  fetch(`${urls[service]}/api/v1${path}`, {
    headers: { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json' },
    ...init,
  });

beforeAll(async () => {
  engines = await Promise.all([
    startNats(join(box.folder, 'nats')),
    startClickHouse(join(box.folder, 'clickhouse')),
  ]);
  servers = { NATS_URL: engines[0].url, CLICKHOUSE_URL: `${engines[1].url}/shared_results` };
  await Promise.all([
    ...['ingest', 'reports'].map((name) => serve(name, name)),
    // Its agents allow neither.
    serve('scheduler', 'scheduler', '--allow-programs', '--allow-password', 'BENCHYARD_TOKEN'),
    ...['agent', 'twin'].map((key) => serve(key, 'agent', '--name', 'same-name')),
  ]);
  proxy = createServer((incoming, outgoing) => {
    const base = /^\/api\/v1\/(runs|sql)/.test(incoming.url) ? urls.reports : urls.scheduler;
    const { method, headers } = incoming;
    incoming.pipe(
      request(base + incoming.url, { method, headers }, (answer) =>
        answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
      ),
    );
  });
  await new Promise((resolve) => proxy.listen(0, '127.0.0.1', resolve));
  remote = { env: { BENCHYARD_URL: `http://127.0.0.1:${proxy.address().port}`, BENCHYARD_TOKEN: TOKEN } };
  await eventually(async () => expect(await (await call('scheduler', '/agents')).json()).toHaveLength(2));
});

afterAll(async () => {
  proxy.close();
  for (const { child } of served) child.kill('SIGTERM');
  await Promise.all(served.map(({ done }) => done));
  await Promise.all(engines.map((engine) => engine.stop()));
});

test('every process answers its health routes', async () => {
  for (const url of Object.values(urls)) {
    for (const path of ['/healthz', '/readyz']) expect((await fetch(url + path)).status).toBe(200);
    expect(await (await fetch(`${url}/metrics`)).text()).toMatch(/^benchyard_ready 1$/m);
  }
});

test('the API needs its token', async () => {
  for (const [service, path] of [
    ['scheduler', '/agents'],
    ['reports', '/runs'],
  ]) {
    expect((await call(service, path, { headers: {} })).status).toBe(401);
    expect((await call(service, path, { headers: { authorization: 'Bearer wrong' } })).status).toBe(401);
    expect((await call(service, path)).status).toBe(200);
  }
});

test('the scheduler checks what it is sent', async () => {
  const response = await call('scheduler', '/jobs', {
    method: 'POST',
    body: JSON.stringify({ job: { target: 'null://', steps: [{ mixx: {} }] } }),
  });
  expect([response.status, (await response.json()).error.message]).toEqual([
    400,
    expect.stringContaining('Did you mean "mix"?'),
  ]);
  expect((await call('scheduler', '/jobs/abc')).status).toBe(404);
});

test("a submitted job can read no file of the platform's, and run no program unless an agent allows it", async () => {
  const secret = join(box.folder, box.file('secret.csv', 'hidden'));
  const job = {
    target: 'null://',
    steps: [mix(`SELECT '$BFFileArray("${secret}", RANDOM)'`, { executions: 1 })],
  };
  const response = await call('scheduler', '/jobs', { method: 'POST', body: JSON.stringify({ job }) });
  expect([response.status, (await response.json()).error.message]).toEqual([
    400,
    expect.stringContaining('not sent with the job'),
  ]);

  const { code, stderr } = await box.run(
    ['run', box.job('null://', { execute: { command: ['true'] } })],
    remote,
  );
  expect([code, stderr]).toEqual([1, expect.stringContaining('none of its agents allows that')]);
});

test('profiles are managed through the API, and agents read only the passwords that they allow', async () => {
  const post = (path, body) => call('scheduler', path, { method: 'POST', body: JSON.stringify(body) });
  const withoutKey = await post('/profiles', { name: 'kept', target: stack.url });
  expect([withoutKey.status, (await withoutKey.json()).error.message]).toEqual([
    409,
    expect.stringContaining('BENCHYARD_SECRET_KEY'),
  ]);
  expect((await post('/profiles', { name: 'a b', target: 'null://' })).status).toBe(400);
  expect((await post('/profiles', { name: 'a', target: [{ url: 'null://', weight: -1 }] })).status).toBe(400);

  const target = `${Object.assign(new URL(stack.url), { password: '' })}?password_env=BENCHYARD_TOKEN`;
  expect((await post('/profiles', { name: 'nosy', target })).status).toBe(201);
  const { status, logins } = await (await post('/profiles/nosy/test', {})).json();
  const refusal = { cause: 'agent', message: expect.stringContaining('--allow-password') };
  expect({ status, logins }).toMatchObject({ status: 'failed', logins: [refusal, refusal] });

  await box.json(['profile', 'remove', 'nosy'], remote);
  expect([
    (await call('scheduler', '/profiles/nosy')).status,
    await (await call('scheduler', '/profiles')).json(),
  ]).toEqual([404, []]);
});

test('a job runs on the registered agents, even two with one name', async () => {
  const { runs } = await box.json(
    ['run', box.job(stack.url, mix('SELECT 1', { users: 4, executions: 50 }))],
    remote,
  );
  expect(runs[0].iterations[0]).toMatchObject({
    transactions: 200,
    agents: [{ transactions: 100 }, { transactions: 100 }],
  });
});

test('with NATS_URL and CLICKHOUSE_URL a command starts no engine, and its run is there for others', async () => {
  const command = box.start(
    ['run', box.job(stack.url, mix('SELECT pg_sleep(0.1)', { executions: 10 })), '--json'],
    { env: servers },
  );
  await command.says(/mix/);
  expect(box.processes().filter(({ command }) => /nats-server|clickhouse/.test(command))).toEqual([]);
  const [run] = (await command.done).json().runs;
  expect(run.iterations[0].transactions).toBe(20);
  expect(await box.json(['report', run.id], remote)).toEqual(run);
});

test('SIGKILL of ingest in mid-run loses and doubles nothing', async () => {
  await stack.query('CREATE TABLE survived (a int)');
  const command = box.start(
    [
      'run',
      box.job(stack.url, mix('INSERT INTO survived VALUES (1)', { rate: 500, executions: 1000 })),
      '--json',
    ],
    remote,
  );
  await command.says(/tps/);
  served[0].child.kill('SIGKILL');
  await serve('ingest', 'ingest');
  const { code, json } = await command.done;
  const [run] = json().runs;
  const rows = await stack.count('survived');
  expect([code, run.iterations[0].transactions]).toEqual([0, rows]);
  expect(
    await box.json(['sql', `SELECT count() AS n FROM transactions WHERE run_id = '${run.id}'`], remote),
  ).toEqual([{ n: rows }]);
});
