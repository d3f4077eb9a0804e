import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { mix } from './support/sandbox.js';
import { keepPlatform, useStack } from './support/stack.js';

const stack = useStack();
keepPlatform(stack.box);
const { box } = stack;

test('the target, ClickHouse and the report agree exactly, through two agents', async () => {
  await stack.query('CREATE TABLE marks (user_id int, n int CHECK (n > 0))');
  const insert = {
    name: 'insert',
    weight: 3,
    sql: 'INSERT INTO marks VALUES (:user, :n)',
    params: { user: '$BFUserID()', n: '$BFRand(9)' },
  };
  const read = { name: 'read', sql: "SELECT 'abc' FROM generate_series(1, 5)", prepared: false };
  const job = box.job(stack.url, {
    mix: {
      users: [3, 6],
      warmup: '500ms',
      duration: '1.5s',
      latency: { think: '3ms' },
      transactions: [insert, read],
    },
  });
  const {
    status,
    runs: [run],
  } = await box.json(['run', job, '--agents', '2']);
  expect(status).toBe('completed');

  const from = `FROM transactions WHERE run_id = '${run.id}'`;
  const inserted = await box.json([
    'sql',
    `SELECT user_id, count() AS n ${from} AND name = 'insert' AND outcome = 'ok' GROUP BY 1 ORDER BY 1`,
  ]);
  expect(inserted).toHaveLength(6);
  expect(await stack.query('SELECT user_id, count(*)::int AS n FROM marks GROUP BY 1 ORDER BY 1')).toEqual(
    inserted,
  );

  const recount = await box.json([
    'sql',
    `SELECT countIf(outcome = 'ok') AS transactions, countIf(outcome = 'error') AS errors, sum(rows) AS allRows, sum(bytes) AS allBytes,
      uniqExact(agent) AS agents, arraySort(groupArrayIf(transaction_us, outcome = 'ok')) AS times
    ${from} AND phase = 'measure' GROUP BY iteration ORDER BY iteration`,
  ]);
  for (const [index, iteration] of run.iterations.entries()) {
    const { transactions, errors, allRows, allBytes, agents, times } = recount[index];
    expect(iteration).toMatchObject({ transactions, errors, rows: allRows, bytes: allBytes, lost: 0 });
    expect(iteration.tps).toBeCloseTo(transactions / iteration.seconds, 3);
    expect(iteration.transactionMs.max).toBe(times.at(-1) / 1000);
    expect(
      iteration.transactionMs.p95 / (times[Math.ceil((95 * times.length) / 100) - 1] / 1000),
    ).toBeCloseTo(1, 2);
    expect([agents, iteration.agents.map(({ users }) => users)]).toEqual([
      2,
      [
        [2, 1],
        [3, 3],
      ][index],
    ]);
    const [inserts, reads] = iteration.byTransaction;
    expect([inserts.rows, reads.rows, reads.bytes]).toEqual([
      inserts.transactions,
      5 * reads.transactions,
      15 * reads.transactions,
    ]);
    expect(iteration.errorDetails).toMatchObject([{ transaction: 'insert', code: '23514', count: errors }]);
  }
  expect(await box.json(['report', run.id.slice(0, 6)])).toEqual(run);
});

test('executions are exact, and an atomic transaction commits whole or not at all', async () => {
  await stack.query('CREATE TABLE pairs (id bigint, half int)');
  const steps = [
    { sql: 'INSERT INTO pairs VALUES (:id, 1)' },
    { sql: 'INSERT INTO pairs VALUES (:id, 2 / :divisor)', params: { divisor: '$BFRand(1)' } },
  ];
  const transactions = [
    { name: 'pair', atomic: true, params: { id: '$BFRand(9007199254740999999)' }, steps },
  ];
  const { runs } = await box.json([
    'run',
    box.job(stack.url, { mix: { users: 3, executions: 200, transactions } }),
    '--agents',
    '2',
  ]);
  const [{ transactions: committed, errors }] = runs[0].iterations;
  expect(committed + errors).toBe(600);
  expect(errors).toBeGreaterThan(200);
  expect(await stack.count('pairs')).toBe(2 * committed);
  expect(await stack.count('(SELECT id FROM pairs GROUP BY id HAVING sum(half) = 3) whole')).toBe(committed);
});

test('a transaction in flight at the end finishes, is counted, and does not inflate throughput', async () => {
  await stack.query('CREATE TABLE slow (a int)');
  const { runs } = await box.json([
    'run',
    box.job(stack.url, mix('INSERT INTO slow SELECT 1 FROM pg_sleep(2)', { duration: '1s' })),
  ]);
  const [iteration] = runs[0].iterations;
  expect([iteration.transactions, await stack.count('slow')]).toEqual([2, 2]);
  expect(iteration.tps).toBeLessThanOrEqual(1);
});

test('when every query fails, the exit code and the JSON say so', async () => {
  const { code, json, stderr } = await box.run([
    'run',
    box.job(stack.url, mix('SELECT * FROM nowhere', { executions: 5 })),
    '--json',
  ]);
  expect([code, json().status]).toEqual([1, 'failed']);
  expect(json().runs[0].iterations[0]).toMatchObject({
    transactions: 0,
    latencyMs: { p95: null },
    errorDetails: [
      {
        count: 10,
        code: '42P01',
        statement: 'SELECT * FROM nowhere',
        message: 'relation "nowhere" does not exist',
      },
    ],
  });
  expect(stderr).toContain('No transaction succeeded');
});

test('work that is never committed is not counted as done', async () => {
  const { json } = await box.run([
    'run',
    box.job(stack.url, mix('BEGIN; SELECT 1', { executions: 2 })),
    '--json',
  ]);
  expect(json().runs[0].iterations[0].errorDetails).toMatchObject([{ code: 'uncommitted', count: 4 }]);
});

test('5 million rows are counted under a 256 MB heap', async () => {
  const job = box.job(
    stack.url,
    mix("SELECT generate_series(1, 5000000), repeat('x', 100)", { users: 1, executions: 1 }),
  );
  const { runs } = await box.json(['run', job], { env: { NODE_OPTIONS: '--max-old-space-size=256' } });
  expect(runs[0].iterations[0]).toMatchObject({ rows: 5e6, bytes: 533_888_896 });
});

test('a benchmark is created, run, checked and dropped', async () => {
  const tpcb = ['tpcb', '--target', stack.url];
  const {
    runs: [run],
  } = await box.json([
    'bench',
    ...tpcb,
    '--scale',
    '2',
    '--history-tables',
    '2',
    '--users',
    '4',
    '--executions',
    '100',
    '--agents',
    '2',
  ]);
  expect((await stack.count('history_1')) + (await stack.count('history_2'))).toBe(
    run.iterations[0].transactions,
  );
  expect((await box.run(['check', ...tpcb])).code).toBe(0);

  await stack.query('UPDATE accounts SET abalance = abalance + 1 WHERE aid = 1');
  const check = await box.run(['check', ...tpcb]);
  expect([check.code, check.stdout]).toEqual([
    3,
    expect.stringMatching(/FAILED +Account, teller and branch/),
  ]);

  expect((await box.run(['drop', ...tpcb])).stderr).toContain('Dropped 5 tables');
  await stack.query('CREATE TABLE accounts AS SELECT 1 AS mine');
  expect([
    (await box.run(['create', ...tpcb])).code,
    (await box.run(['drop', ...tpcb])).code,
    await stack.count('accounts'),
  ]).toEqual([1, 0, 1]);
});

test('runs are listed, and a report is text or JSON, on screen or in a file', async () => {
  const { stdout, stderr } = await box.run([
    'run',
    box.job('null://', mix('SELECT 1', { users: [1, 2], executions: 1500 })),
  ]);
  expect(stdout).toMatch(
    /Users +TPS +Mean +p50 +p95 +p99 +Max +Transactions +Errors +Seconds\n +1 .* 1,500 +0 .*\n +2 .* 3,000 +0 /,
  );
  expect(stderr).toMatch(/2 users: [\d,]+ tps, p95 [\d.]+ ms/);
  expect(stdout + stderr).not.toContain('\x1b');

  const [latest] = await box.json(['runs']);
  expect(latest).toMatchObject({ status: 'completed', users: [1, 2], target: 'null://' });
  expect((await box.run(['runs'])).stdout).toContain(latest.id);
  expect((await box.run(['report', 'last'])).stdout.trim()).toBe(stdout.trim());
  await box.run(['report', latest.id, '--format', 'json', '--out', 'run.json']);
  expect(JSON.parse(readFileSync(join(box.folder, 'run.json'), 'utf8')).id).toBe(latest.id);
});
