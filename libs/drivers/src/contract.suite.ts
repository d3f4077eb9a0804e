import { afterEach, beforeEach, describe, expect, test } from 'vitest';

/**
 * What every driver must do. `server` holds the dialect's SQL for the tests that need a real
 * database: `series(n)` returns the numbers 1 to n, and `sleep(seconds)` waits.
 */
export function driverContract(driver, getTarget, server) {
  const [p1, p2] = [1, 2].map((position) => driver.dialect.syntax.placeholder(position));
  const table = { name: 'contract_rows', columns: { id: 'int64', label: { char: 12 } }, primaryKey: ['id'] };
  let connection, admin;
  const run = (sql, parameters = [], options = {}) =>
    connection.execute({ sql, prepared: true, ...options }, parameters);

  beforeEach(async () => {
    connection = await driver.connect(getTarget());
    admin = await driver.connectAdmin(getTarget());
    await admin.createTables([table], "first 'mark'");
  });

  afterEach(async () => {
    await connection.close();
    await admin.dropTables([table.name]);
    await admin.close();
  });

  test('it knows whether a transaction is open', async () => {
    const states = [];
    for (const action of ['begin', 'commit', 'begin', 'rollback']) {
      await connection[action]();
      states.push(connection.inTransaction);
    }
    expect(states).toEqual([true, false, true, false]);
  });

  test('a busy connection lets timers run', async () => {
    let fired = false;
    setTimeout(() => {
      fired = true;
    }, 1);
    for (let executions = 0; executions < 1e6 && !fired; executions++)
      await run('SELECT 1', [], { prepared: false });
    expect(fired).toBe(true);
  });

  test('a closed connection refuses statements', async () => {
    await connection.close();
    expect(connection.open).toBe(false);
    await expect(run('SELECT 1')).rejects.toMatchObject({ code: 'disconnected' });
  });

  test('a mark lives and dies with its table', async () => {
    expect((await admin.listTables()).get(table.name)).toBe("first 'mark'");
    await admin.markTables([table.name], 'second');
    expect((await admin.listTables()).get(table.name)).toBe('second');
    await admin.createTables([{ ...table, name: 'contract_other' }], 'x');
    await admin.dropTables(['contract_other']);
    expect((await admin.listTables()).has('contract_other')).toBe(false);
  });

  if (!server) return;

  describe.each([true, false])('prepared: %s', (prepared) => {
    test('values arrive as they were bound, time after time', async () => {
      const statement = {
        sql: `SELECT CAST(${p1} AS VARCHAR(9000)) AS a, CAST(${p2} AS VARCHAR(40)) AS b`,
        prepared,
        keepRows: 1,
      };
      const cases = [
        ["O'Brien \\ ; -- é😀", 42],
        ['', null],
        ['x'.repeat(8000), 9007199254740993n],
        [0, -2147483648],
        [10, 2147483648],
        [-0.5, 999_999_999],
      ];
      for (const values of cases) {
        expect(await connection.execute(statement, values)).toEqual({
          rowCount: 1,
          columns: ['a', 'b'],
          rows: [values.map((value) => (value === null ? null : String(value)))],
        });
      }
    });

    test('rows and bytes are counted, and only the rows asked for are kept', async () => {
      const { rowCount, rows } = await run(server.series(100_000), [], { prepared, keepRows: 2 });
      expect([rowCount, rows]).toEqual([100_000, [['1'], ['2']]]);
      expect(connection.meter).toMatchObject({ rows: 100_000, bytes: 488_895 });
      expect(connection.meter.retrievalMs).toBeGreaterThan(0);
    });

    test('an error names its statement and leaves the connection usable', async () => {
      const statement = { sql: 'SELECT * FROM contract_missing', prepared };
      for (let attempt = 0; attempt < 2; attempt++) {
        await expect(connection.execute(statement, [])).rejects.toMatchObject({
          statement: statement.sql,
          code: expect.stringMatching(/\w/),
          message: expect.stringContaining('contract_missing'),
        });
      }
      expect((await run('SELECT 1')).rowCount).toBe(1);
    });
  });

  test('a commit keeps rows and a rollback does not', async () => {
    for (const [id, end] of [
      [1, 'commit'],
      [2, 'rollback'],
    ]) {
      await connection.begin();
      expect((await run(`INSERT INTO contract_rows VALUES (${p1}, ${p2})`, [id, 'a'])).rowCount).toBe(1);
      await connection[end]();
    }
    expect(await admin.query('SELECT id FROM contract_rows')).toEqual([['1']]);
  });

  test('a request larger than the socket takes at once arrives whole', async () => {
    const { rows } = await run(`SELECT char_length(${p1})`, ['x'.repeat(12e6)], { keepRows: 1 });
    expect(rows).toEqual([['12000000']]);
  });

  test('waiting for the server is response time', async () => {
    await run(server.sleep(0.1));
    expect(connection.meter.responseMs).toBeGreaterThanOrEqual(99);
  });

  test('a timeout cancels on the server and spares the next statement', async () => {
    await run('SELECT 1', [], { timeoutMs: 600_000 });
    await expect(run(server.sleep(600), [], { timeoutMs: 50 })).rejects.toMatchObject({ code: 'timeout' });
    expect((await run(server.sleep(0.1), [], { timeoutMs: 60_000 })).rowCount).toBe(1);
  });

  test('destroying the connection fails the statement in flight', async () => {
    const sleeping = run(server.sleep(1));
    connection.destroy();
    await expect(sleeping).rejects.toMatchObject({ code: 'abandoned' });
  });

  test('a bulk load keeps every character, and the key holds afterwards', async () => {
    const labels = ['tab\there', 'line\nbreak', 'back\\N', 'é😀', '\\.'];
    await admin.bulkLoad(
      table,
      Array.from({ length: 20_000 }, (_, id) => [id, labels[id % 5]]),
    );
    await admin.finishTable(table);
    expect(await admin.query('SELECT count(*) FROM contract_rows')).toEqual([['20000']]);
    expect(
      (await admin.query('SELECT rtrim(label) FROM contract_rows WHERE id < 5 ORDER BY id')).flat(),
    ).toEqual(labels);
    await expect(run("INSERT INTO contract_rows VALUES (0, 'again')")).rejects.toThrow();
  });
}
