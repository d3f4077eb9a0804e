import { mkdtemp, readdir, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createClient } from '@clickhouse/client';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startClickHouse } from '../index.js';

let folder, engine, client;
const rows = async (query, options = {}) =>
  (await client.query({ query, format: 'JSONEachRow', ...options })).json();

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), "click'house {é} "));
  engine = await startClickHouse(folder);
  const first = createClient({ url: engine.url });
  await first.command({ query: 'CREATE DATABASE test' });
  await first.close();
  client = createClient({ url: engine.url, database: 'test', log: { level: 127 } });
  await client.command({ query: 'CREATE TABLE bytes (value UInt8) ENGINE = MergeTree ORDER BY value' });
});

afterAll(async () => {
  await client.close();
  await engine.stop();
  await rm(folder, { recursive: true });
});

test('a binary insert keeps every byte', async () => {
  const values = Readable.from([Buffer.from(Array.from({ length: 256 }, (_, byte) => byte))], {
    objectMode: false,
  });
  (await client.exec({ query: 'INSERT INTO bytes FORMAT RowBinary', values })).stream.resume();
  expect(await rows('SELECT uniqExact(value) AS kinds FROM bytes')).toEqual([{ kinds: 256 }]);
});

test('a parameter stays a value', async () => {
  const text = "it's \\ a\ttab; DROP TABLE bytes --\n";
  expect(await rows('SELECT {text:String} AS text', { query_params: { text } })).toEqual([{ text }]);
});

test('settings hold for one query only', async () => {
  const write = { query: 'CREATE TABLE other (a UInt8) ENGINE = Memory' };
  await expect(client.command({ ...write, clickhouse_settings: { readonly: '1' } })).rejects.toMatchObject({
    type: 'READONLY',
  });
  await client.command(write);
});

test('many queries at once each get their own answer', async () => {
  const numbers = Array.from({ length: 30 }, (_, n) => n);
  const answers = await Promise.all(
    numbers.map((n) => rows('SELECT {n:UInt8} AS n', { query_params: { n } })),
  );
  expect(answers.map(([{ n }]) => n)).toEqual(numbers);
});

test('it refuses a caller without the password', async () => {
  expect((await fetch(`http://${new URL(engine.url).host}/?query=SELECT+1`)).status).toBe(401);
});

test('the parts that a merge replaced are gone soon after the next start', async () => {
  // Unasked, it would not look for them within the test.
  const settings = 'old_parts_lifetime = 1, cleanup_delay_period = 3600, max_cleanup_delay_period = 3600';
  for (const query of [
    `CREATE TABLE merged (value UInt8) ENGINE = MergeTree ORDER BY value SETTINGS ${settings}`,
    'INSERT INTO merged SELECT 1',
    'INSERT INTO merged SELECT 2',
    'OPTIMIZE TABLE merged FINAL',
  ])
    await client.command({ query });
  const [{ path }] = await rows("SELECT data_paths[1] AS path FROM system.tables WHERE name = 'merged'");
  const parts = async () => (await readdir(path)).filter((name) => name.startsWith('all_'));
  await engine.stop();
  expect(await parts()).toHaveLength(3);
  // Their age is counted in whole seconds.
  await sleep(2000);
  engine = await startClickHouse(folder);
  await expect.poll(parts, { timeout: 30_000 }).toEqual(['all_1_2_1']);
});
