import { expect, test } from 'vitest';
import { useStack } from './support/stack.js';
import { useJobs } from './support/up.js';

const stack = useStack({ deadlock_timeout: '20ms' });
const { box } = stack;
const runJob = useJobs(box);

async function runMix(settings, ...transactions) {
  const { status, message, runs } = await runJob(stack.url, { mix: { users: 2, ...settings, transactions } });
  return { id: runs[0]?.id, ...runs[0]?.iterations[0], status, message };
}

test.each([
  ['atomic', true, [], []],
  ['explicit', false, [{ sql: 'BEGIN' }], [{ sql: 'COMMIT' }]],
])(
  "deadlocks and retries of an %s transaction agree with the server's count, and nothing commits twice",
  async (name, atomic, opening, closing) => {
    await stack.query(
      `CREATE TABLE ${name}_pair AS SELECT generate_series(1, 2) AS id, 0 AS n; CREATE TABLE ${name}_log (n int); CREATE SEQUENCE ${name}_tries`,
    );
    const deadlocks = async () =>
      Number(
        (await stack.query("SELECT deadlocks FROM pg_stat_database WHERE datname = 'postgres'"))[0].deadlocks,
      );
    const before = await deadlocks();
    const update = (id) => ({ sql: `UPDATE ${name}_pair SET n = n + 1 WHERE id = ${id}` });
    const steps = [
      { sql: `INSERT INTO ${name}_log VALUES ($BFUserCounter())` },
      ...opening,
      { sql: `SELECT nextval('${name}_tries')` },
      update('$BFUserID()'),
      { sql: 'SELECT pg_sleep(0.02)' },
      update('3 - $BFUserID()'),
      ...closing,
    ];
    const result = await runMix({ executions: 15, retries: 100 }, { name, atomic, steps });
    const [{ last_value: tries }] = await stack.query(`SELECT last_value::int FROM ${name}_tries`);
    expect(result).toMatchObject({
      transactions: 30,
      errors: 0,
      retries: tries - 30,
      deadlocks: tries - 30,
      rows: 30 * 5,
    });
    expect(result.deadlocks).toBeGreaterThan(0);
    await expect.poll(deadlocks).toBe(before + result.deadlocks);
    expect(await stack.query(`SELECT n FROM ${name}_pair`)).toEqual([{ n: 30 }, { n: 30 }]);
    expect(await stack.query(`SELECT count(*)::int, max(n) FROM ${name}_log`)).toEqual([
      { count: 30, max: 15 },
    ]);
  },
);

test('retries are bounded, and only for conflicts', async () => {
  const raise = (name, code) => ({ name, sql: `DO $$ BEGIN RAISE SQLSTATE '${code}'; END $$` });
  const {
    byTransaction: [deadlock, other, serialization],
  } = await runMix(
    { executions: 30, retries: 2 },
    raise('deadlock', '40P01'),
    raise('other', '23505'),
    raise('serialization', '40001'),
  );
  expect(deadlock).toMatchObject({ retries: 2 * deadlock.errors, deadlocks: 3 * deadlock.errors });
  expect(serialization).toMatchObject({ retries: 2 * serialization.errors, deadlocks: 0 });
  expect([other.retries, deadlock.errors + other.errors + serialization.errors]).toEqual([0, 60]);
});

test('a serializable read and write loses no update, since a retry reads again', async () => {
  await stack.query('CREATE TABLE wallet AS SELECT 0.00 AS balance');
  const steps = [
    { sql: 'SELECT balance FROM wallet', save: ['balance'] },
    {
      sql: 'UPDATE wallet SET balance = :next',
      params: { next: '$BFSum($BFGetVar(balance), 0.1)' },
      expectRows: 1,
    },
  ];
  const result = await runMix(
    { users: 4, executions: 50 },
    { name: 'add', isolation: 'serializable', retries: 1000, steps },
  );
  expect([result.transactions, result.retries > 0, await stack.count('wallet WHERE balance = 20')]).toEqual([
    200,
    true,
    1,
  ]);
});

test('intended rollbacks succeed, are counted exactly and leave nothing', async () => {
  await stack.query('CREATE TABLE kept (a int)');
  const insert = { sql: 'INSERT INTO kept VALUES (1)' };
  const {
    transactions,
    rollbacks,
    errors,
    byTransaction: [share, written],
  } = await runMix(
    { executions: 200 },
    { name: 'share', rollback: '25%', ...insert },
    { name: 'written', steps: [{ sql: 'BEGIN' }, insert, { sql: 'rollback;' }] },
  );
  expect([transactions, errors, await stack.count('kept'), written.rollbacks]).toEqual([
    400,
    0,
    400 - rollbacks,
    written.transactions,
  ]);
  expect(Math.abs(share.rollbacks / share.transactions - 0.25)).toBeLessThan(0.1);
});

test('a scenario sets up, calls, saves and pauses, and its steps count in no total', async () => {
  await stack.query(`CREATE SCHEMA shop; CREATE TABLE shop.seen (doubled int, level text);
    CREATE PROCEDURE shop.twice(n int, OUT doubled int) LANGUAGE sql AS 'SELECT 2 * n'`);
  const steps = [
    {
      name: 'twice',
      call: 'twice',
      params: { n: '$BFUserID()' },
      save: { d: 'doubled' },
      latency: { think: '50ms' },
    },
    {
      sql: "INSERT INTO seen VALUES (:d, current_setting('transaction_isolation'))",
      params: { d: '$BFGetVar(d)' },
    },
  ];
  const result = await runMix(
    { executions: 3, setup: 'SET search_path = shop', isolation: 'repeatable read' },
    { name: 'visit', timeSteps: true, steps },
  );
  expect(await stack.query('SELECT DISTINCT * FROM shop.seen ORDER BY 1')).toEqual(
    [2, 4].map((doubled) => ({ doubled, level: 'repeatable read' })),
  );
  expect(result).toMatchObject({ transactions: 6, lost: 0, agents: [{ transactions: 6 }] });
  const [{ steps: timed, transactionMs }] = result.byTransaction;
  expect(timed).toMatchObject([
    { name: 'twice', transactions: 6 },
    { name: 'step 2', transactions: 6, rows: 6 },
  ]);
  expect(transactionMs.mean).toBeGreaterThan(
    50 + timed[0].transactionMs.mean + timed[1].transactionMs.mean - 0.01,
  );
  const counts = ['transactions', 'steps'].map(
    (view) => `(SELECT count() FROM ${view} WHERE run_id = '${result.id}') AS ${view}`,
  );
  expect(await box.json(['sql', `SELECT ${counts}`])).toEqual([{ transactions: 6, steps: 12 }]);
});

test('a wrong number of rows is an error of its own', async () => {
  const sql = 'SELECT generate_series(1, $BFList(0, 1, 2, 3))';
  const result = await runMix({ executions: 4 }, { name: 'rows', sql, expectRows: { min: 1, max: 2 } });
  expect(result).toMatchObject({ transactions: 4, errorDetails: [{ code: 'rows', count: 4 }] });
});

test.each([
  [{ setup: 'SET nothing = 1' }, { sql: 'SELECT 1' }, 'The setup SQL "SET nothing = 1" failed for user 1'],
  [{}, { sql: 'SELECT 1 AS total', save: ['totl'] }, 'no column "totl" to save. Did you mean "total"?'],
  [{}, { sql: 'SELECT $BFURand(9)' }, '$BFURand: it has run out of its 10 unique values'],
])('%j with %j ends the load with its reason', async (settings, transaction, reason) => {
  expect(await runMix({ duration: '1h', ...settings }, { name: 'a', ...transaction })).toMatchObject({
    status: 'failed',
    message: expect.stringContaining(reason),
  });
});
