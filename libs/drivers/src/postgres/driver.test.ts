import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { provideOwn } from '@benchyard/test-databases';
import pg from 'pg';
import { generate } from 'selfsigned';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { driverContract } from '../contract.suite.js';
import { parseTarget, resolveTarget } from '../target.js';
import { toConnectError } from './connect-error.js';
import { postgresDriver as driver } from './driver.js';
import { postgresSql as SQL } from './sql.suite.js';

let folder, server, admin;
const target = (options = {}, changes = {}) => ({ ...parseTarget(server.url), options, ...changes });

async function connect(...args) {
  const connection = await driver.connect(target(...args));
  onTestFinished(() => connection.close());
  return connection;
}

const firstRow = async (connection, sql) =>
  (await connection.execute({ sql, prepared: true, keepRows: 1 }, [])).rows[0];

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'benchyard-driver-'));
  const certificate = () =>
    generate([{ name: 'commonName', value: 'localhost' }], {
      algorithm: 'sha256',
      extensions: [
        { name: 'basicConstraints', cA: true },
        { name: 'subjectAltName', altNames: [{ type: 2, value: 'localhost' }] },
      ],
    });
  const { cert, private: key } = await certificate();
  await writeFile(join(folder, 'root.crt'), cert);
  await writeFile(join(folder, 'other.crt'), (await certificate()).cert);
  server = await provideOwn('postgres', {
    tls: { cert, key },
    settings: { unix_socket_directories: '/tmp' },
  });
  admin = await driver.connectAdmin(target());
});

test("a backslash in quotes is itself, whatever the server's default", async () => {
  const connection = await connect({ options: '-c standard_conforming_strings=off' });
  expect(await firstRow(connection, "SELECT 'C:\\'")).toEqual(['C:\\']);
});

describe('a routine is called', () => {
  beforeAll(() =>
    admin.query(`
      CREATE SCHEMA "Shop";
      CREATE PROCEDURE "Shop".split(whole int, OUT half int, INOUT rest int, "Bonus" int DEFAULT 0)
        LANGUAGE sql AS 'SELECT whole / 2 + "Bonus", rest + whole % 2';
      CREATE FUNCTION minus(a int, b int, OUT result int) LANGUAGE sql AS 'SELECT a - b';
      CREATE FUNCTION minus(int) RETURNS int LANGUAGE sql AS 'SELECT -$1'`),
  );

  async function call(routine, params) {
    const connection = await connect();
    const { sql, parameters } = await driver.planCall(connection, routine, Object.keys(params));
    const values = parameters.map((name) => params[name]);
    return (await connection.execute({ sql, prepared: true, keepRows: 1 }, values)).rows[0];
  }

  test.each([
    ['"Shop".split', { rest: 10, whole: 7 }, ['3', '11']],
    ['"Shop".SPLIT', { bonus: 100, rest: 0, whole: 8 }, ['104', '0']],
    ['"Shop".split', { first: 7, second: 10 }, ['3', '11']],
    ['minus', { b: 1, a: 5 }, ['4']],
    ['minus', { x: 1, y: 5 }, ['-4']],
    ['minus', { x: 2 }, ['-2']],
  ])('%s with %j', async (routine, params, row) => expect(await call(routine, params)).toEqual(row));

  test.each([
    ['minus', { b: 1, aa: 5 }, 'no parameter "aa". Did you mean "a"?'],
    ['abs', { x: 1 }, 'Several routines'],
    ['absent', {}, 'does not exist'],
  ])('but not %s with %j', async (routine, params, reason) => {
    await expect(call(routine, params)).rejects.toThrow(reason);
  });
});

afterAll(async () => {
  await admin.close();
  await server.stop();
  await rm(folder, { recursive: true });
});

describe.each(['disable', 'require'])('the contract, with sslmode=%s', (sslmode) => {
  driverContract(driver, () => target({ sslmode }), SQL);
});

describe('the executor', () => {
  const planNames = async (connection) =>
    (await connection.execute({ sql: 'SELECT name FROM pg_prepared_statements', keepRows: 9 }, [])).rows;

  test("never gives other SQL the name of another user's statement, which a pooler would mix up", async () => {
    const [one, other] = [await connect(), await connect()];
    await firstRow(one, 'SELECT 1');
    await firstRow(other, 'SELECT 2');
    expect(await planNames(one)).toHaveLength(1);
    expect(await planNames(one)).not.toEqual(await planNames(other));
  });

  test('keeps nothing prepared with prepare=false', async () => {
    const connection = await connect({ prepare: 'false' });
    const statement = { sql: 'SELECT $1::int + 1 AS next', prepared: true, keepRows: 1 };
    for (const value of [1, 2])
      expect(await connection.execute(statement, [value])).toMatchObject({
        columns: ['next'],
        rows: [[String(value + 1)]],
      });
    expect(await planNames(connection)).toEqual([]);
  });

  test('prepares a statement once, and again after it is deallocated', async () => {
    const connection = await connect();
    const statement = { sql: 'SELECT 7', prepared: true };
    for (let time = 0; time < 3; time++) await connection.execute(statement, []);
    expect(
      await firstRow(
        connection,
        "SELECT generic_plans FROM pg_prepared_statements WHERE statement = 'SELECT 7'",
      ),
    ).toEqual(['3']);
    await connection.execute({ sql: 'DEALLOCATE ALL', prepared: false }, []);
    await expect(connection.execute(statement, [])).rejects.toMatchObject({
      code: '26000',
      message: expect.stringContaining('prepare=false'),
    });
    expect((await connection.execute(statement, [])).rowCount).toBe(1);
  });

  test.each([
    ['SELECT 1; SELECT 2 UNION SELECT 3', 3],
    ['SHOW port', 1],
    ['COPY (SELECT generate_series(1, 5)) TO STDOUT', 5],
    ["DO $$ BEGIN RAISE NOTICE 'hello'; END $$", 0],
    ['', 0],
  ])('counts the rows of "%s"', async (sql, rowCount) => {
    expect((await (await connect()).execute({ sql, prepared: false }, [])).rowCount).toBe(rowCount);
  });

  test.each([true, false])('refuses a COPY that waits for input (prepared: %s)', async (prepared) => {
    const connection = await connect();
    await connection.execute({ sql: 'CREATE TEMP TABLE t (a int)', prepared }, []);
    await expect(connection.execute({ sql: 'COPY t FROM STDIN', prepared }, [])).rejects.toThrow('no input');
    expect(await firstRow(connection, 'SELECT 5')).toEqual(['5']);
  });

  test("gives the server's reason for ending the session", async () => {
    const connection = await connect();
    await expect(firstRow(connection, 'SELECT pg_terminate_backend(pg_backend_pid())')).rejects.toThrow(
      'administrator command',
    );
    expect(connection.open).toBe(false);
  });
});

describe('logging in', () => {
  const usesTls = async (connection) =>
    (await firstRow(connection, 'SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()'))[0];

  test('sslmode decides on TLS as in libpq', async () => {
    const sslrootcert = join(folder, 'root.crt');
    expect(await usesTls(await connect())).toBe('t');
    expect(await usesTls(await connect({ sslmode: 'allow' }))).toBe('f');
    const [version] = await firstRow(await connect(), 'SHOW server_version_num');
    const sslnegotiation = Number(version) >= 170_000 ? 'direct' : 'postgres';
    expect(
      await usesTls(await connect({ sslmode: 'require', sslnegotiation, channel_binding: 'require' })),
    ).toBe('t');
    expect(await usesTls(await connect({ sslmode: 'verify-ca', sslrootcert }))).toBe('t');
    expect(await usesTls(await connect({ sslmode: 'verify-full', sslrootcert }, { host: 'localhost' }))).toBe(
      't',
    );
    await expect(connect({ sslmode: 'verify-full', sslrootcert })).rejects.toThrow('not trusted');
    await expect(connect({ sslmode: 'require', sslrootcert: join(folder, 'other.crt') })).rejects.toThrow(
      'not trusted',
    );
    await expect(connect({ sslmode: 'disable', channel_binding: 'require' })).rejects.toThrow(
      'channel binding',
    );
  });

  test('a socket folder works as the host, also for cancelling', async () => {
    const connection = await connect({}, { host: '/tmp' });
    await expect(
      connection.execute({ sql: SQL.sleep(600), prepared: true, timeoutMs: 20 }, []),
    ).rejects.toThrow('was cancelled');
  });

  test('the PG variables and the password file fill in the target', async () => {
    const { host, port, user, password } = target();
    const PGPASSFILE = join(folder, 'pgpass');
    await writeFile(PGPASSFILE, `${host}:${port}:*:${user}:${password}\n`, { mode: 0o600 });
    const environment = {
      PGHOST: host,
      PGPORT: port,
      PGUSER: user,
      PGDATABASE: 'postgres',
      PGPASSFILE,
      PGAPPNAME: 'x',
      PGOPTIONS: '-c work_mem=7MB',
    };
    const connection = await connect(
      {},
      await resolveTarget('postgres://?application_name=mine', environment),
    );
    expect(
      await firstRow(connection, "SELECT current_setting('application_name'), current_setting('work_mem')"),
    ).toEqual(['mine', '7MB']);
  });

  test('each refusal gets its cause and remedy', async () => {
    await admin.query("CREATE ROLE limited LOGIN PASSWORD 'x' CONNECTION LIMIT 0");
    await expect(connect({}, { password: 'wrong' })).rejects.toThrow(
      'refused the password of user "benchyard": check',
    );
    await expect(connect({}, { password: '' })).rejects.toThrow('for a password: put it');
    await expect(connect({}, { database: 'shop' })).rejects.toThrow('no database "shop": create it');
    await expect(connect({}, { user: 'limited', password: 'x' })).rejects.toThrow('too few connections');
  });

  test("a password's key is derived once, and serves no other password or salt", async () => {
    await admin.query("CREATE ROLE often LOGIN PASSWORD 'x'");
    const derive = vi.spyOn(crypto.subtle, 'deriveBits');
    const logIn = (password) => connect({}, { user: 'often', password });
    await Promise.all(['x', 'x', 'x'].map(logIn));
    expect(derive).toHaveBeenCalledTimes(1);
    await expect(logIn('y')).rejects.toMatchObject({ cause: 'login' });
    await admin.query("ALTER ROLE often PASSWORD 'x'");
    expect((await logIn('x')).open).toBe(true);
  });

  test.each([
    ['SASL authentication failed', 'login'],
    ['no such database: shop', 'database'],
    ['no more connections allowed (max_client_conn)', 'too-many-connections'],
    ['unsupported startup parameter: options', 'refused'],
  ])('PgBouncer\'s "%s" has the cause %s', (message, cause) => {
    const error = Object.assign(new pg.DatabaseError(message, 0, 'error'), { code: '08P01' });
    expect(toConnectError(error, target()).cause).toBe(cause);
  });

  test('a silent port and a closed one are told apart', async () => {
    const silent = createServer((socket) => socket.resume());
    await new Promise((resolve) => silent.listen(0, '127.0.0.1', resolve));
    const port = String(silent.address().port);
    await expect(connect({ connect_timeout: '1' }, { port })).rejects.toThrow('did not answer in time');
    await new Promise((resolve) => silent.close(resolve));
    await expect(connect({}, { port })).rejects.toThrow('nothing listens there');
  });
});
