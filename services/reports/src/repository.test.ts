import { createHash } from 'node:crypto';
import { applyRetention, RUN_TABLES, runFreeSql, setRetention, storeRuns } from '@benchyard/repository';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { START_MS, storeRun, useEngine } from './stored-run.suite.js';

const DAY_MS = 86_400_000;
const SMALL = { loads: [2], seconds: 2 };
const engine = useEngine();

const ids = async (service, query = '') => (await service.json(`/runs?${query}`)).map(({ id }) => id);
const rowCounts = async ({ clickhouse }, final = '') =>
  (
    await clickhouse.select(
      `SELECT ${RUN_TABLES.map((table) => `(SELECT count() FROM ${table} ${final}) AS ${table}_count`)}`,
    )
  )[0];

test('free SQL ends in the engine when its caller goes away', async () => {
  const { clickhouse } = await engine.serve('cancelled');
  const caller = new AbortController();
  const query = runFreeSql(
    clickhouse,
    'SELECT sum(cityHash64(number)) FROM system.numbers',
    undefined,
    caller.signal,
  );
  caller.abort();
  await expect(query).rejects.toThrow(/cancelled/);
});

test('every table is exported and deleted with its run, or belongs to none', async () => {
  const { clickhouse } = await engine.serve('only');
  const tables = await clickhouse.select(
    "SELECT name FROM system.tables WHERE database = 'only' AND engine != 'View'",
  );
  expect(tables.map(({ name }) => name).sort()).toEqual(
    [...RUN_TABLES, 'migrations', 'repository_settings'].sort(),
  );
});

test('a thousand runs are listed and deleted at once', async () => {
  const service = await engine.serve('many');
  const runs = Array.from({ length: 1000 }, (_, index) => String(index).padStart(12, '0'));
  await storeRuns(
    service.clickhouse,
    runs.map((id) => ({ record: { id, jobId: id, status: 'failed', startedAtMs: 1, tags: [] }, version: 1 })),
  );
  expect(await ids(service, 'limit=1000')).toEqual(runs);
  await service.json('/runs/deletions', 'POST', { runs });
  expect(await ids(service)).toEqual([]);
});

describe('stored runs', () => {
  let service;
  beforeAll(async () => {
    service = await engine.serve('runs');
    await storeRun(service.clickhouse, 'aa1', {
      ...SMALL,
      run: { profile: 'prod', tags: ['nightly', 'v1'], jobId: 'both' },
    });
    await storeRun(service.clickhouse, 'aa2', {
      ...SMALL,
      startedAtMs: START_MS + DAY_MS,
      run: { status: 'failed', tags: ['nightly'], jobId: 'both' },
    });
    await storeRun(service.clickhouse, 'b', {
      ...SMALL,
      startedAtMs: START_MS + 9 * DAY_MS,
      run: { status: 'running', endedAtMs: 0 },
    });
  });

  test.each([
    ['', ['b', 'aa2', 'aa1']],
    ['limit=1&offset=1', ['aa2']],
    ['profile=prod', ['aa1']],
    ["profile=' OR 1=1 --", []],
    ['status=failed', ['aa2']],
    ['tag=nightly', ['aa2', 'aa1']],
    ['tag=nightly&tag=v1', ['aa1']],
    ['since=2026-03-02', ['b', 'aa2']],
    ['since=2026-03-01T09:00:00Z&until=2026-03-02T10:00:00%2B01:00', ['aa1']],
  ])('are filtered by "%s"', async (query, expected) => {
    expect(await ids(service, query)).toEqual(expected);
  });

  test('are found by a prefix or their place, and a doubtful name is refused', async () => {
    expect([(await service.json('/runs/last')).id, (await service.json('/runs/last~2')).id]).toEqual([
      'b',
      'aa1',
    ]);
    expect(await service.refusal('/runs/aa', 'DELETE')).toMatch(/^400 Several runs start with "aa"/);
    expect(await service.refusal('/runs/deletions', 'POST', { runs: [''] })).toMatch(/^400 Give a run/);
    expect(await service.refusal('/runs/deletions', 'POST', { runs: ['aa1', 'c'] })).toMatch(
      /^404 There is no run "c"/,
    );
    expect(await service.refusal('/runs/b', 'DELETE')).toMatch(/^409 Run b is still running/);
    expect(await service.refusal('/runs?since=yesterday')).toMatch(/^400 .*since/);
    expect(await ids(service)).toHaveLength(3);
  });

  test('take a comment and tags, which projecting them again does not undo', async () => {
    await service.json('/runs/aa1', 'PATCH', { comment: "it's\nfine", addTags: ['é'], removeTags: ['v1'] });
    await storeRun(service.clickhouse, 'aa1', {
      ...SMALL,
      run: { profile: 'prod', tags: ['nightly', 'v1'], jobId: 'both' },
    });
    expect(await service.json('/runs/aa1')).toMatchObject({ comment: "it's\nfine", tags: ['nightly', 'é'] });
    expect(await service.json('/runs/aa1', 'PATCH', { comment: '' })).toMatchObject({ comment: null });
    expect(await service.refusal('/runs/aa1', 'PATCH', { removeTags: ['v1'] })).toMatch(
      /^400 Run aa1 has no tag "v1"/,
    );
    expect(await service.refusal('/runs/aa1', 'PATCH', { addTags: ['two words'] })).toMatch(/^400/);
  });

  test('lose only their raw rows after the retention period', async () => {
    const [report, comparison] = [
      await service.json('/runs/aa1'),
      await service.json('/runs/aa1/comparison?with=aa2'),
    ];
    expect(await applyRetention(service.clickhouse)).toEqual([]);
    await setRetention(service.clickhouse, { days: 7 });
    expect(await applyRetention(service.clickhouse, START_MS + 7.5 * DAY_MS)).toEqual(['aa1']);
    expect(await service.clickhouse.select('SELECT DISTINCT run_id FROM transactions ORDER BY 1')).toEqual([
      { run_id: 'aa2' },
      { run_id: 'b' },
    ]);
    expect(await service.json('/runs/aa1')).toEqual({ ...report, hasRawRows: false });
    expect((await service.json('/runs/aa1/comparison?with=aa2')).comparisons).toEqual(comparison.comparisons);
    expect(await service.refusal('/runs/aa1?format=parquet')).toMatch(
      /^410 The raw rows of run aa1 were removed/,
    );

    // A later version makes its summaries anew.
    await service.clickhouse.command(
      "INSERT INTO iteration_summaries SELECT * REPLACE ('old' AS basis) FROM iteration_summaries FINAL",
    );
    expect(await service.json('/runs/aa1')).toEqual({ ...report, hasRawRows: false });

    // Rows that come late are only a part of what the users did.
    await service.clickhouse.command(
      "INSERT INTO transaction_batches SELECT * REPLACE ('aa1' AS run_id) FROM transaction_batches WHERE has(all_phase, 'measure') LIMIT 1",
    );
    await service.clickhouse.command(
      "INSERT INTO iteration_summaries SELECT * REPLACE ('old' AS basis) FROM iteration_summaries FINAL",
    );
    expect(await service.json('/runs/aa1')).toEqual({ ...report, hasRawRows: false });
    await service.clickhouse.deleteRows('transaction_batches', "run_id = 'aa1'", {});

    // A start applies the period, and spares what still runs.
    await engine.serve('runs');
    expect(await service.clickhouse.select('SELECT DISTINCT run_id FROM transactions')).toEqual([
      { run_id: 'b' },
    ]);
    expect(await service.json('/runs/retention', 'PUT', { days: null })).toEqual({
      days: null,
      removedFrom: [],
    });
  });

  test('are deleted with all their rows, and a job with its last run', async () => {
    await service.json('/runs/aa1', 'DELETE');
    expect(await service.json('/runs/aa2')).toMatchObject({
      job: { step: 1 },
      messages: [{ source: 'step 2' }],
    });
    // What a crash leaves of a deletion.
    await service.clickhouse.insertRows('run_labels', [
      { run_id: 'aa2', kind: 'deleted', key: '', value: 'begun', version: 99 },
    ]);
    expect(await ids(service)).toEqual(['b']);
    await engine.serve('runs');
    const only = await engine.serve('only');
    await storeRun(only.clickhouse, 'b', SMALL);
    await only.json('/runs/b');
    expect(await rowCounts(service, 'FINAL')).toEqual({
      ...(await rowCounts(only, 'FINAL')),
      run_labels_count: 2,
    });

    await storeRun(service.clickhouse, 'aa1', SMALL);
    expect(await ids(service)).toEqual(['b']);
  });
});

describe('an export file', () => {
  let home, away, file;
  const resealed = (change) => {
    const body = Buffer.from(change(file.toString('latin1', 0, file.lastIndexOf('{"sha256"'))), 'latin1');
    return Buffer.concat([
      body,
      Buffer.from(`{"sha256":"${createHash('sha256').update(body).digest('hex')}"}\n`),
    ]);
  };
  beforeAll(async () => {
    [home, away] = [await engine.serve('home'), await engine.serve('away')];
    await storeRun(home.clickhouse, 'old', { ...SMALL, startedAtMs: START_MS - 30 * DAY_MS });
    await storeRun(home.clickhouse, 'new', { loads: [2, 4], seconds: 3, run: { tags: ['a', 'b'] } });
    await storeRun(home.clickhouse, 'other', SMALL);
    await home.json('/runs/new', 'PATCH', { comment: 'é', removeTags: ['b'] });
    await setRetention(home.clickhouse, { days: 7 });
    await applyRetention(home.clickhouse, START_MS);
    file = await home.bytes('/runs/exports', 'POST', { runs: ['old', 'new', 'ne'] });
  });

  test('that is damaged anywhere, cut short or newer is refused before anything is written', async () => {
    const before = await rowCounts(away);
    const refusal = (bytes) => away.refusal('/runs/imports', 'POST', bytes);
    const place = fc.nat(file.length - 1);
    await fc.assert(
      fc.asyncProperty(place, fc.nat(7), fc.boolean(), async (at, bit, isCut) => {
        const changed = isCut
          ? file.subarray(0, at)
          : file.map((byte, index) => (index === at ? byte ^ (1 << bit) : byte));
        expect(await refusal(Buffer.from(changed))).toMatch(
          /^400 (The export file is|This is not a file|Send the)/,
        );
      }),
      { seed: 7, numRuns: 60 },
    );
    for (const [bytes, message] of [
      [Buffer.concat([file, Buffer.from('\n')]), /damaged/],
      [file.subarray(0, -100), /its end is missing/],
      [Buffer.from(`\ufeff${file}`, 'utf16le'), /saved as text/],
      [Buffer.from('{"benchyardWorkload":1}\n'), /It is a workload/],
      [Buffer.alloc(3e6), /not a file from/],
      [
        resealed((text) => text.replace('"benchyardExport":1', '"benchyardExport":2')),
        /newer Benchyard.*Upgrade/,
      ],
      [resealed((text) => text.replace(/"tablesVersion":\d+/, '"tablesVersion":99')), /newer Benchyard/],
      [resealed((text) => text.replace('"table":"rollups"', '"table":"migrations"')), /the piece at byte/],
      [resealed((text) => text.slice(0, text.lastIndexOf('{"run":"new"'))), /run new is not whole/],
    ])
      expect(await refusal(bytes)).toMatch(message);
    expect(await rowCounts(away)).toEqual(before);
  });

  test('gives runs that report identically, in every format', async () => {
    expect(await away.json('/runs/imports', 'POST', file)).toMatchObject([
      { id: 'old', added: true },
      { id: 'new', added: true },
    ]);
    expect(await ids(away)).toEqual(['new', 'old']);
    for (const path of [
      '/runs/old',
      '/runs/old/comparison?with=new',
      ...['json', 'text', 'csv', 'markdown', 'junit'].map((format) => `/runs/new?format=${format}`),
    ])
      expect(await away.text(path)).toBe(await home.text(path));
    for (const view of ['transactions', 'counters', 'latencies']) {
      const digest = `SELECT count() AS n, toString(sum(cityHash64(*))) AS hash FROM ${view} WHERE run_id != 'other'`;
      expect(await away.clickhouse.select(digest)).toEqual(await home.clickhouse.select(digest));
    }
  });

  test('changes nothing the second time, and brings back a run that was deleted', async () => {
    await away.json('/runs/new', 'PATCH', { comment: 'said here' });
    const before = await rowCounts(away, 'FINAL');
    expect(await away.json('/runs/imports', 'POST', file)).toMatchObject([
      { added: false },
      { added: false },
    ]);
    expect([await rowCounts(away, 'FINAL'), (await away.json('/runs/new')).comment]).toEqual([
      before,
      'said here',
    ]);
    expect(await away.refusal('/runs/n', 'DELETE')).toMatch(/^400 "n" is too little of an id/);
    await away.json('/runs/new', 'DELETE');
    await away.json('/runs/imports', 'POST', file);
    expect(await away.json('/runs/new')).toEqual(await home.json('/runs/new'));
  });
});

describe('SQL', () => {
  let service;
  beforeAll(async () => {
    service = await engine.serve('only');
  });

  test('gives CSV in which text is no formula and a number stays one', async () => {
    const query = `SELECT -1 AS "=n", toInt64(-9007199254740993) AS big, '-1' AS t, 'a;=b' AS s, NULL AS z, [1, 2] AS list`;
    expect(await service.text('/sql', 'POST', { query, format: 'csv' })).toBe(
      `'=n,big,t,s,z,list\n-1,-9007199254740993,'-1,"a;=b",,"[1,2]"\n`,
    );
  });

  test.each([
    [{ query: 'SELECT sum(cityHash64(number)) FROM system.numbers', timeoutMs: 200 }, /took more than 200ms/],
    [{ query: 'SELECT uniqExact(number) FROM numbers(1e9)', memoryBytes: 5e7 }, /more than 50 MB of memory/],
    [{ query: 'SELECT number FROM numbers(2e6)' }, /more than 1,000,000 rows/],
    [{ query: 'SELECT 1 SETTINGS max_memory_usage = 0' }, /cannot change settings/],
    [{ query: 'SELECT 1', timeoutMs: 1e9 }, /timeoutMs/],
  ])('ends %j at its limit', async (body, message) => {
    expect(await service.refusal('/sql', 'POST', body)).toMatch(message);
  });
});
