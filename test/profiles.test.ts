import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { provideOwn } from '@benchyard/test-databases';
import { beforeAll, describe, expect, test } from 'vitest';
import { mix } from './support/sandbox.js';
import { keepPlatform, queryAt, useDatabase, withPlatform } from './support/stack.js';

const stack = useDatabase(provideOwn, 'postgres');
const { box } = stack;
const PASSWORD = `s3cret $BF;@:/#%'" é`;
const urlOf = (database = 'postgres', login = 'app') =>
  `postgres://${login}@${new URL(stack.url).host}/${database}`;
const add = (...args) => box.json(['profile', 'add', ...args], { env: { PW: PASSWORD } });
const once = (sql = 'SELECT 1') => mix(sql, { executions: 2 });

beforeAll(() =>
  stack.query(
    `CREATE ROLE app LOGIN PASSWORD '${PASSWORD.replace("'", "''")}'`,
    'CREATE DATABASE east OWNER app',
    'CREATE DATABASE west OWNER app',
  ),
);

function filesHolding(text) {
  return readdirSync(box.data, { recursive: true })
    .map((name) => join(box.data, name))
    .filter((file) => statSync(file).isFile() && readFileSync(file).includes(text));
}

test('a profile is added, listed, tested and used, and its password is nowhere in the clear', async () => {
  const outputs = [];
  await withPlatform(box, async () => {
    outputs.push(await add('shop', urlOf('postgres', 'app:${PW}')));
    expect(await box.run(['profile', 'add', 'shop', urlOf()])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('already'),
    });
    outputs.push(await box.json(['profile', 'list']));
    expect(outputs[1]).toMatchObject([{ name: 'shop', nodes: [{ url: urlOf(), password: 'stored' }] }]);
    outputs.push(await box.json(['profile', 'test', 'shop']));
    expect(outputs[2].logins).toMatchObject([
      {
        cause: null,
        version: expect.stringMatching(/^PostgreSQL \d/),
        warnings: [expect.stringContaining('GRANT pg_monitor TO app')],
      },
    ]);

    const job = box.job('shop', once("SELECT '$BFProfile()' AS name"));
    outputs.push(await box.json(['run', job]), await box.json(['preview', job]));
    expect(outputs[3].runs).toMatchObject([
      { profile: 'shop', target: urlOf(), iterations: [{ transactions: 4 }] },
    ]);
    expect(outputs[4].transactions[0].statements[0].rows).toEqual([['shop']]);
    expect((await box.run(['run', box.job('shpo', once())])).stderr).toMatch(
      /:1:9: There is no profile "shpo". Did you mean "shop"/,
    );
  });

  expect(JSON.stringify(outputs)).not.toContain('s3cret');
  expect([filesHolding('s3cret'), filesHolding(urlOf()).length > 0]).toEqual([[], true]);
  expect(statSync(join(box.data, 'embedded/secret.key')).mode & 0o077).toBe(0);
  expect(
    await box.run(['profile', 'test', 'shop'], { env: { BENCHYARD_SECRET_KEY: 'another key, long enough' } }),
  ).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('stored with another key'),
  });
});

describe('on a running platform', () => {
  keepPlatform(box);

  test('a profile has outlasted its platform, and is removed', async () => {
    await box.json(['profile', 'remove', 'shop']);
    expect(await box.json(['profile', 'list'])).toEqual([]);
  });

  test('a password may be typed, or be a variable or a file on the agent', async () => {
    const typing = box.start(['profile', 'add', 'typed', urlOf(), '--ask-password']);
    typing.child.stdin.end(`${PASSWORD}\n`);
    await typing.done;
    const file = join(box.folder, 'password.txt');
    writeFileSync(file, Buffer.from(`\ufeff${PASSWORD}\r\n`, 'utf16le'));
    await add('file', urlOf(), '--password-file', file);
    await add('variable', urlOf(), '--password-env', 'APP_SECRET');
    for (const name of ['typed', 'file', 'variable'])
      expect((await box.json(['profile', 'test', name], { env: { APP_SECRET: PASSWORD } })).status).toBe(
        'ok',
      );
  });

  test('a test names the cause for each node', async () => {
    const nodes = {
      login: urlOf('postgres', 'app:wrong'),
      database: urlOf('north', 'app:${PW}'),
      unreachable: 'postgres://app@127.0.0.1:1/postgres',
      tls: `${urlOf()}?sslmode=require`,
      agent: `${urlOf()}?password_env=UNSET_SECRET`,
    };
    await add('broken', ...Object.values(nodes));
    const { code, json } = await box.run(['profile', 'test', 'broken', '--json']);
    expect([code, json().logins.map(({ cause }) => cause)]).toEqual([1, Object.keys(nodes)]);
  });

  test('users are spread over a cluster by weight, and each row is counted for the node that ran it', async () => {
    const urls = ['east', 'west'].map((database) => urlOf(database, `app:${encodeURIComponent(PASSWORD)}`));
    for (const url of urls) await queryAt(url, 'CREATE TABLE done (id int, node int, nodes int)');
    await add(
      'pair',
      ...['east', 'west'].map((database) => urlOf(database, 'app:${PW}')),
      '--weights',
      '3,1',
    );
    const job = box.job(
      'pair',
      mix('INSERT INTO done VALUES ($BFUserID(), $BFNode(), $BFMaxNode())', { users: 8, executions: 5 }),
    );
    const [run] = (await box.json(['run', job, '--agents', '3'])).runs;
    expect(run.iterations[0].byNode).toMatchObject([
      { node: 1, users: 6, transactions: 30 },
      { node: 2, users: 2, transactions: 10 },
    ]);
    expect(run.servers.map(({ node }) => node)).toEqual([1, 2]);
    const stored = await box.json([
      'sql',
      `SELECT DISTINCT user_id, node FROM transactions WHERE run_id = '${run.id}' ORDER BY node, user_id`,
    ]);
    const seen = await Promise.all(
      urls.map((url) => queryAt(url, 'SELECT DISTINCT id, node, nodes FROM done ORDER BY id')),
    );
    expect(seen.flatMap((rows, index) => rows.map((row) => [...row.map(Number), index + 1]))).toEqual(
      stored.map(({ user_id, node }) => [user_id, node, 2, node]),
    );
    expect((await box.run(['report'])).stdout).toMatch(/\nnode 2 +2 /);
  });
});
