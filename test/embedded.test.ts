import { execFileSync } from 'node:child_process';
import { chmodSync, chownSync, existsSync, mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { afterAll, afterEach, beforeEach, expect, test } from 'vitest';
import { LIVE, mix, ROOT, Sandbox } from './support/sandbox.js';

const NOBODY = 65534;
const SHORT_DEMO = [
  'demo',
  '--scale',
  '1',
  '--users',
  '2,4',
  '--warmup',
  '0',
  '--rate',
  '50',
  '--duration',
  '500ms',
];
const ENDLESS_DEMO = ['demo', '--scale', '1', '--warmup', '0', '--rate', '50', '--duration', '1h'];
const IS_ROOT = process.getuid() === 0;
let box, installFolder;

const slowRun = (settings) => ['run', box.job('null://', mix('SELECT 1', { rate: 50, ...settings }))];

beforeEach(() => {
  box = new Sandbox();
});
afterEach(() => box.remove());
afterAll(() => installFolder && execFileSync('rm', ['-rf', installFolder]));

const isListening = (port) =>
  new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1', () => resolve(Boolean(socket.destroy()))).on('error', () =>
      resolve(false),
    );
  });

function expectDemo({ status, runs, checks }) {
  expect([status, runs[0].benchmark, checks.length]).toEqual(['completed', 'tpcb', 4]);
  expect(runs[0].iterations.map(({ users, agents, errors }) => [users, agents.length, errors])).toEqual([
    [2, 2, 0],
    [4, 2, 0],
  ]);
  expect(box.processes()).toEqual([]);
}

/** The checkout, inside a folder with this mode. Hard links make it quick, so it is not beside the sandbox, which may be in memory. */
function copyInstall(mode) {
  installFolder ??= mkdtempSync('/tmp/benchyard é ');
  chmodSync(installFolder, mode);
  const root = join(installFolder, 'install');
  if (existsSync(root)) return root;
  mkdirSync(root);
  execFileSync('/bin/sh', [
    '-c',
    'cp -al "$0"/* "$1" 2>/dev/null || cp -a --remove-destination "$0"/* "$1"',
    ROOT,
    root,
  ]);
  return root;
}

test('the demo reports several loads from two agents, also for root when nobody else can read the install', async () => {
  expectDemo(
    await box.json(SHORT_DEMO, IS_ROOT ? { root: copyInstall(0o700), env: { TMPDIR: box.folder } } : {}),
  );
});

test.runIf(IS_ROOT)('it works for an ordinary user, with the default data folder', async () => {
  const home = join(box.folder, 'home');
  mkdirSync(home);
  chownSync(home, NOBODY, NOBODY);
  chmodSync(box.folder, 0o755);
  expectDemo(
    await box.json(SHORT_DEMO, {
      root: copyInstall(0o755),
      uid: NOBODY,
      gid: NOBODY,
      env: { HOME: home, BENCHYARD_DATA: '' },
    }),
  );
  expect(existsSync(join(home, '.local/share/benchyard/benchyard.json'))).toBe(true);
});

test('SIGKILL of the command leaves no process or scratch folder, and the run is kept', async () => {
  const scratch = join(box.folder, 'scratch');
  mkdirSync(scratch);
  chmodSync(scratch, 0o777);
  chmodSync(box.folder, 0o755);
  const command = box.start(ENDLESS_DEMO, {
    env: { TMPDIR: scratch },
  });
  await command.says(LIVE);
  expect(box.processes().length).toBeGreaterThanOrEqual(7);
  expect(readdirSync(scratch)).toHaveLength(1);
  command.child.kill('SIGKILL');
  await expect.poll(() => box.processes()).toEqual([]);
  expect(readdirSync(scratch)).toEqual([]);
  const run = await box.json(['report', 'last']);
  expect(run.status).toBe('stopped');
  expect(run.iterations[0].transactions).toBeGreaterThan(0);
  expect(await isListening(Number(new URL(run.target).port))).toBe(false);
});

test.each([[/^benchyard host/], [/^\S+nats-server/], [/^\S+node .*clickhouse/]])(
  'after SIGKILL of %s the command fails, and the next one finds the run incomplete',
  async (victim) => {
    const command = box.start(slowRun({ duration: '1h' }));
    await command.says(LIVE);
    box.signal(victim, 'SIGKILL');
    expect(await command.done).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('ended unexpectedly'),
    });
    await expect.poll(() => box.processes()).toEqual([]);
    const run = await box.json(['report', 'last']);
    expect(run.status).toBe('incomplete');
    expect(run.iterations[0].transactions).toBeGreaterThan(0);
  },
);

test('commands that start at once on a new data folder all work', async () => {
  const counts = [100, 200, 300];
  const results = await Promise.all(
    counts.map((executions) => box.json(['run', box.job('null://', mix('SELECT 1', { executions }))])),
  );
  expect(results.map(({ runs }) => runs[0].iterations[0].transactions)).toEqual([200, 400, 600]);
  expect(await box.json(['sql', 'SELECT count() AS n FROM transactions'])).toEqual([{ n: 1200 }]);
});

test('a command outlives the one that started the platform', async () => {
  const first = box.start(slowRun({ duration: '1h' }));
  await first.says(/mix/);
  const second = box.start([...slowRun({ executions: 75 }), '--json']);
  await second.says(/mix/);
  expect(box.processes().filter(({ command }) => command === 'benchyard host')).toHaveLength(1);
  first.child.kill('SIGKILL');
  const { code, json } = await second.done;
  expect([code, json().status]).toEqual([0, 'completed']);
});
