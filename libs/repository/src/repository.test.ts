import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { allocateColumns, MAX_BATCH_ROWS, packColumns, unpackSamples } from '@benchyard/contracts';
import { startClickHouse } from '@benchyard/embedded';
import { Random } from '@benchyard/latency';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  countStored,
  listRuns,
  openRepository,
  RUN_TABLES,
  reportIterations,
  runFreeSql,
  storeSamples,
} from './index.js';
import { MIGRATIONS, MIGRATIONS_TABLE } from './migrate.js';
import { rawRows } from './migrations/001-results.js';
import { iterationRow } from './records.js';
import { runWithKeeper } from './replicated.suite.js';
import { createDatabaseSql, replicated } from './replication.js';
import { readSummaries } from './summary/summary.js';

const START_US = 1_800_000_000_000_000;
const SHARES = { p50: 500, p90: 900, p95: 950, p99: 990, p999: 999 };
let folder, engine, clickhouse;

function batch(runId, rows, { agent = 'a', number = 0 } = {}) {
  const columns = allocateColumns(rows.length);
  rows.forEach((row, index) => {
    for (const [name, value] of Object.entries({ phase: 1, user_id: 1, ...row }))
      columns[name][index] = value;
  });
  return unpackSamples({
    runId,
    iteration: 1,
    agent,
    number,
    baseUs: START_US,
    measureStartUs: START_US,
    rowCount: rows.length,
    names: ['read', "it's é"],
    steps: ['', ''],
    errorCodes: ['', '40001'],
    columns: packColumns(columns, rows.length),
  });
}

const iterationOf = (runId, changes = {}) => ({
  runId,
  number: 1,
  users: 1,
  status: 'completed',
  startedAtMs: START_US / 1000,
  warmupMs: 0,
  durationMs: 4000,
  measuredMs: 4000,
  agents: [],
  errors: [],
  drops: [],
  ownUsers: [],
  checkpoints: [],
  nodes: [],
  outages: [],
  ...changes,
});
const report = async (runId, changes) =>
  (await reportIterations(clickhouse, [iterationOf(runId, changes)]))[0];
const timed = (...times) => times.map((transaction_us) => ({ transaction_us }));

function expectDistribution(reported, timesUs) {
  const sorted = timesUs.toSorted((a, b) => a - b).map((us) => us / 1000);
  expect([reported.min, reported.max]).toEqual([sorted[0], sorted.at(-1)]);
  expect(reported.mean).toBeCloseTo(sorted.reduce((sum, ms) => sum + ms) / sorted.length, 5);
  for (const [name, share] of Object.entries(SHARES)) {
    const exact = sorted[Math.ceil((share * sorted.length) / 1000) - 1];
    expect(Math.abs(reported[name] - exact)).toBeLessThanOrEqual(exact * 0.005);
  }
  const ordered = ['min', ...Object.keys(SHARES), 'max'].map((name) => reported[name]);
  expect(ordered).toEqual(ordered.toSorted((a, b) => a - b));
}

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'benchyard-repository-'));
  engine = await startClickHouse(folder);
  clickhouse = await openRepository(engine.url);
});

afterAll(async () => {
  await clickhouse.close();
  await engine.stop();
  await rm(folder, { recursive: true });
});

test.each([1, 2, 7, 1000, 8000])(
  'with %d samples, percentiles lie between min and max and agree with the raw rows',
  async (length) => {
    const random = new Random(length);
    const times = Array.from({ length }, () => Math.round(10 ** (1 + 8 * random.fraction())));
    await storeSamples(clickhouse, [batch(`spread${length}`, timed(...times))]);
    expectDistribution((await report(`spread${length}`)).transactionMs, times);
  },
);

test("an iteration's raw rows are found across the turn of a month, and no earlier month is read", async () => {
  const at = (runId, time, number) => {
    const baseUs = 1000 * Date.parse(time);
    return { ...batch(runId, timed(5), { number }), baseUs, measureStartUs: baseUs };
  };
  const earlier = ['2030-10-05', '2030-11-05'].flatMap((day, number) => [
    at('months-a', day, number),
    at('months-z', day, number),
  ]);
  const start = '2030-12-31T23:59:59Z';
  await storeSamples(clickhouse, [...earlier, at('months-m', start, 0), at('months-m', '2031-01-01', 1)]);
  const select = clickhouse.select.bind(clickhouse);
  const limited = vi
    .spyOn(clickhouse, 'select')
    .mockImplementation((query, ...rest) => select(`${query} SETTINGS max_partitions_to_read = 2`, ...rest));
  onTestFinished(() => limited.mockRestore());
  const startedAtMs = Date.parse(start);
  const count = (sinceMs) => countStored(clickhouse, 'transaction_batches', 'months-m', 1, 0, sinceMs);
  await expect(count(0)).rejects.toMatchObject({ type: 'TOO_MANY_PARTITIONS' });
  expect(await count(startedAtMs)).toEqual(new Map([['a', 2]]));
  const [{ users, slowest }] = await readSummaries(clickhouse, [iterationOf('months-m', { startedAtMs })]);
  expect([users[0].transactions, slowest.length]).toEqual([2, 2]);
});

test('20 µs and 2 h both survive', async () => {
  await storeSamples(clickhouse, [batch('extremes', timed(20, 7.2e9))]);
  expect((await report('extremes')).transactionMs).toMatchObject({
    min: 0.02,
    p50: 0.02,
    p99: 7.2e6,
    max: 7.2e6,
  });
  const { rows } = await runFreeSql(
    clickhouse,
    "SELECT latency_us, toString(started_at) AS at FROM transactions WHERE run_id = 'extremes' ORDER BY 1",
  );
  expect(rows).toEqual([20, 7.2e9].map((latency_us) => ({ latency_us, at: '2027-01-15 08:00:00.000000' })));
});

test('every value of every row comes back, wherever a column stops changing', async () => {
  const times = ['start_us', 'wait_us', 'transaction_us', 'response_us', 'retrieval_us'];
  const tops = {
    ...Object.fromEntries([...times, 'rows', 'bytes'].map((name) => [name, 2 ** 33])),
    ...{
      user_id: 70_000,
      name: 1,
      node: 300,
      phase: 1,
      outcome: 2,
      retries: 300,
      deadlocks: 3,
      error_code: 1,
    },
  };
  const row = fc.record(
    Object.fromEntries(Object.entries(tops).map(([name, top]) => [name, fc.constantFrom(0, 1, top)])),
  );
  const batches = fc.sample(fc.array(row, { minLength: 1, maxLength: 5 }), { seed: 1, numRuns: 40 });
  batches.push(Array.from({ length: MAX_BATCH_ROWS }, (_, at) => ({ ...batches[0][0], user_id: at })));
  await storeSamples(
    clickhouse,
    batches.map((rows, number) => ({ ...batch('values', rows, { number }), steps: ['', 'fetch'] })),
  );
  const numbers = {
    start_us: `toUnixTimestamp64Micro(started_at) - ${START_US}`,
    name: `name = 'it''s é' AND step = 'fetch'`,
    error_code: "error_code = '40001'",
  };
  const stored = await clickhouse.select(
    `SELECT [${Object.keys(tops).map((name) => `toUInt64(${numbers[name] ?? name})`)}] AS own FROM ${rawRows()}
    WHERE run_id = 'values' AND (position < 5 OR position > ${MAX_BATCH_ROWS - 5}) ORDER BY batch, position`,
  );
  expect(stored.map(({ own }) => own)).toEqual(
    batches
      .flatMap((rows) => rows.filter((_, at) => at < 5 || at > MAX_BATCH_ROWS - 5))
      .map((values) => Object.keys(tops).map((name) => values[name])),
  );
});

test('batches whose columns differ in width go into one insert whole', async () => {
  const times = [0, 255, 65_535, 2 ** 32 - 1, 2 ** 32, 7];
  await storeSamples(
    clickhouse,
    times.map((us, index) => batch('widths', timed(us), { number: 100 * index })),
  );
  const { rows } = await runFreeSql(
    clickhouse,
    "SELECT batch, all_transaction_us[1] AS transaction_us FROM transaction_batches WHERE run_id = 'widths' ORDER BY 1",
  );
  expect(rows).toEqual(times.map((transaction_us, index) => ({ batch: 100 * index, transaction_us })));
});

test('an idle second and an empty iteration are no data, not 0 ms', async () => {
  await storeSamples(clickhouse, [
    batch('idle', [{ transaction_us: 500 }, { start_us: 2e6, transaction_us: 700 }]),
  ]);
  expect((await report('idle')).timeline.map(({ transactions, p95Ms }) => [transactions, p95Ms])).toEqual([
    [1, 0.5],
    [0, null],
    [1, 0.7],
    [0, null],
  ]);

  expect(await report('nothing')).toMatchObject({
    transactions: 0,
    tps: 0,
    transactionMs: { min: null, mean: null, p99: null },
  });
});

test('every figure equals a recount of the rows, without the warm-up and whatever is delivered twice', async () => {
  const random = new Random(5);
  const rows = Array.from({ length: 6000 }, () => {
    const outcome = [0, 0, 0, 1, 2][random.integer(0, 4)];
    const [response_us, retrieval_us] = [random.integer(1, 90_000), random.integer(0, 3000)];
    return {
      phase: random.integer(0, 1),
      name: random.integer(0, 1),
      outcome,
      error_code: outcome === 2 ? 1 : 0,
      start_us: random.integer(0, 3.9e6),
      response_us,
      retrieval_us,
      transaction_us: response_us + retrieval_us + 5,
      wait_us: random.integer(0, 500),
      rows: random.integer(0, 9),
      bytes: random.integer(0, 5e9),
      retries: random.integer(0, 2),
    };
  });
  const batches = [0, 1, 2, 3].map((part) =>
    batch('recount', rows.slice(part * 1500, part * 1500 + 1500), {
      agent: `a${part % 2}`,
      number: part >> 1,
    }),
  );
  await storeSamples(clickhouse, batches.slice(0, 3));
  await Promise.all([
    storeSamples(clickhouse, [batches[3], batches[1], batches[1]]),
    storeSamples(clickhouse, batches.slice(2)),
  ]);

  const iteration = await report('recount');
  const measured = rows.filter(({ phase }) => phase === 1);
  for (const [figures, own] of [
    [iteration, measured],
    [iteration.byTransaction.find(({ name }) => name === 'read'), measured.filter(({ name }) => name === 0)],
  ]) {
    const succeeded = own.filter(({ outcome }) => outcome !== 2);
    const sum = (column) => own.reduce((total, row) => total + row[column], 0);
    expect(figures).toMatchObject({
      transactions: succeeded.length,
      tps: succeeded.length / 4,
      errors: own.length - succeeded.length,
      rollbacks: own.filter(({ outcome }) => outcome === 1).length,
      rows: sum('rows'),
      bytes: sum('bytes'),
      retries: sum('retries'),
    });
    for (const time of ['transaction', 'response', 'retrieval'])
      expectDistribution(
        figures[`${time}Ms`],
        succeeded.map((row) => row[`${time}_us`]),
      );
    expectDistribution(
      figures.latencyMs,
      succeeded.map((row) => row.transaction_us + row.wait_us),
    );
  }
  expect(iteration.timeline.reduce((sum, { transactions }) => sum + transactions, 0)).toBe(
    iteration.transactions,
  );
  expect(iteration.errorDetails.reduce((sum, { count }) => sum + count, 0)).toBe(iteration.errors);
  for (const table of ['rollups', 'transaction_batches']) {
    expect(await countStored(clickhouse, table, 'recount', 1)).toEqual(
      new Map([
        ['a0', 3000],
        ['a1', 3000],
      ]),
    );
  }
  const raw = await runFreeSql(
    clickhouse,
    "SELECT count() AS n FROM transactions WHERE run_id = 'recount' AND name = 'it''s é' AND error_code = '40001'",
  );
  expect(raw.rows).toEqual([{ n: rows.filter(({ name, outcome }) => name === 1 && outcome === 2).length }]);
});

test('agents are merged before percentiles are taken', async () => {
  const fast = [0, 1].map((number) =>
    batch('merged', timed(...Array(4950).fill(1000)), { agent: 'fast', number }),
  );
  await storeSamples(clickhouse, [
    ...fast,
    batch('merged', timed(...Array(100).fill(1e6)), { agent: 'slow' }),
  ]);
  expect((await report('merged')).transactionMs).toMatchObject({ p95: 1, p99: 1, p999: 1000 });
});

test('a shortfall is reported as a number', async () => {
  await storeSamples(clickhouse, [batch('short', timed(1, 2, 3))]);
  const agents = [
    { name: 'a', recorded: 5 },
    { name: 'b', recorded: 10 },
  ];
  expect(await report('short', { agents })).toMatchObject({ lost: 12, status: 'incomplete' });
});

test("a lost agent's late rows are no longer called missing, and do not raise the rate", async () => {
  const seconds = (first, last) =>
    Array.from({ length: 10 * (last - first) }, (_, row) => ({
      start_us: 1e6 * first + 1e5 * row,
      transaction_us: 1,
    }));
  const agents = [
    { name: 'a', firstUser: 1, users: 1, recorded: 40 },
    { name: 'b', firstUser: 2, users: 1, recorded: 10, lost: true, loss: 'silent' },
  ];
  const stopped = { agents, status: 'incomplete', durationMs: 60_000 };
  await storeSamples(clickhouse, [
    batch('stray', seconds(0, 4)),
    batch('stray', seconds(0, 1), { agent: 'b' }),
  ]);
  expect((await report('stray', stopped)).losses).toEqual([
    { agent: 'b', cause: 'silent', firstUser: 2, lastUser: 2, fromSecond: 1, missingTransactions: 30 },
  ]);
  await storeSamples(clickhouse, [batch('stray', seconds(1, 20), { agent: 'b', number: 1 })]);
  expect(await report('stray', stopped)).toMatchObject({
    ...{ transactions: 240, seconds: 20, tps: 12 },
    losses: [{ fromSecond: 20, missingTransactions: 0 }],
  });
  const run = { id: 'stray', status: 'incomplete', startedAtMs: 0, thresholds: [] };
  await clickhouse.insertRows('iteration_records', [
    iterationRow({ record: { ...iterationOf('stray'), ...stopped }, version: 1 }),
  ]);
  expect(await listRuns(clickhouse, [run])).toMatchObject([{ peakTps: 12 }]);
  expect(await clickhouse.select("SELECT transactions, tps FROM iterations WHERE run_id = 'stray'")).toEqual([
    { transactions: 240, tps: null },
  ]);
});

test('a summary that is being made while another process removes the raw rows keeps its users', async () => {
  await storeSamples(clickhouse, [batch('raced', timed(100, 200))]);
  let pruning;
  const prune = async () => {
    await report('raced');
    await clickhouse.deleteRows('transaction_batches', "run_id = 'raced'", {});
  };
  const overtaken = {
    async select(query, parameters) {
      if (query.includes('transaction_batches')) pruning ??= prune();
      await pruning;
      return clickhouse.select(query, parameters);
    },
    insertRows: (table, rows) => clickhouse.insertRows(table, rows),
  };
  await readSummaries(overtaken, [iterationOf('raced')]);
  const [{ users, slowest }] = await readSummaries(clickhouse, [iterationOf('raced')]);
  expect([users[0].transactions, slowest.length]).toEqual([2, 2]);
});

describe('migrations', () => {
  test('each runs once, and an older Benchyard refuses newer tables', async () => {
    const url = `${engine.url}/migrating`;
    const first = [
      'CREATE TABLE notes (a UInt8) ENGINE = MergeTree ORDER BY a',
      'INSERT INTO notes SELECT 7',
    ];
    await (await openRepository(url, [first])).close();
    const upgraded = await openRepository(url, [first, ['ALTER TABLE notes ADD COLUMN b UInt8 DEFAULT 8']]);
    expect(await upgraded.select('SELECT * FROM notes')).toEqual([{ a: 7, b: 8 }]);
    await upgraded.close();
    await expect(openRepository(url, [first])).rejects.toThrow('format version 2');
  });

  test('several processes can start at once', async () => {
    const opened = await Promise.all([1, 2, 3].map(() => openRepository(`${engine.url}/racing`)));
    expect(await opened[0].select('SELECT count() AS n FROM transactions')).toEqual([{ n: 0 }]);
    await Promise.all(opened.map((one) => one.close()));
  });
});

describe('replication', () => {
  test('the engine makes the replicated tables, and they differ from the plain ones only in that', async () => {
    const listing = `SELECT name, replaceAll(create_table_query, database || '.', '') AS sql
      FROM system.tables WHERE database = currentDatabase() ORDER BY name`;
    const statements = [MIGRATIONS_TABLE, ...MIGRATIONS.flat()].map(replicated);
    const made = await runWithKeeper(join(folder, 'keeper'), [
      'CREATE DATABASE copies',
      'USE copies',
      ...statements,
      listing,
    ]);
    const engines = /Replicated(\w+)\('\/copies\/\w+', 'one'(?:\)|, (\w+)\))/;
    const keepsEqualBlocks = /(,| SETTINGS) replicated_deduplication_window = 0/;
    const tables = made.filter(({ sql }) => sql.startsWith('CREATE TABLE'));
    expect(tables.filter(({ sql }) => engines.test(sql) && keepsEqualBlocks.test(sql))).toHaveLength(
      RUN_TABLES.length + 2,
    );
    const plain = made.map(({ name, sql }) => ({
      name,
      sql: sql
        .replace(engines, (_, kind, version) => (version ? `${kind}(${version})` : kind))
        .replace('SETTINGS replicated_deduplication_window = 0,', 'SETTINGS')
        .replace(keepsEqualBlocks, ''),
    }));
    expect(plain).toEqual(await clickhouse.select(listing));
    const sql = createDatabaseSql('results', 'main');
    const [{ parsed }] = await clickhouse.select('SELECT formatQuerySingleLine({sql:String}) AS parsed', {
      sql,
    });
    expect(parsed).toMatch(
      /results ON CLUSTER main ENGINE = Replicated\('\/clickhouse\/databases\/results', '\{shard}', /,
    );
  });

  test('a cluster that is unknown, or named for a plain database, is refused', async () => {
    vi.stubEnv('CLICKHOUSE_CLUSTER', 'nowhere');
    onTestFinished(() => vi.unstubAllEnvs());
    await expect(openRepository(engine.url)).rejects.toThrow('exists without replicas');
    await expect(openRepository(`${engine.url}/fresh`)).rejects.toThrow('has no cluster "nowhere"');
  });

  test('queries that reach a replica that is behind leave no trace in a summary', async () => {
    const [ahead, behind] = await Promise.all(
      ['ahead', 'behind'].map((name) => openRepository(`${engine.url}/${name}`)),
    );
    const batches = [batch('lag', timed(100, 200)), batch('lag', timed(9000), { number: 1 })];
    await storeSamples(ahead, batches);
    await storeSamples(behind, batches.slice(0, 1));
    // A balancer that sends each query first to the one that is behind, and its repeat to the other.
    const asked = new Set();
    const balanced = {
      isReplicated: true,
      select: (query, parameters) =>
        (asked.size < asked.add(query).size ? behind : ahead).select(query, parameters),
      insertRows: (table, rows) => ahead.insertRows(table, rows),
    };
    const iteration = iterationOf('lag', { agents: [{ name: 'a', users: 1, recorded: 3 }] });
    const [summary] = await readSummaries(balanced, [iteration]);
    expect([summary.figures[0].transaction[0], summary.users[0].transactions]).toEqual([3, 3]);
    await ahead.command('TRUNCATE TABLE iteration_summaries');
    expect([summary]).toEqual(await readSummaries(ahead, [iteration]));
    expect(await countStored(balanced, 'transaction_batches', 'lag', 1, 3)).toEqual(new Map([['a', 3]]));
    await Promise.all([ahead.close(), behind.close()]);
  });
});

describe('free SQL', () => {
  test('keeps large integers exact', async () => {
    const { rows } = await runFreeSql(
      clickhouse,
      "SELECT toUInt64(5) AS small, 18446744073709551615 AS large, '7' AS text; ",
    );
    expect(rows).toEqual([{ small: 5, large: '18446744073709551615', text: '7' }]);
  });

  test.each([
    'DROP TABLE rollups',
    'TRUNCATE TABLE transaction_batches',
    'SELECT 1; DROP TABLE rollups',
    'SET readonly = 0',
    "SELECT 1 INTO /* */ OUTFILE 'out.txt'",
    "SELECT file('status')",
    "SELECT * FROM file/**/('status')",
  ])('refuses %s', async (sql) => {
    await expect(runFreeSql(clickhouse, sql)).rejects.toThrow();
    expect(await countStored(clickhouse, 'rollups', 'absent', 1)).toEqual(new Map());
  });
});
