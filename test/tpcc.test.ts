import { setTimeout as sleep } from 'node:timers/promises';
import { benchmarkNamed, transactionTools } from '@benchyard/benchmarks';
import { createContext } from '@benchyard/bfscript';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { canProvideOwn, provideOwn, THRIFTY } from '@benchyard/test-databases';
import { formatCount } from '@benchyard/text';
import { describe, expect, onTestFinished, test } from 'vitest';
import { TESTS_ALL } from './support/sandbox.js';
import { useDatabase, usePlatform } from './support/stack.js';

const box = usePlatform();
const tpcc = benchmarkNamed('tpcc');
/** A warehouse costs seconds to load and to check. The second one takes the remote orders and payments. */
const SCALES = TESTS_ALL ? { postgres: 4, mariadb: 2 } : { postgres: 2, mariadb: 1 };
const figuresOf = ({ byTransaction }, name) => byTransaction.find((own) => own.name === name);

/** One row of warehouse `w` for each condition, in their order. */
function damagesOf(w) {
  const district = `d_w_id = ${w} AND d_id = 3`;
  const customer = `c_w_id = ${w} AND c_d_id = 3 AND c_id = 4`;
  const order = `o_w_id = ${w} AND o_d_id = 3 AND o_id = 4`;
  const line = `ol_w_id = ${w} AND ol_d_id = 3 AND ol_o_id = 4 AND ol_number = 1`;
  return [
    `UPDATE warehouse SET w_ytd = w_ytd + 0.01 WHERE w_id = ${w}`,
    `UPDATE district SET d_next_o_id = d_next_o_id + 1 WHERE ${district}`,
    `DELETE FROM new_order WHERE no_w_id = ${w} AND no_d_id = 3 AND no_o_id = 2999`,
    `DELETE FROM order_line WHERE ${line}`,
    `UPDATE orders SET o_carrier_id = NULL WHERE ${order}`,
    `UPDATE orders SET o_ol_cnt = o_ol_cnt + 1 WHERE ${order}`,
    `UPDATE order_line SET ol_delivery_d = NULL WHERE ${line}`,
    `INSERT INTO history VALUES (4, 3, ${w}, 3, ${w}, '2020-01-01', 0.01, 'x')`,
    `UPDATE district SET d_ytd = d_ytd - 0.01 WHERE ${district}`,
    `UPDATE customer SET c_balance = c_balance + 0.01 WHERE ${customer}`,
    `DELETE FROM orders WHERE ${order}`,
    `UPDATE customer SET c_ytd_payment = c_ytd_payment + 0.01 WHERE ${customer}`,
  ];
}

/** Every column that a transaction writes, but for the times. */
const FINGERPRINTS = [
  'SELECT w_id, w_ytd FROM warehouse ORDER BY 1',
  'SELECT d_w_id, d_id, d_ytd, d_next_o_id FROM district ORDER BY 1, 2',
  'SELECT c_w_id, c_d_id, c_id, c_balance, c_ytd_payment, c_payment_cnt, c_delivery_cnt, c_data FROM customer WHERE c_payment_cnt + c_delivery_cnt > 1 ORDER BY 1, 2, 3',
  'SELECT s_w_id, s_i_id, s_quantity, s_ytd, s_order_cnt, s_remote_cnt FROM stock WHERE s_order_cnt > 0 ORDER BY 1, 2',
  'SELECT o_w_id, o_d_id, o_id, o_c_id, o_carrier_id, o_ol_cnt, o_all_local FROM orders WHERE o_id > 2100 ORDER BY 1, 2, 3',
  'SELECT ol_w_id, ol_d_id, ol_o_id, ol_number, ol_i_id, ol_supply_w_id, ol_quantity, ol_amount, ol_dist_info FROM order_line WHERE ol_o_id > 3000 ORDER BY 1, 2, 3, 4',
  "SELECT h_c_w_id, h_c_d_id, h_c_id, h_amount, h_w_id, h_d_id, h_data FROM history WHERE h_date > '2021-01-01' ORDER BY 1, 2, 3, 4, 5, 6",
];

for (const [kind, scale] of Object.entries(SCALES)) {
  describe.runIf(canProvideOwn(kind))(kind, () => {
    const stack = useDatabase(provideOwn, kind, { settings: THRIFTY[kind] });
    const dataSet = { benchmark: 'tpcc', scale, options: {} };

    async function connect() {
      const connection = await driverFor(kind).connect(parseTarget(stack.url));
      onTestFinished(() => connection.close());
      const rowsOf = async (sql) =>
        (await connection.execute({ sql, prepared: false, keepRows: Infinity }, [])).rows;
      return { connection, rowsOf };
    }

    test.runIf(kind === 'postgres')(
      'a load from three agents outlasts a restart, and has exactly its rows',
      async () => {
        const command = box.start([
          'create',
          'tpcc',
          '--target',
          stack.url,
          '--scale',
          String(scale),
          '--agents',
          '3',
        ]);
        await command.says(`Scale ${scale} has about ${formatCount(100_000 + 500_000 * scale)} rows`);
        await expect.poll(() => stack.count('(SELECT FROM stock LIMIT 1) any_row')).toBe(1);
        await stack.server.restart(() => sleep(500));
        const { code, stderr } = await command.done;
        expect([code, stderr]).toEqual([0, expect.stringMatching(/Waiting for the database.*Resuming/s)]);
        const rows = {
          warehouse: 1,
          district: 10,
          stock: 1e5,
          customer: 3e4,
          history: 3e4,
          orders: 3e4,
          new_order: 9000,
          order_line: 3e5,
        };
        for (const [table, each] of Object.entries(rows))
          expect(await stack.count(table), table).toBe(scale * each);
      },
    );

    test('after statements and procedures from two agents, the database and the report agree and the check passes', async () => {
      const mix = { benchmark: 'tpcc', users: 8, executions: 60 };
      const steps = [
        { create: { benchmark: 'tpcc', scale } },
        { mix },
        { mix: { ...mix, procedures: true } },
        { check: { benchmark: 'tpcc' } },
      ];
      const { runs, checks } = await box.json(['run', box.job(stack.url, ...steps), '--agents', '2']);
      expect(checks.map(({ passed }) => passed)).toEqual(Array(13).fill(true));
      const iterations = runs.map((run) => run.iterations[0]);
      const total = (name, figure) =>
        iterations.reduce((sum, iteration) => sum + figuresOf(iteration, name)[figure], 0);
      expect(await stack.count('orders')).toBe(
        30_000 * scale + total('new_order', 'transactions') - total('new_order', 'rollbacks'),
      );
      expect(await stack.count('history')).toBe(30_000 * scale + total('payment', 'transactions'));
      expect(await stack.count('orders WHERE o_carrier_id IS NOT NULL')).toBe(
        21_000 * scale + 10 * total('delivery', 'transactions'),
      );
      for (const iteration of iterations) {
        expect(iteration).toMatchObject({
          transactions: 480,
          errors: 0,
          limits: Array(5).fill({ met: true }),
        });
        const perMinute = (60 * figuresOf(iteration, 'new_order').transactions) / iteration.seconds;
        expect(iteration.metrics).toMatchObject([
          { name: 'newOrdersPerMinute', value: expect.closeTo(perMinute, 3) },
        ]);
      }
    });

    test('statements and procedures write the same', async () => {
      const { connection, rowsOf } = await connect();
      const outcomes = [];
      for (const procedures of [0, 1]) {
        const transactions = tpcc.transactions(
          dataSet,
          transactionTools(connection.dialect, 0, { procedures }),
        );
        const user = { ...createContext(undefined, 99), connection };
        const own = [];
        if (!procedures) await connection.begin();
        for (const { name, run } of transactions) {
          for (let time = 0; time < (name === 'new_order' ? 250 : name === 'payment' ? 100 : 3); time++) {
            if (!procedures) await rowsOf('SAVEPOINT start_of_it');
            const rollsBack = (await run(user)) === 'rollback';
            if (rollsBack && !procedures) await rowsOf('ROLLBACK TO SAVEPOINT start_of_it');
            own.push(rollsBack);
          }
        }
        for (const sql of FINGERPRINTS) own.push(JSON.stringify(await rowsOf(sql)));
        if (!procedures) await connection.rollback();
        outcomes.push(own);
      }
      expect(outcomes[0]).toContain(true);
      expect(outcomes[0].map((part, index) => part === outcomes[1][index])).not.toContain(false);
    });

    test('each condition fails when one row is corrupted', async () => {
      const { connection, rowsOf } = await connect();
      const conditions = tpcc.checks(dataSet, connection.dialect).slice(1);
      const damages = damagesOf(scale);
      expect(conditions).toHaveLength(damages.length);
      for (const [index, { name, sql, judge }] of conditions.entries()) {
        await connection.begin();
        await rowsOf(damages[index]);
        expect(judge(await rowsOf(sql)), name).toMatch(
          new RegExp(`^it fails for 1 \\w+, first at warehouse ${scale}$`),
        );
        await connection.rollback();
      }
    });

    if (kind !== 'postgres') return;

    test('users are spread evenly over homes, and with an option a few reach them all', async () => {
      const paymentsByHome = async (mix) => {
        await stack.query('TRUNCATE history');
        const job = box.job(stack.url, {
          mix: { benchmark: 'tpcc', transactions: [{ name: 'payment' }], ...mix },
        });
        const { runs } = await box.json(['run', job, '--agents', String(Math.min(mix.users, 3))]);
        const counts = await stack.query('SELECT count(*) FROM history GROUP BY h_w_id ORDER BY h_w_id');
        return [counts.map(Number), runs[0].warnings.filter((warning) => warning.includes('warehouses'))];
      };
      const each = (count, homes = scale) => Array(homes).fill(count);
      expect(await paymentsByHome({ users: 2 * scale + 1, executions: 1 })).toEqual([
        [3, ...each(2, scale - 1)],
        [],
      ]);
      const few = { users: scale / 2, executions: 50 };
      expect(await paymentsByHome(few)).toEqual([
        each(50, few.users),
        [expect.stringContaining(`only ${few.users} of ${scale}`)],
      ]);
      expect(await paymentsByHome({ ...few, allWarehouses: true })).toEqual([each(expect.any(Number)), []]);
    });

    test('waits are those of the specification, as scaled by the job', async () => {
      const mix = {
        benchmark: 'tpcc',
        waits: true,
        users: 40,
        executions: 1,
        transactions: [{ name: 'new_order' }],
      };
      const { runs } = await box.json([
        'run',
        box.file('waits.yaml', { target: stack.url, delays: 0.02, steps: [{ mix }] }),
      ]);
      const [{ paced, transactions, seconds }] = runs[0].iterations;
      expect([paced, transactions]).toEqual([true, 40]);
      expect(seconds).toBeGreaterThan(0.02 * (18 + 12));
    });

    test('drop leaves no procedure', async () => {
      await box.json(['drop', 'tpcc', '--target', stack.url]);
      expect(await stack.count("pg_proc WHERE proname LIKE 'benchyard%'")).toBe(0);
    });
  });
}
