import { setTimeout as sleep } from 'node:timers/promises';
import { benchmarkNamed, transactionTools } from '@benchyard/benchmarks';
import { createContext } from '@benchyard/bfscript';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { canProvide, provide, provideOwn } from '@benchyard/test-databases';
import { describe, expect, onTestFinished, test } from 'vitest';
import { useDatabase, usePlatform } from './support/stack.js';

const box = usePlatform();
const tpcc = benchmarkNamed('tpcc');
const dataSet = { benchmark: 'tpcc', scale: 2, options: {} };
const figuresOf = ({ byTransaction }, name) => byTransaction.find((own) => own.name === name);

const [DISTRICT, CUSTOMER] = ['d_w_id = 2 AND d_id = 3', 'c_w_id = 2 AND c_d_id = 3 AND c_id = 4'];
const [ORDER, LINE] = [
  'o_w_id = 2 AND o_d_id = 3 AND o_id = 4',
  'ol_w_id = 2 AND ol_d_id = 3 AND ol_o_id = 4 AND ol_number = 1',
];

/** One row for each condition, in their order. */
const DAMAGES = [
  'UPDATE warehouse SET w_ytd = w_ytd + 0.01 WHERE w_id = 2',
  `UPDATE district SET d_next_o_id = d_next_o_id + 1 WHERE ${DISTRICT}`,
  'DELETE FROM new_order WHERE no_w_id = 2 AND no_d_id = 3 AND no_o_id = 2999',
  `DELETE FROM order_line WHERE ${LINE}`,
  `UPDATE orders SET o_carrier_id = NULL WHERE ${ORDER}`,
  `UPDATE orders SET o_ol_cnt = o_ol_cnt + 1 WHERE ${ORDER}`,
  `UPDATE order_line SET ol_delivery_d = NULL WHERE ${LINE}`,
  "INSERT INTO history VALUES (4, 3, 2, 3, 2, '2020-01-01', 0.01, 'x')",
  `UPDATE district SET d_ytd = d_ytd - 0.01 WHERE ${DISTRICT}`,
  `UPDATE customer SET c_balance = c_balance + 0.01 WHERE ${CUSTOMER}`,
  `DELETE FROM orders WHERE ${ORDER}`,
  `UPDATE customer SET c_ytd_payment = c_ytd_payment + 0.01 WHERE ${CUSTOMER}`,
];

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

for (const kind of ['postgres', 'mariadb']) {
  describe.runIf(canProvide(kind))(kind, () => {
    const stack = useDatabase(provide, kind);

    async function connect() {
      const connection = await driverFor(kind).connect(parseTarget(stack.url));
      onTestFinished(() => connection.close());
      const rowsOf = async (sql) =>
        (await connection.execute({ sql, prepared: false, keepRows: Infinity }, [])).rows;
      return { connection, rowsOf };
    }

    test('after statements and procedures from two agents, the database and the report agree and the check passes', async () => {
      const mix = { benchmark: 'tpcc', users: 8, executions: 60 };
      const steps = [
        { create: { benchmark: 'tpcc', scale: 2 } },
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
        60_000 + total('new_order', 'transactions') - total('new_order', 'rollbacks'),
      );
      expect(await stack.count('history')).toBe(60_000 + total('payment', 'transactions'));
      expect(await stack.count('orders WHERE o_carrier_id IS NOT NULL')).toBe(
        42_000 + 10 * total('delivery', 'transactions'),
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
      expect(conditions).toHaveLength(DAMAGES.length);
      for (const [index, { name, sql, judge }] of conditions.entries()) {
        await connection.begin();
        await rowsOf(DAMAGES[index]);
        expect(judge(await rowsOf(sql)), name).toMatch(/^it fails for 1 \w+, first at warehouse 2$/);
        await connection.rollback();
      }
    });

    test.runIf(kind === 'postgres')('a failed check exits 3, and drop leaves no procedure', async () => {
      await stack.query(DAMAGES[2]);
      const { code, stdout } = await box.run(['check', 'tpcc', '--target', stack.url]);
      expect([code, stdout]).toEqual([3, expect.stringContaining("FAILED  3. A district's new orders")]);
      await box.json(['drop', 'tpcc', '--target', stack.url]);
      expect(await stack.count("pg_proc WHERE proname LIKE 'benchyard%'")).toBe(0);
    });
  });
}

describe('4 warehouses over 3 agents', () => {
  const stack = useDatabase(provideOwn, 'postgres');

  test('the load outlasts a restart, and has exactly its rows', async () => {
    const command = box.start(['create', 'tpcc', '--target', stack.url, '--scale', '4', '--agents', '3']);
    await command.says(/Scale 4 has about 2,100,000 rows/);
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
    for (const [table, each] of Object.entries(rows)) expect(await stack.count(table), table).toBe(4 * each);
  });

  test('users are spread evenly over homes, and with an option two reach them all', async () => {
    const paymentsByHome = async (mix) => {
      await stack.query('TRUNCATE history');
      const job = box.job(stack.url, {
        mix: { benchmark: 'tpcc', transactions: [{ name: 'payment' }], ...mix },
      });
      const { runs } = await box.json(['run', job, '--agents', '3']);
      const counts = await stack.query('SELECT count(*) FROM history GROUP BY h_w_id ORDER BY h_w_id');
      return [counts.map(Number), runs[0].warnings.filter((warning) => warning.includes('warehouses'))];
    };
    expect(await paymentsByHome({ users: 10, executions: 1 })).toEqual([[3, 3, 2, 2], []]);
    expect(await paymentsByHome({ users: 2, executions: 50 })).toEqual([
      [50, 50],
      [expect.stringContaining('only 2 of 4')],
    ]);
    expect(await paymentsByHome({ users: 2, executions: 50, allWarehouses: true })).toEqual([
      Array(4).fill(expect.any(Number)),
      [],
    ]);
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
});
