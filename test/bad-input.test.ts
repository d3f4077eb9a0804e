import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { mix } from './support/sandbox.js';
import { keepPlatform, startProxy, useStack, withPlatform } from './support/stack.js';

const stack = useStack({ max_connections: 10 });
const { box } = stack;
const selectOne = (settings) => mix('SELECT 1', { executions: 1, ...settings });

test.each(['validate', 'run'])('%s lists every mistake with its place, and exits 2', async (command) => {
  const file = box.file(
    'typo.yaml',
    'target: null://\nsteps:\n  - mix:\n      user: 4\n      duration: 30\n      benchmark: tpcb\n',
  );
  const { code, stderr, json } = await box.run([command, file, '--json']);
  expect([code, stderr]).toEqual([
    2,
    'typo.yaml:4:7: Unknown key "user". Did you mean "users"?\ntypo.yaml:5:17: 30 needs a unit: write 30s, 30ms or 30m.\n',
  ]);
  expect(json().mistakes).toMatchObject([
    { line: 4, column: 7 },
    { line: 5, column: 17 },
  ]);
});

describe('on a running platform', () => {
  keepPlatform(box);

  test.each([
    [['run', 'absent.yaml'], 'absent.yaml: There is no such file'],
    [['bench', 'tpcb'], '--target'],
    [['bench', 'tpcz', '--target', 'null://'], 'Did you mean'],
    [['bench', 'tpcb', '--target', 'null://', '--duration', '30'], '--duration: 30 needs a unit'],
    [['bench', 'tpcb', '--target', 'null://', '--users', '0'], '--users'],
    [['demo', '--targt=postgres://app:hunter2@127.0.0.1'], 'unknown option'],
    [['report', 'ffff'], 'There is no run "ffff"'],
    [['sql', 'DROP TABLE rollups'], 'read-only'],
    [['serve', 'ingest'], 'set NATS_URL'],
  ])('%j is bad usage', async (args, message) => {
    const { code, stderr } = await box.run(args);
    expect([code, stderr]).toEqual([2, expect.stringContaining(message)]);
    expect(stderr).not.toContain('hunter2');
  });

  test('a server that cannot be used gets one sentence with the cause and the remedy', async () => {
    const closed = await startProxy(stack.url);
    closed.close();
    const cases = [
      [closed.url, 2, /^error: Cannot connect to .*: check the host and port[^.]*\.\n$/],
      [stack.url.replace(/:\w+@/, ':wrong@'), 2, /^error: .* refused the password .*: check [^.]*\.\n$/],
      [stack.url, 30, /^error: .* too few connections .*: run fewer users[^.]*\.\n$/],
    ];
    for (const [url, users, sentence] of cases) {
      const { code, stderr } = await box.run(['run', box.job(url, selectOne({ users })), '--agents', '2']);
      expect([code, stderr.replace('mix\n', '').replace(/^ .*\n/gm, '')]).toEqual([
        1,
        expect.stringMatching(sentence),
      ]);
    }
  });
});

test('an awkward password works by every way in, and is left nowhere', async () => {
  const password = `s3cr3t$;@:/#%'" é`;
  await stack.query(`CREATE ROLE awkward LOGIN PASSWORD $p$${password}$p$`);
  const server = `${new URL(stack.url).host}/postgres`;
  const step = mix('SELECT pg_sleep(0.3)', { executions: 1 });
  const ways = [
    [['run', box.job(`postgres://awkward:\${PW}@${server}`, step)], { PW: password }],
    [['run', box.job(`postgres://awkward:${password}@${server}`, step)]],
    [['run', box.job(`postgres://awkward@${server}`, step)], { PGPASSWORD: password }],
    [
      [
        'run',
        box.job(undefined, step),
        '--target',
        `postgres://awkward:${encodeURIComponent(password)}@${server}`,
      ],
    ],
    [['run', box.job(undefined, step), '--target', `postgres://awkward:${password}@${server}`]],
  ];
  const seen = [];
  async function goIn([args, env]) {
    const command = box.start([...args, '--json'], { env: { ...env, BENCHYARD_LOG_LEVEL: 'debug' } });
    await command.says(/mix/);
    seen.push(...box.processes().map(({ command }) => command));
    const { code, stdout, stderr } = await command.done;
    expect(code, stderr).toBe(0);
    seen.push(stdout, stderr);
  }
  // It starts the platform, which inherits its environment.
  await goIn(ways[0]);
  vi.stubEnv('BENCHYARD_LOG_LEVEL', 'debug');
  await withPlatform(box, async () => {
    for (const way of ways.slice(1)) await goIn(way);
    seen.push(JSON.stringify(await box.json(['sql', 'SELECT record FROM run_records'])));
  });
  for (const entry of readdirSync(box.data, { recursive: true, withFileTypes: true })) {
    if (entry.isFile()) seen.push(readFileSync(join(entry.parentPath, entry.name), 'latin1'));
  }
  expect(seen.filter((text) => text.includes('awkward@')).length).toBeGreaterThan(ways.length);
  expect(seen.filter((text) => text.includes('s3cr3t'))).toEqual([]);
});
