import { setTimeout as sleep } from 'node:timers/promises';
import { canProvide, canProvideOwn, provideOwn, throughOdbc } from '@benchyard/test-databases';
import { describe, expect, test } from 'vitest';
import { TESTS_ALL } from './support/sandbox.js';
import { startProxy, useDatabase, usePlatform } from './support/stack.js';

const box = usePlatform();
const DOWN_MS = 1000;
const insertInto = (table) => ({ sql: `INSERT INTO ${table} VALUES (:id)`, params: { id: '$BFUserID()' } });
const pause = { think: '10ms' };

for (const server of ['postgres', 'mariadb']) {
  describe.runIf(canProvideOwn(server))(server, () => {
    const stack = useDatabase(provideOwn, server);
    const ways = { 'its own driver': () => stack.url };
    if ((server === 'postgres' || TESTS_ALL) && canProvide(`odbc-${server}`))
      ways.ODBC = () => throughOdbc(server, stack.url);

    test.each(Object.keys(ways))(
      'a run through %s survives a restart, and reports the outage',
      async (way) => {
        await stack.query('DROP TABLE IF EXISTS done', 'CREATE TABLE done (id int)');
        const transactions = [{ name: 'add', atomic: true, steps: [insertInto('own'), insertInto('done')] }];
        const mix = {
          users: 4,
          executions: 400,
          latency: pause,
          setup: 'CREATE TEMPORARY TABLE own (id int)',
          transactions,
        };
        const command = box.start(['run', box.job(ways[way](), { mix }), '--agents', '2', '--json']);
        await expect.poll(() => stack.count('done')).toBeGreaterThan(40);
        const restartMs = performance.now();
        await stack.server.restart(() => sleep(DOWN_MS));
        const restartSeconds = (performance.now() - restartMs) / 1000;

        const { code, json, stderr } = await command.done;
        const [run] = json().runs;
        const [iteration] = run.iterations;
        expect([code, run.status], stderr).toEqual([0, 'completed']);
        // Every user went on, with its setup and its prepared statements, and only the lost transactions failed.
        expect(iteration).toMatchObject({ transactions: 1596, errors: 4, reconnects: 4, retries: 0 });
        const committed = await stack.count('done');
        expect(committed).toBeGreaterThanOrEqual(iteration.transactions);
        expect(committed).toBeLessThanOrEqual(iteration.transactions + iteration.unknownCommits);

        expect(iteration.outages).toMatchObject([{ node: 1, recovered: true, connectionsLost: 4 }]);
        const [{ second, seconds }] = iteration.outages;
        expect(seconds).toBeGreaterThan(DOWN_MS / 1000);
        expect(seconds).toBeLessThan(restartSeconds + 10);
        const later = `SELECT count() AS n FROM counters WHERE run_id = '${run.id}' AND counter_group = 'server' AND second > ${second + seconds}`;
        expect((await box.json(['sql', later]))[0].n).toBeGreaterThan(0);
        expect((await box.run(['report'])).stdout).toMatch(
          /Outage of \S+ with 4 users: \d+\.\d s, from second/,
        );
      },
    );

    test('a connection cut after a commit or an insert is counted as it is, and not retried', async () => {
      const plainly = (table) => ({ prepared: false, sql: `INSERT INTO ${table} VALUES (1)`, params: {} });
      const cuts = [
        { table: 'at_commit', after: 'COMMIT', settings: { atomic: true }, isKept: true },
        { table: 'alone', after: 'INTO alone', settings: plainly('alone'), isKept: true },
        {
          table: 'midway',
          after: 'INTO midway',
          settings: { atomic: true, ...plainly('midway') },
          isKept: false,
        },
      ].map((cut) => ({ ...cut, seen: 0 }));
      await stack.query(...cuts.map(({ table }) => `CREATE TABLE ${table} (id int)`));
      const proxy = await startProxy(stack.url, (bytes) =>
        cuts.some((cut) => bytes.includes(cut.after) && ++cut.seen === 5),
      );
      const steps = cuts.map(({ table, settings }) => ({
        mix: {
          users: 1,
          executions: 10,
          transactions: [{ name: 'add', retries: 3, ...insertInto(table), ...settings }],
        },
      }));
      const { runs } = await box.json(['run', box.job(proxy.url, ...steps)]);
      for (const [index, { table, isKept }] of cuts.entries())
        expect({ ...runs[index].iterations[0], committed: await stack.count(table) }, table).toMatchObject({
          unknownCommits: Number(isKept),
          committed: 9 + Number(isKept),
          transactions: 9,
          retries: 0,
          errorDetails: [{ code: isKept ? 'commit-unknown' : 'disconnected', count: 1 }],
        });
    });
  });
}

describe('PostgreSQL behind a proxy', () => {
  const stack = useDatabase(provideOwn, 'postgres');
  const start = async (job, load) => {
    await stack.query('DROP TABLE IF EXISTS done', 'CREATE TABLE done (id int)');
    const steps = [{ mix: { users: 2, transactions: [{ name: 'add', ...insertInto('done') }], ...load } }];
    const command = box.start(['run', box.file('job.yaml', { ...job, steps }), '--json']);
    await expect.poll(() => stack.count('done')).toBeGreaterThan(10);
    return command;
  };
  const ending = async (command) => {
    const { code, json } = await command.done;
    return { code, ...json().runs[0] };
  };

  test('at a rate, what was planned during an outage shows in the latency, and the books balance', async () => {
    const command = await start({ target: stack.url }, { rate: 100, executions: 250 });
    await stack.server.restart(() => sleep(DOWN_MS));
    const [iteration] = (await ending(command)).iterations;
    expect(iteration.transactions + iteration.errors + iteration.dropped).toBe(500);
    expect(iteration.latencyMs.p99).toBeGreaterThan(0.9 * DOWN_MS);
  });

  test('a server that stays away makes the run incomplete, with the cause', async () => {
    const proxy = await startProxy(stack.url);
    const command = await start(
      { target: proxy.url, reconnect: { within: '1s' } },
      { duration: '1h', latency: pause },
    );
    proxy.close();
    expect(await ending(command)).toMatchObject({
      code: 1,
      status: 'incomplete',
      message: expect.stringMatching(/2 of 2 users.*nothing listens there/),
      iterations: [{ outages: [{ recovered: false, connectionsLost: 2 }] }],
    });
  });

  test('connections that went silent are replaced, and the outage counts from the silence', async () => {
    const proxy = await startProxy(stack.url);
    const command = await start(
      { target: `${proxy.url}?connect_timeout=1` },
      { executions: 300, latency: pause },
    );
    proxy.silence();
    await command.says(/waiting for 127/);
    proxy.resume();
    const { code, iterations } = await ending(command);
    expect([code, iterations[0].transactions, iterations[0].outages.length]).toEqual([0, 598, 1]);
    expect(iterations[0].outages[0].seconds).toBeGreaterThan(6);
  });

  test("one user's refused login or failed setup is no outage, and stops nobody else", async () => {
    await stack.query(
      'CREATE TABLE once (id int PRIMARY KEY)',
      ...[1, 2, 3].map((user) => `CREATE ROLE u${user} LOGIN SUPERUSER PASSWORD 'x'`),
    );
    const target = stack.url.replace(/\/\/.*@/, () => '//u$BFUserID():x@');
    const setup = 'INSERT INTO once VALUES ($BFUserID())';
    const command = await start({ target }, { users: 3, executions: 400, latency: pause, setup });
    const kill = (user) =>
      `SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE usename = '${user}'`;
    await stack.query(
      "ALTER ROLE u1 PASSWORD 'y'",
      'DELETE FROM once WHERE id = 3',
      ...['u1', 'u2', 'u3'].map(kill),
    );
    const { status, message, iterations } = await ending(command);
    expect([status, message]).toEqual(['incomplete', expect.stringContaining('2 of 3 users')]);
    expect(await stack.count('done WHERE id = 3')).toBeGreaterThanOrEqual(399);
    expect(iterations[0].outages.filter(({ recovered }) => !recovered)).toEqual([]);
  });

  test('a commit that is given up at the end of the grace time is in doubt', async () => {
    const proxy = await startProxy(stack.url, (bytes) => void (bytes.includes('COMMIT') && proxy.silence()));
    const transactions = [{ name: 'add', atomic: true, sql: 'SELECT 1' }];
    const job = box.job(proxy.url, { mix: { users: 1, duration: '1s', grace: '100ms', transactions } });
    const { iterations } = await ending(box.start(['run', job, '--json']));
    expect(iterations[0]).toMatchObject({ errors: 1, unknownCommits: 1 });
  });

  test('with any-node, users move to a node that is up, in this iteration and the next', async () => {
    const proxy = await startProxy(stack.url);
    const job = { target: [stack.url, proxy.url], reconnect: { to: 'any-node' } };
    const command = await start(job, { users: [2, 2], executions: 200, latency: pause });
    proxy.close();
    const { code, iterations } = await ending(command);
    expect(code).toBe(0);
    expect(iterations).toMatchObject([
      { transactions: 399, outages: [{ node: 2, recovered: false, connectionsLost: 1 }] },
      { outages: [{ node: 2, recovered: false }], byNode: [{ transactions: 400 }, { transactions: 0 }] },
    ]);
  });
});
