import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { LIVE, mix } from './support/sandbox.js';
import { keepPlatform, startProxy, useStack } from './support/stack.js';

const stack = useStack();
const { box } = stack;
const endless = (url, sql = 'SELECT pg_sleep(0.02)', settings = { duration: '1h' }, job = {}) => [
  'run',
  box.file(`${randomUUID()}.yaml`, { target: url, ...job, steps: [mix(sql, settings)] }),
  '--json',
];
const sleepers = () => stack.count("pg_stat_activity WHERE query = 'SELECT pg_sleep(3600)'");

async function ending(command) {
  const { code, json } = await command.done;
  const [run] = json().runs;
  return { code, status: run.status, message: run.message, iteration: run.iterations[0] };
}

test('Ctrl-C stops the load and reports exactly what was done', async () => {
  await stack.query('CREATE TABLE done (a int)');
  const command = box.start(
    [...endless(stack.url, 'INSERT INTO done SELECT 1 FROM pg_sleep(0.002)'), '--agents', '2'],
    {
      detached: true,
    },
  );
  await command.says(LIVE);
  // A terminal signals the whole process group.
  process.kill(-command.child.pid, 'SIGINT');
  const { code, status, iteration } = await ending(command);
  expect([code, status, iteration.transactions, iteration.lost]).toEqual([
    130,
    'stopped',
    await stack.count('done'),
    0,
  ]);
  expect(iteration.seconds).toBeLessThan(120);
  expect(box.processes()).toEqual([]);
});

describe('on a running platform', () => {
  keepPlatform(box);

  test('Ctrl-C cancels a long statement on the server', async () => {
    const command = box.start(endless(stack.url, 'SELECT pg_sleep(3600)'));
    await expect.poll(sleepers).toBe(2);
    command.child.kill('SIGINT');
    expect(await ending(command)).toMatchObject({
      code: 130,
      iteration: { errorDetails: [{ code: 'abandoned', count: 2 }] },
    });
    await expect.poll(sleepers).toBe(0);
  });

  test("a timeout cancels on the server and counts as the transaction's error", async () => {
    const command = box.start(
      endless(stack.url, 'SELECT pg_sleep(3600)', { executions: 3, timeout: '50ms' }),
    );
    expect((await ending(command)).iteration.errorDetails).toMatchObject([{ code: 'timeout', count: 6 }]);
    await expect.poll(sleepers).toBe(0);
  });

  test.each([
    [
      'the end of the duration',
      { duration: '6s', grace: '500ms' },
      undefined,
      { code: 1, status: 'incomplete' },
    ],
    ['Ctrl-C', { duration: '1h' }, 'SIGINT', { code: 130, status: 'stopped' }],
    [
      'a run with no time limit',
      { executions: 1e9 },
      undefined,
      { code: 1, status: 'incomplete', message: expect.stringContaining('did not answer in time') },
    ],
  ])(
    'a silent server does not hang %s, and there is a partial report',
    async (_, settings, signal, expected) => {
      await stack.query('DROP TABLE IF EXISTS heard; CREATE TABLE heard (a int)');
      const proxy = await startProxy(stack.url);
      const command = box.start(
        endless(
          `${proxy.url}?connect_timeout=2`,
          'INSERT INTO heard SELECT 1 FROM pg_sleep(0.01)',
          settings,
          {
            reconnect: { within: '1s' },
          },
        ),
      );
      await expect.poll(() => stack.count('heard')).toBeGreaterThan(10);
      proxy.silence();
      if (signal) command.child.kill(signal);
      const result = await ending(command);
      expect(result).toMatchObject({ ...expected, iteration: { lost: 0 } });
      expect(result.iteration.transactions).toBeGreaterThan(0);
    },
  );

  test('without reconnecting, a broken connection makes the run incomplete', async () => {
    const command = box.start(endless(stack.url, undefined, undefined, { reconnect: false }));
    await command.says(LIVE);
    await stack.query(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = 'benchyard'",
    );
    expect(await ending(command)).toMatchObject({
      code: 1,
      status: 'incomplete',
      message: expect.stringContaining('2 of 2 users'),
    });
  });

  test('a killed agent makes the run incomplete', async () => {
    const command = box.start([...endless(stack.url), '--agents', '2']);
    await command.says(LIVE);
    box.signal(/^benchyard agent-2/, 'SIGKILL');
    expect(await ending(command)).toMatchObject({
      code: 1,
      status: 'incomplete',
      message: 'Agent agent-2 was lost: its process ended.',
      iteration: { agents: [{ lost: false }, { lost: true, cpuSeconds: null }] },
    });
  });
});
