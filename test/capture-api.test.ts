import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { startNats } from '@benchyard/embedded';
import { canProvideOwn, provideOwn } from '@benchyard/test-databases';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, Sandbox } from './support/sandbox.js';
import { shopLog } from './support/shop-log.js';
import { queryAt } from './support/stack.js';
import { apiAt } from './support/up.js';

const box = new Sandbox();
const TOKEN = 'a-token-that-is-long-enough-for-a-key';
let nats, service, api, shop;

const uploadFolders = () => readdirSync(box.folder).filter((name) => name.startsWith('benchyard-uploads-'));

const upload = async (name, content) =>
  (await api.post(`/captures/uploads?name=${encodeURIComponent(name)}`, Buffer.from(content))).id;

async function ended(task) {
  while (task.status === 'running') task = await api.get(`/captures/tasks/${task.id}?phase=${task.phase}`);
  return task;
}
const imported = async (request) => ended(await api.post('/captures/file-imports', request));
const textOf = async (id) => (await api.call('GET', `/captures/${id}/workload`)).text();

async function refusal(...request) {
  const response = await api.call(...request);
  return `${response.status} ${(await response.json()).error?.message}`;
}

beforeAll(async () => {
  nats = await startNats(join(box.folder, 'nats'));
  const env = { NATS_URL: nats.url, BENCHYARD_TOKEN: TOKEN, BENCHYARD_SECRET_KEY: TOKEN, TMPDIR: box.folder };
  service = box.start(['serve', 'capture', '--port', '0', '--allow-password', 'SHOP_PASSWORD'], { env });
  await service.says(/Serving/);
  api = apiAt(/"url":"(.*?)"/.exec(service.output.stderr)[1], TOKEN);
  shop = `/captures/${(await imported({ uploads: [await upload('shop.log', shopLog())] })).captureId}`;
});
afterAll(async () => {
  service.child.kill('SIGINT');
  await service.done;
  await nats.stop();
  expect(uploadFolders()).toEqual([]);
  await box.remove();
});

test('several uploads give what the command makes of the same files, and what was left out is kept', async () => {
  const lines = shopLog().split(/(?<=\n)/);
  const files = {
    'new é.log': Buffer.from(`\uFEFF${lines.slice(30).join('')}`, 'utf16le'),
    'old.gz': gzipSync(lines.slice(0, 30).join('')),
  };
  const uploads = await Promise.all(Object.entries(files).map((file) => upload(...file)));
  const task = await imported({ uploads, filters: { users: ['app'] } });
  const names = Object.entries(files).map((file) => box.file(...file));
  expect(task.summary).toEqual(
    await box.json(['capture', 'import', ...names, '--user', 'app', '--out', 'w.jsonl']),
  );
  expect(await textOf(task.captureId)).toBe(readFileSync(join(box.folder, 'w.jsonl'), 'utf8'));
  expect(await api.get(`/captures/${task.captureId}`)).toMatchObject({
    name: 'new é.log and 1 more',
    source: 'postgres-stderr',
    statements: 40,
    sessions: 2,
    skipped: { 'filtered by user': 20 },
  });
  expect(readdirSync(join(box.folder, uploadFolders()[0]))).toEqual([]);
});

test("a failed import names the user's file, and can be tried again without another upload", async () => {
  const uploads = [await upload('odd.txt', 'x|y\n1|2\n')];
  expect(await imported({ uploads })).toMatchObject({
    status: 'invalid',
    message: expect.stringMatching(/^odd.txt: Its format/),
  });
  expect((await imported({ uploads, format: 'scrip' })).message).toContain('Did you mean "script"?');
  expect(await refusal('POST', '/captures/file-imports', { uploads: [...uploads, ...uploads] })).toMatch(
    /^400 .*double/,
  );
  await api.delete(`/captures/uploads/${uploads[0]}`);
  expect(await refusal('POST', '/captures/file-imports', { uploads })).toMatch(/^404 There is no upload/);
});

test('a pattern that never ends leaves the platform answering, and can be stopped', async () => {
  const before = await api.get('/captures');
  const uploads = [await upload('a.sql', `SELECT '${'a'.repeat(100)}';\n`)];
  const { id } = await api.post('/captures/file-imports', { uploads, filters: { match: '(a+)+b' } });
  await eventually(async () =>
    expect(await api.get('/captures/tasks?running=true')).toMatchObject([
      { id, phase: expect.not.stringMatching('starting') },
    ]),
  );
  expect((await api.get(`${shop}/top`)).total.count).toBe(60);
  expect(await ended(await api.post(`/captures/tasks/${id}/stop`, {}))).toMatchObject({
    status: 'stopped',
    captureId: null,
  });
  expect(await api.get('/captures')).toEqual(before);
  expect((await imported({ uploads })).summary.statements).toBe(1);
});

test('activity, top statements, sessions and statements add up to the log, page by page', async () => {
  const { buckets, stepMs, users, startedAt } = await api.get(`${shop}/activity`);
  expect([stepMs, users, startedAt]).toEqual([10, ['clerk', 'app'], '2026-03-01T09:00:00.000Z']);
  expect(buckets.reduce((sum, { statements }) => sum + statements, 0)).toBe(60);
  expect([5, 10, 15].map((index) => buckets[index].sessions)).toEqual([1, 2, 1]);

  const first = await api.call('GET', `${shop}/top?limit=1`);
  expect((await first.json()).statements).toMatchObject([{ count: 30, totalMs: 60, share: 0.8 }]);
  const [read] = (await api.get(/<\/api\/v1(.*)>/.exec(first.headers.get('link'))[1])).statements;
  expect(read).toMatchObject({ totalMs: 15, fingerprint: expect.stringMatching(/^select/) });

  const [session, ...others] = await api.get(`${shop}/sessions?search=APP&offset=1`);
  expect([session, others]).toMatchObject([
    { user: 'app', startUs: expect.closeTo(200_000, -1), statements: 20, totalMs: 25 },
    [],
  ]);
  const { firstLine, lastLine } = session;
  const own = new URLSearchParams({
    session: session.session,
    firstLine,
    lastLine,
    statement: read.id,
    offset: '8',
  });
  expect((await api.get(`${shop}/statements?${own}`)).map(({ sql }) => /id = (\d+)/.exec(sql)[1])).toEqual([
    '9',
    '10',
  ]);
  expect(await api.get(`${shop}/statements?search=CAF%C3%89&toUs=100000`)).toHaveLength(10);
  expect(await api.get(`${shop}/statements?only=failed`)).toEqual([]);
});

test('an edit makes a new workload and leaves the old, and a dry or refused one makes none', async () => {
  const [{ id }, before] = [await api.get(shop), await api.get('/captures')];
  const original = await textOf(id);
  const edit = { replace: 'FROM items', with: 'FROM goods' };
  expect(await api.post(`${shop}/edits`, { ...edit, dryRun: true })).toMatchObject({
    changed: 30,
    capture: null,
  });
  expect(await refusal('POST', `${shop}/edits`, { replace: 'absent', with: '' })).toMatch(
    /^400 .*changes nothing/,
  );
  expect(await refusal('POST', `${shop}/edits`, {})).toMatch(/^400 Say what to change/);
  expect(await api.get('/captures')).toEqual(before);

  const { capture } = await api.post(`${shop}/edits`, edit);
  expect(capture).toMatchObject({ name: 'shop.log (edit 1)', editedFrom: id, statements: 60 });
  expect([await textOf(id), await textOf(capture.id)]).toEqual([
    original,
    original.replaceAll('FROM items', 'FROM goods'),
  ]);
  await api.patch(`/captures/${capture.id}`, { name: 'goods' });
  expect((await api.delete(`/captures/${capture.id}`)).name).toBe('goods');
  expect(await refusal('GET', `/captures/${capture.id}/top`)).toMatch(/^404/);
});

test('a mix comes with its data files', async () => {
  const { text, files, summary } = await api.post(`${shop}/mix`, { users: [2, 4] });
  expect(summary).toMatchObject({ covered: 60, transactions: [{ executions: 30 }, { executions: 30 }] });
  expect(Object.keys(files)).toEqual(summary.transactions.map(({ file }) => file));
  for (const name of Object.keys(files)) expect(text).toContain(name);
});

test.each([
  ['postgres://app@127.0.0.1:1/shop?password_env=OTHER', '--allow-password OTHER'],
  [`postgres://app@127.0.0.1:1/shop?password_file=${encodeURIComponent(box.folder)}`, 'password_file'],
  [`postgres://app@127.0.0.1:1/shop?sslkey=${encodeURIComponent(box.folder)}`, 'sslkey'],
  ['odbc:DSN=none', '--allow-programs'],
])("a shared platform lends none of its host's rights to a target: %#", async (target, remedy) => {
  for (const [path, more] of [
    ['plans', { durationMs: 1 }],
    ['live', { durationMs: 1 }],
    ['imports'],
    ['restore'],
  ])
    expect(await refusal('POST', `/captures/${path}`, { target, ...more })).toMatch(
      new RegExp(`^403 .*${remedy}`),
    );
});

test.runIf(canProvideOwn('postgres'))(
  'a live capture is listed, and stopping it keeps what it has',
  async () => {
    const server = await provideOwn('postgres', { settings: { logging_collector: 'on' } });
    onTestFinished(() => server.stop());
    const { id } = await api.post('/captures/live', { target: server.url, durationMs: 600_000, name: 'now' });
    await eventually(async () =>
      expect(await api.get('/captures/tasks?running=true')).toMatchObject([
        { id, kind: 'live', name: 'now', phase: 'tracing' },
      ]),
    );
    await queryAt(server.url, "SELECT 'seen'");
    const task = await ended(await api.post(`/captures/tasks/${id}/stop`, {}));
    expect(task).toMatchObject({ status: 'stopped', restoration: { status: 'restored' } });
    expect(task.target).not.toMatch(/:[^/]*@/);
    expect(await api.get(`/captures/${task.captureId}/statements?search=seen`)).toHaveLength(1);
  },
);
