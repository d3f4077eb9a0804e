import { existsSync } from 'node:fs';
import { benchmarkNamed, benchmarks, checkData, transactionTools } from '@benchyard/benchmarks';
import { createContext } from '@benchyard/bfscript';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { canProvideOwn, provideOwn } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { eventually, Sandbox } from './support/sandbox.js';
import { keepPlatform } from './support/stack.js';

const dataSet = { benchmark: 'hardware', scale: 2, options: { userMegabytes: 12 } };
const TESTS = ['cpu', 'disk', 'network'];
const TIMES = 60;

/** Each cache holds the small table many times over, and under a third of the large one. */
const SERVERS = {
  postgres: {
    settings: { shared_buffers: '6MB', autovacuum: 'off', shared_preload_libraries: 'pg_stat_statements' },
    prepare: ['CREATE EXTENSION pg_stat_statements'],
    // It counts the rows that statements return, but not their bytes.
    counters: { scanned: 'tup_fetched', missed: 'blks_read', logged: 'wal_bytes', sent: 'rows' },
    leastSent: 1000,
    impatience: "SET lock_timeout = '1s'",
    // A session's counts are in the totals once it is gone.
    settle: (admin) =>
      eventually(async () =>
        expect(
          await admin.query("SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'"),
        ).toEqual([['1']]),
      ),
  },
  mariadb: {
    settings: { innodb_buffer_pool_size: '8M' },
    prepare: [],
    counters: {
      scanned: 'Rows_read',
      missed: 'Innodb_buffer_pool_reads',
      logged: 'Innodb_os_log_written',
      sent: 'Bytes_sent',
    },
    leastSent: 226_000,
    impatience: 'SET innodb_lock_wait_timeout = 1',
    // The purge of earlier updates reads blocks and writes log.
    async settle(admin) {
      for (const sql of ['SET GLOBAL innodb_max_purge_lag_wait = 0', 'FLUSH ENGINE LOGS'])
        await admin.query(sql);
    },
  },
};

/** Each breaks one condition alone. */
const DAMAGES = [
  ['rows of their scale', 'DELETE FROM hardware_large WHERE balance = 0 AND id BETWEEN 100 AND 200'],
  ['is whole', "UPDATE hardware_large SET payload = 'short' WHERE id = 24001"],
  ["user's range", 'UPDATE hardware_large SET user_no = 2 WHERE balance = 0 AND id BETWEEN 23900 AND 24000'],
  ['quantities and prices', 'UPDATE hardware_small SET price = price + 0.01 WHERE id = 2001'],
  ['quantities and prices', 'UPDATE hardware_small SET quantity = quantity + 1 WHERE id = 1'],
  // All the balances still add up to 0.
  ['add up to 0', 'UPDATE hardware_large SET balance = balance + 2 * user_no - 3 WHERE id IN (24000, 24001)'],
];

const box = new Sandbox();
afterAll(() => box.remove());

describe('without a platform', () => {
  test('bench with no name lists every benchmark, and the help names the same', async () => {
    const [listed, { code, stdout }, help] = await Promise.all([
      box.json(['bench']),
      box.run(['bench']),
      box.run(['bench', '--help']),
    ]);
    const names = benchmarks.map(({ name }) => name);
    expect(listed.map(({ name }) => name)).toEqual(names);
    expect(listed.find(({ name }) => name === 'hardware')).toMatchObject({
      measures: expect.stringContaining('megabytes'),
      scales: { default: 8, valid: 'a whole number from 1 to 10,000' },
      sizes: [
        { scale: 1, rows: 202_000, bytes: 100_500_000 },
        { scale: 8, rows: 1_616_000, bytes: 804_000_000 },
      ],
    });
    expect(code).toBe(0);
    for (const { measures, scales } of listed)
      for (const text of [measures, scales.valid]) expect(stdout).toContain(text);
    const [, named] = help.stdout.match(/Arguments:\s+benchmark\s+(.*?)\n\n/s);
    expect(named.split(/,\s+|\s+or\s+/)).toEqual(names);
    expect(existsSync(box.data)).toBe(false);
  });

  test('too many users, an invalid scale and a lost name are bad input', async () => {
    const goal = { benchmark: 'hardware', users: { from: 1, to: 3 }, duration: '1s' };
    const job = box.job('null://', { create: { benchmark: 'hardware', scale: 2 } }, { goal });
    const bench = (...args) => box.run(['bench', '--target', 'null://', ...args]);
    const results = await Promise.all([
      box.run(['validate', job]),
      bench('hardware', '--scale', '2', '--users', '1,3'),
      bench('hardware', '--scale', '2.5'),
      bench(),
    ]);
    expect(results.map(({ code, stderr }) => [code, stderr])).toEqual(
      ['data for 2 users', '--users: At scale 2', 'from 1 to 10,000', 'name a benchmark'].map((text) => [
        2,
        expect.stringContaining(text),
      ]),
    );
    expect(existsSync(box.data)).toBe(false);
  });
});

describe('on real servers', () => {
  keepPlatform(box);

  for (const [kind, { settings, prepare, counters, leastSent, impatience, settle }] of Object.entries(
    SERVERS,
  )) {
    describe.runIf(canProvideOwn(kind))(kind, () => {
      let server, admin, transactions, first;
      beforeAll(async () => {
        server = await provideOwn(kind, { settings });
        admin = await driverFor(kind).connectAdmin(parseTarget(server.url));
        for (const sql of prepare) await admin.query(sql);
        const all = benchmarkNamed('hardware').transactions(dataSet, transactionTools(admin.dialect, 0));
        transactions = Object.fromEntries(all.map((own) => [own.name, own]));
        const load = { benchmark: 'hardware', users: 2, executions: 30 };
        const job = box.job(
          server.url,
          { create: { benchmark: 'hardware', scale: 2, ...dataSet.options } },
          ...[{ scalability: load }, { mix: load }, { check: { benchmark: 'hardware' } }],
        );
        first = await box.json(['run', job, '--agents', '2']);
      });
      afterAll(async () => {
        await admin.close();
        await server.stop();
      });

      const connect = () => driverFor(kind).connect(parseTarget(server.url));
      const send = (connection, sql) => connection.execute({ sql, prepared: false }, []);
      const userOf = (userId, connection) => ({ ...createContext(undefined, userId), connection });

      /** The totals that the agents sample. */
      async function totals() {
        const { counters, statements } = admin.dialect.monitoring;
        const all = Object.fromEntries(
          await admin.query(counters[0].sql[0]).catch(() => admin.query(counters[0].sql[1])),
        );
        if (kind !== 'postgres') return all;
        const own = (await admin.query(statements.sql[0])).filter(([, text]) => text.includes('hardware_'));
        return { ...all, rows: own.reduce((sum, row) => sum + Number(row[4]), 0) };
      }

      async function costOf(name, users) {
        const { run, atomic } = transactions[name];
        await settle(admin);
        const before = await totals();
        const connection = await connect();
        for (let time = 0; time < TIMES; time++) {
          if (atomic) await send(connection, 'BEGIN');
          await run({ ...users[time % users.length], connection });
          if (atomic) await send(connection, 'COMMIT');
        }
        await connection.close();
        await settle(admin);
        const after = await totals();
        return Object.fromEntries(
          Object.entries(counters).map(([figure, own]) => [figure, (after[own] - before[own]) / TIMES]),
        );
      }

      test('each test and the mix run from two agents, give their figures, and pass the check', () => {
        const [alone, [mix]] = first.runs.map(({ iterations }) => iterations);
        expect(alone.map(({ transaction, rows }) => [transaction, rows / 60])).toEqual([
          ['cpu', 1],
          ['disk', 20],
          ['network', 1000],
        ]);
        for (const own of [...alone, mix])
          expect(own).toMatchObject({ transactions: 60, errors: 0, agents: { length: 2 } });
        const [cpu, disk, network] = alone;
        expect(alone.flatMap(({ metrics }) => metrics.map(({ value }) => value))).toEqual(
          [cpu.tps * 2000, disk.tps * 20, network.bytes / network.seconds / 1e6].map((value) =>
            expect.closeTo(value, 2),
          ),
        );
        expect(mix.metrics).toHaveLength(3);
        expect(first.checks.map(({ passed }) => passed)).toEqual([true, true, true, true]);
      });

      if (kind === 'postgres')
        describe('bench without a scale', () => {
          const bench = (...flags) => box.run(['bench', 'hardware', '--target', server.url, ...flags]);

          test('runs each test and then the mix, with a user for each unit of the data that is there', async () => {
            const { code, stdout, stderr } = await bench('--duration', '1s');
            expect(code, stderr).toBe(0);
            const loads = [...stdout.matchAll(/^(\S+) +(\d+) .* 0 +[\d.]+$/gm)].map(
              ([, name, users]) => `${name} ${users}`,
            );
            expect(loads).toEqual(['cpu 2', 'disk 2', 'network 2', '(mix) 2']);
            for (const figure of ['Rows scanned', 'Random rows', 'Megabytes'])
              expect(stdout).toContain(`- ${figure}`);
            expect(stdout).not.toContain('fastest');
            expect(stdout).toMatch(/^disk +alone .*\ndisk +in the mix /m);
          });

          test('gives a mix without users one for each unit too', async () => {
            const { json } = await bench('--executions', '1', '--json');
            expect(json().runs[0].iterations).toMatchObject([{ users: 2, transactions: 2 }]);
          });

          test.each([[[]], [['--recreate']]])(
            'refuses too many users before it runs or drops anything: %j',
            async (flags) => {
              const { code, stderr, json } = await bench('--users', '1,3', '--json', ...flags);
              expect([code, json().runs, stderr]).toEqual([
                2,
                [],
                expect.stringContaining('data for 2 users'),
              ]);
              expect(await admin.query('SELECT count(*) FROM hardware_large')).toEqual([['48000']]);
            },
          );
        });

      test("the server's counters show that each test stresses what it is named for", async () => {
        const users = [userOf(1), userOf(2)];
        await costOf('cpu', users);
        const [cpu, network, disk] = [
          await costOf('cpu', users),
          await costOf('network', users),
          await costOf('disk', users),
        ];
        expect(cpu.scanned).toBeGreaterThanOrEqual(2000);
        expect(cpu.scanned).toBeGreaterThan(1.5 * network.scanned);
        expect(cpu.scanned).toBeGreaterThan(20 * disk.scanned);

        expect(disk.missed).toBeGreaterThan(10);
        expect(disk.logged).toBeGreaterThan(400);
        for (const other of [cpu, network]) {
          expect(other.missed).toBeLessThan(disk.missed / 10);
          expect(other.logged).toBeLessThan(disk.logged / 10);
        }

        expect(network.sent).toBeGreaterThanOrEqual(leastSent);
        for (const other of [cpu, disk]) expect(other.sent).toBeLessThan(network.sent / 40);
      });

      test("a user does not wait for another's locks, even if that one never commits", async () => {
        const connections = [await connect(), await connect()];
        onTestFinished(() => Promise.all(connections.map((connection) => connection.close())));
        const [one, other] = connections;
        for (const connection of connections)
          for (const sql of [impatience, 'BEGIN']) await send(connection, sql);
        await send(
          one,
          'SELECT COUNT(*) FROM (SELECT id FROM hardware_large WHERE id < 24000 FOR UPDATE) own',
        );
        await send(one, 'UPDATE hardware_large SET balance = balance WHERE id = 24000');
        const user = userOf(2, other);
        for (let time = 0; time < 20; time++) for (const name of TESTS) await transactions[name].run(user);
        await expect(transactions.disk.run(userOf(1, other))).rejects.toThrow(/lock/i);
        for (const connection of connections) await send(connection, 'ROLLBACK');
      });

      test('each condition catches its own damage', async () => {
        for (const [condition, damage] of DAMAGES) {
          for (const sql of ['BEGIN', damage]) await admin.query(sql);
          const failed = (await checkData(admin, dataSet, {})).filter(({ passed }) => !passed);
          await admin.query('ROLLBACK');
          expect(failed.map(({ name }) => name)).toEqual([expect.stringContaining(condition)]);
        }
      });
    });
  }
});
