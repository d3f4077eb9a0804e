import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { drivers } from '@benchyard/drivers';
import { expect, test } from 'vitest';

export function authorApiSuite(app, database) {
  async function refusal(method, path, body?) {
    const response = await app.api.call(method, path, body);
    const { error } = await response.json();
    return `${response.status} ${error?.message}`;
  }

  test('a connection is tested before it is saved, and a kept password goes only to the same server', async () => {
    const { address } = database;
    const nodes = [{ address }];
    expect((await app.api.post('/connection-tests', { nodes, password: 'wrong' })).logins[0].cause).toBe(
      'login',
    );
    expect((await app.api.post('/connection-tests', { nodes, password: database.password })).status).toBe(
      'ok',
    );
    const added = await app.api.post('/profiles', { name: 'kept', nodes, password: database.password });
    expect(added.nodes).toMatchObject([{ address, password: 'stored' }]);
    expect(JSON.stringify(added)).not.toContain('s3cret');

    const edited = (changes) => ({ passwordOf: 'kept', nodes: [{ address: { ...address, ...changes } }] });
    await app.api.post('/profiles', { name: 'kept', replace: true, ...edited({ database: 'template1' }) });
    expect((await app.api.post('/profiles/kept/test', {})).status).toBe('ok');
    for (const changes of [{ host: 'localhost' }, { port: new URL(app.up.url).port }, { user: 'postgres' }]) {
      expect(await refusal('POST', '/connection-tests', edited(changes))).toMatch(/^400 .*password again/);
      expect(await refusal('POST', '/profiles', { name: 'other', ...edited(changes) })).toMatch(
        /^400 .*password again/,
      );
    }
    expect(await refusal('POST', '/connection-tests', edited({ host: database.url }))).toMatch(
      /^400 The host must be/,
    );
    await app.api.delete('/profiles/kept');
  });

  test.each([
    {
      scheme: 'sqlserver',
      host: 'db\\EXPRESS',
      port: '',
      database: 'a b/c',
      user: 'CORP\\me@x',
      options: {},
    },
    {
      scheme: 'oracle',
      host: '(DESCRIPTION=(ADDRESS=(HOST=db)(PORT=1521)))',
      port: '',
      database: '',
      user: 'sys',
      options: { role: 'sysdba' },
    },
    {
      scheme: 'postgres',
      host: '::1',
      port: '5432',
      database: 'é?#',
      user: '100%',
      options: { options: '-c a=b&c' },
    },
    { scheme: 'mariadb', host: '/run/my sql.sock', port: '', database: 'shop', user: 'app', options: {} },
  ])('the parts of a $scheme address come back as they were typed', async (address) => {
    const added = await app.api.post('/profiles', {
      name: 'author-parts',
      nodes: [{ address }],
      replace: true,
    });
    await app.api.delete('/profiles/author-parts');
    expect(added.nodes[0].address).toEqual(address);
  });

  test('every option of every kind of database is explained', async () => {
    const kinds = await app.api.get('/database-kinds');
    expect(kinds.map(({ scheme }) => scheme)).toEqual(drivers.map(({ schemes }) => schemes[0]));
    expect(kinds.flatMap(({ options }) => options).filter(({ description }) => !description)).toEqual([]);
  });

  test('validation places every mistake, and reads no variable of the host', async () => {
    const text =
      'target: null://\nsteps:\n  - mix:\n      usres: 2\n      duration: soon\n      benchmark: tpcb\n';
    expect((await app.api.post('/validations', { text })).mistakes).toMatchObject([
      { line: 4, column: 7, message: expect.stringContaining('"users"') },
      { line: 5, column: 17 },
    ]);
    const unset = await app.api.post('/validations', {
      text: 'target: ${BENCHYARD_READ_TOKEN}\nsteps: [drop: { benchmark: tpcb }]',
    });
    expect(unset).toMatchObject({
      valid: true,
      needs: { environment: [{ name: 'BENCHYARD_READ_TOKEN', secret: true }] },
    });
    expect((await app.api.get('/job-schema')).properties).toHaveProperty('steps');
  });

  test('an evaluation gives what the command gives, within bounds and from sent files alone', async () => {
    const text = '$BFRandRange(1, 1000) $BFUserID()';
    const { values } = await app.api.post('/evaluations', { text, count: 3, seed: 5, user: 2 });
    expect(values).toEqual(await app.box.json(['eval', text, '--count=3', '--seed=5', '--user=2']));
    const cell = { text: `$BFFileArray(${app.box.file('a.csv', 'on the host\n')}, RANDOM)` };
    expect(await refusal('POST', '/evaluations', cell)).toMatch(/^400 .*not sent/);
    expect((await app.api.post('/evaluations', { ...cell, files: { 'a.csv': 'sent\n' } })).values).toEqual([
      'sent',
    ]);
    expect(await refusal('POST', '/evaluations', { text: '$BFRandStr(10000)', count: 1000 })).toMatch(
      /^400 .*limit/,
    );
    expect(await refusal('POST', '/evaluations', { text: 'a $BFRnd(1)' })).toMatch(/^400 At column 3/);
    expect(await app.api.get('/functions')).toContainEqual(expect.objectContaining({ name: 'RandRange' }));
  });

  test('a benchmark gives its size, its DDL and the flat files that the command writes', async () => {
    expect((await app.api.get('/benchmarks')).map(({ name }) => name)).toContain('tpcc');
    expect((await app.api.get('/benchmarks/tpcb?scale=3')).tables).toContainEqual(
      expect.objectContaining({ name: 'accounts', rows: 300_000 }),
    );
    expect((await app.api.get('/benchmarks/hardware?scale=2&userMegabytes=3')).tables).toContainEqual(
      expect.objectContaining({ bytes: 6e6 }),
    );
    expect(await refusal('GET', '/benchmarks/tpcb?scale=0')).toMatch(/^400 scale/);
    expect(await refusal('GET', '/benchmarks/tpcx')).toMatch(/^404 /);
    expect((await app.api.post('/benchmarks/tpcb/ddl', { dialect: 'sqlserver' })).script).toMatch(
      /CREATE TABLE.*\nGO/s,
    );
    await app.box.json(['generate', 'tpcb', '--scale=1', '--out=flat']);
    const sent = await app.api.call('GET', '/benchmarks/tpcb/files/accounts.tbl?scale=1');
    expect((await sent.text()) === readFileSync(join(app.box.folder, 'flat/accounts.tbl'), 'utf8')).toBe(
      true,
    );
    expect(await refusal('GET', '/benchmarks/tpcb/files/account.tbl')).toMatch(/^404 .*accounts\.tbl/);
  });

  test('a saved job file keeps its versions, and refuses a password and a stale save', async () => {
    const path = `/job-files/${encodeURIComponent('café 100%')}`;
    const files = { 'q.sql': 'SELECT 1\r\n', 'empty.csv': '' };
    await app.api.put(path, { text: 'name: one', files });
    expect(await app.api.put(path, { text: 'name: two', baseVersion: 1, note: 'renamed' })).toMatchObject({
      version: 2,
    });
    expect(await refusal('PUT', path, { text: 'name: late', baseVersion: 1 })).toMatch(/^409 .*version 2/);
    const literal = await refusal('PUT', path, { text: 'target: postgres://a:hunter2@db', baseVersion: 2 });
    expect(literal).toMatch(/^400 job:1:.*Use a profile/);
    expect(literal).not.toContain('hunter2');
    expect(await app.api.get(`${path}?version=1`)).toMatchObject({
      text: 'name: one',
      files,
      newestVersion: 2,
    });
    expect((await app.api.get(`${path}/versions`)).map(({ note }) => note)).toEqual(['renamed', null]);
    await app.api.delete(path);
    expect(await refusal('GET', path)).toMatch(/^404 /);
  });
}
