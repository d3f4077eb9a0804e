import { afterEach, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { UnsentError } from './contract.js';

/**
 * What every driver must do. `server` holds the dialect's SQL for the tests that need a real database, as
 * `postgres/sql.suite.ts` shows. A test whose SQL it leaves out is of something that the database does not have.
 * `emptyIsNull`, `longestText` and `bytesPerLetter` describe the database's texts.
 */
export function driverContract(driver, getTarget, server) {
  const table = { name: 'contract_rows', columns: { id: 'int64', label: { char: 12 } }, primaryKey: ['id'] };
  let connection, admin, dialect, p1, p2;
  const select = (list) => `SELECT ${list}${dialect.fromNothing}`;
  const run = (sql, parameters = [], options = {}) =>
    connection.execute({ sql, prepared: true, ...options }, parameters);
  const classOf = (promise) =>
    promise.then(
      () => 'no error',
      ({ code }) => dialect.classify(code) ?? code,
    );

  async function connectAnother() {
    const other = await driver.connect(getTarget());
    onTestFinished(() => other.close());
    return other;
  }

  async function fill(count) {
    await admin.bulkLoad(
      table,
      Array.from({ length: count }, (_, index) => [index + 1, 'a']),
    );
    await admin.finishTable(table);
  }

  beforeEach(async () => {
    connection = await driver.connect(getTarget());
    admin = await driver.connectAdmin(getTarget());
    ({ dialect } = connection);
    [p1, p2] = [1, 2].map((position) => dialect.syntax.placeholder(position));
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
      await run(select('1'), [], { prepared: false });
    expect(fired).toBe(true);
  });

  test('a closed connection refuses statements', async () => {
    await connection.close();
    expect(connection.open).toBe(false);
    await expect(run(select('1'))).rejects.toBeInstanceOf(UnsentError);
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
        sql: select(`${server.asText(p1, 4000)} AS a, ${server.asText(p2, 40)} AS b`),
        prepared,
        keepRows: 1,
      };
      const cases = [
        ["O'Brien \\ ; -- é😀", 42],
        ['', null],
        ['x'.repeat(4000), 9007199254740993n],
        [0, -2147483648],
        [10, 2147483648],
        [-0.5, 999_999_999],
      ];
      for (const values of cases) {
        const { rowCount, columns, rows } = await connection.execute(statement, values);
        const isNull = (value) => value === null || (value === '' && server.emptyIsNull);
        expect([rowCount, columns.join().toLowerCase(), rows]).toEqual([
          1,
          'a,b',
          [values.map((value) => (isNull(value) ? null : String(value)))],
        ]);
      }
    });

    test('rows and bytes are counted, and only the rows asked for are kept', async () => {
      const { manyRows = 100_000 } = server;
      const { rowCount, rows } = await run(server.series(manyRows), [], { prepared, keepRows: 2 });
      expect([rowCount, rows]).toEqual([manyRows, [['1'], ['2']]]);
      // A number travels as its digits, or in binary.
      expect(connection.meter.rows).toBe(manyRows);
      expect(connection.meter.bytes).toBeGreaterThan(2.5 * manyRows);
      expect(connection.meter.bytes).toBeLessThanOrEqual(8 * manyRows);
      expect(connection.meter.retrievalMs).toBeGreaterThan(0);
    });

    test("a text's bytes are counted without framing", async () => {
      await run(select(`${server.asText("'abcde'", 9)} AS a, ${server.asText('NULL', 9)} AS b`), [], {
        prepared,
      });
      expect(connection.meter).toMatchObject({ rows: 1, bytes: 5 * (server.bytesPerLetter ?? 1) });
    });

    test('an error names its statement and leaves the connection usable', async () => {
      const statement = { sql: 'SELECT * FROM contract_missing', prepared };
      for (let attempt = 0; attempt < 2; attempt++) {
        await expect(connection.execute(statement, [])).rejects.toMatchObject({
          statement: statement.sql,
          code: expect.stringMatching(/\w/),
          message: expect.stringMatching(/contract_missing/i),
        });
      }
      expect((await run(select('1'))).rowCount).toBe(1);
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
    const length = server.longestText ?? 12e6;
    const { rows } = await run(select(server.length(p1)), ['x'.repeat(length)], { keepRows: 1 });
    expect(rows).toEqual([[String(length)]]);
  });

  test.runIf(server.sleep)('waiting for the server is response time', async () => {
    await run(server.sleep(0.1));
    expect(connection.meter.responseMs).toBeGreaterThanOrEqual(99);
  });

  test.runIf(server.sleep)('a timeout cancels on the server and spares the next statement', async () => {
    await run(select('1'), [], { timeoutMs: 600_000 });
    await expect(run(server.sleep(600), [], { timeoutMs: 50 })).rejects.toMatchObject({ code: 'timeout' });
    await run(server.sleep(0.1), [], { timeoutMs: 60_000 });
    expect((await run(select('1'))).rowCount).toBe(1);
  });

  test.runIf(server.sleep)('destroying the connection fails the statement in flight', async () => {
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
    expect(await classOf(run("INSERT INTO contract_rows VALUES (0, 'again')"))).toBe('duplicate-key');
  });

  test('every type keeps its value, loaded in bulk and written as a literal', async () => {
    const columns = {
      small: 'int32',
      large: 'int64',
      share: 'double',
      price: { decimal: [12, 2] },
      born: 'date',
      seen: 'timestamp',
      remark: { varchar: 40 },
    };
    const types = { name: 'contract_types', columns, nullable: ['remark'] };
    const row = [
      -7,
      9007199254740993n,
      0.25,
      '-1234567890.15',
      '1992-02-29',
      '2040-03-01 09:08:07',
      "O'B\\ é",
    ];
    await admin.createTables([types], 'x');
    try {
      await admin.bulkLoad(types, [row, row.with(0, 1).with(6, null)]);
      const literals = row
        .with(0, 2)
        .map((value, index) => dialect.literal(value, { 4: 'date', 5: 'timestamp' }[index]));
      await run(`INSERT INTO contract_types VALUES (${literals.join(', ')})`, [], { prepared: false });
      for (const prepared of [true, false]) {
        const { rows } = await run('SELECT * FROM contract_types ORDER BY small', [], {
          prepared,
          keepRows: 3,
        });
        expect(
          rows.map((cells) => cells.map((cell) => cell?.replace(/( 00:00:00)?(\.0+)?$/, '') ?? null)),
        ).toEqual(
          [row, row.with(0, 1).with(6, null), row.with(0, 2)].map((cells) =>
            cells.map((cell) => cell?.toString() ?? null),
          ),
        );
      }
    } finally {
      await admin.dropTables([types.name]);
    }
  });

  test('a change counts the rows that it matched, and commits by itself', async () => {
    await fill(5);
    expect((await run("UPDATE contract_rows SET label = 'a' WHERE id > 2")).rowCount).toBe(3);
    expect((await run('DELETE FROM contract_rows WHERE id = 1;')).rowCount).toBe(1);
    expect([connection.inTransaction, await admin.query('SELECT count(*) FROM contract_rows')]).toEqual([
      false,
      [['4']],
    ]);
  });

  test('a query is paged', async () => {
    await fill(9);
    const query = { columns: 'id', from: 'contract_rows', where: 'id > 1', orderBy: 'id DESC' };
    expect(await admin.query(dialect.select({ ...query, page: { limit: 2 } }))).toEqual([['9'], ['8']]);
    expect(await admin.query(dialect.select({ ...query, page: { limit: 1, offset: 3 } }))).toEqual([['6']]);
  });

  if (!server.kill) return;

  test('locks taken in opposite orders give one deadlock', async () => {
    await fill(2);
    const both = [connection, await connectAnother()];
    const sql = dialect.select({ columns: 'id', from: 'contract_rows', where: `id = ${p1}`, lock: true });
    const lock = (own, id) => own.execute({ sql, prepared: true }, [id]);
    for (const [index, own] of both.entries()) await own.begin().then(() => lock(own, 1 + index));
    const outcomes = both.map((own, index) => classOf(lock(own, 2 - index)).finally(() => own.rollback()));
    expect((await Promise.all(outcomes)).sort()).toEqual(['deadlock', 'no error']);
  });

  test('errors are classed, and an isolation level is taken', async () => {
    expect(await classOf(run('SELECT * FROM contract_missing'))).toBe('missing');
    await run(dialect.sessionIsolationSql('read committed'), [], { prepared: false });
    await connection.begin('serializable');
    await run('SELECT * FROM contract_rows');
    await connection.commit();
  });

  test('a routine takes values by name or position, and returns its out parameters', async () => {
    await admin.query(server.procedure);
    try {
      for (const given of [
        { rest: 10, whole: 7 },
        { first: 7, second: 10 },
      ]) {
        const { parameters, ...call } = await driver.planCall(
          connection,
          'contract_split',
          Object.keys(given),
        );
        const { columns, rows } = await run(
          call.sql,
          parameters.map((name) => given[name]),
          { ...call, keepRows: 1 },
        );
        expect([columns.join().toLowerCase(), rows]).toEqual(['half,rest', [['3', '11']]]);
      }
    } finally {
      await admin.query('DROP PROCEDURE contract_split');
    }
  });

  test('a session that the server ends is lost, with its transaction as it was', async () => {
    const [[id]] = (await run(server.sessionId, [], { keepRows: 1 })).rows;
    await connection.begin();
    const sleeping = run(server.sleep(60)).catch((error) => error);
    await admin.query(server.kill(id));
    expect(await sleeping).toMatchObject({ code: 'disconnected' });
    expect([connection.open, connection.inTransaction]).toEqual([false, true]);
  });

  test('a wrong password is named as the cause, and not shown', async () => {
    const error = await driver.connect({ ...getTarget(), password: 'hunter2' }).catch((thrown) => thrown);
    expect(error).toMatchObject({ cause: 'login', message: expect.not.stringContaining('hunter2') });
  });

  test('the server can be asked what it is doing', async () => {
    const { version, settings, counters } = dialect.monitoring;
    for (const { sql, grantedSql } of [version, settings, counters[0]]) {
      let rows;
      for (const text of sql) rows ??= await admin.query(text).catch(() => undefined);
      expect(rows.length).toBeGreaterThan(0);
      if (grantedSql) expect(await admin.query(grantedSql)).toEqual([['1']]);
    }
    if (dialect.checkpointSql) await admin.query(dialect.checkpointSql);
  });
}
