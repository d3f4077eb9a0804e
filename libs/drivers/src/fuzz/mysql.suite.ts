// Statements for MariaDB and MySQL, and what `mysql2` makes of them.
import { isUtf8 } from 'node:buffer';
import library from 'mysql2/promise';
import { mariadbDriver, mysqlDriver } from '../mysql/driver.js';
import { failure, packets } from '../mysql/packets.suite.js';
import { anyValue, expectedOf, rowCount, times, valueLength } from './session.suite.js';

const TYPES = ['TINYINT', 'INT UNSIGNED', 'BIGINT', 'DOUBLE', 'DECIMAL(30, 3)', 'VARCHAR(30)', 'BLOB'];
const COLUMNS = ['small', 'medium', 'big', 'wide', 'exact', 'word'];
const CELLS = [
  'n',
  'NULL',
  "''",
  "CONCAT('é€😀', n)",
  'NULLIF(n % 2, 0)',
  'n / 7',
  "x'FBFF'",
  '1 / 0',
  'n / 8e0',
];

const series = (count) => `numbers WHERE n <= ${count}`;
const cells = (dice, count) => times(count, (index) => `${dice.pick(CELLS)} AS ç${index}`);
const select = (dice) => `SELECT ${cells(dice, dice.integer(1, 8))} FROM ${series(rowCount(dice))}`;
const returning = (dice) => dice.pick(['', ' RETURNING *', ' RETURNING id']);
const change = (dice) =>
  dice.pick([
    `UPDATE t SET word = id WHERE id % 9 < ${dice.integer(0, 3)}`,
    `DELETE FROM t WHERE id % 9 < ${dice.integer(0, 3)}${returning(dice)}`,
    `REPLACE INTO t (id) SELECT n FROM ${series(rowCount(dice))}`,
    'INSERT IGNORE INTO t (id, small) VALUES (1, 1), (0, 99999)',
  ]);
const failing = (dice) =>
  dice.pick([
    'SELEC 1',
    'SELECT * FROM nöne',
    `SELECT n, (SELECT 1 UNION SELECT 1 + (n = ${dice.pick([1, 2, 290])})) AS one FROM numbers`,
    `INSERT INTO t (id) VALUES (0), (0)${returning(dice)}`,
    "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = '#12345 é'",
  ]);

const bound = (dice, sql, count = 1) => ({ sql, values: () => times(count, () => anyValue(dice)) });

const callWithOut = (dice) => ({
  sql: 'CALL halve(?, ?)',
  values: () => [dice.integer(0, 5), null],
  hasOut: true,
});

const templates = [
  select,
  select,
  change,
  change,
  failing,
  (dice) => bound(dice, 'SELECT ? AS v'),
  (dice) => bound(dice, `SELECT ${times(9, (index) => `? AS v${index}`)}`, 9),
  (dice) => bound(dice, `UPDATE t SET ${dice.pick(COLUMNS)} = ? WHERE id < 3`),
  (dice) => bound(dice, `SELECT * FROM t WHERE ${dice.pick(COLUMNS)} >= ? ORDER BY id`),
  (dice) => bound(dice, `INSERT INTO t (id, ${dice.pick(COLUMNS)}) VALUES (?, ?)${returning(dice)}`, 2),
  (dice) => ({ sql: 'CALL several(?)', values: () => [dice.integer(0, 5)] }),
  callWithOut,
  (dice) => `CALL several(${dice.integer(0, 5)})`,
  (dice) => ({ sql: 'SELECT ? AS v', values: () => ['é'.repeat(valueLength(dice) / 2)] }),
  (dice) => `SELECT ${cells(dice, 300)} FROM ${series(dice.integer(0, 3))}`,
  (dice) => `SELECT n, NULL, REPEAT('x', ${valueLength(dice)}) AS big, n / 2e0 AS half FROM ${series(2)}`,
  (dice) => times(dice.integer(2, 4), () => dice.pick([select, select, change, failing])(dice)).join('; '),
  (dice) => `ALTER TABLE t MODIFY ${dice.pick(COLUMNS)} ${dice.pick(TYPES)}`,
  (dice) => `ALTER TABLE t ${dice.pick(['ADD extra INT DEFAULT 1', 'DROP extra'])}`,
  (dice) => dice.pick(['', '-- nothing', 'DO 1 / 0; SHOW WARNINGS', 'SELECT * FROM t ORDER BY id']),
  (dice) =>
    dice.pick(['BEGIN; SAVEPOINT s', 'ROLLBACK TO s', 'SET autocommit = 0', `BEGIN; ${failing(dice)}`]),
];

const SHARED = `
  CREATE TABLE numbers (n INT PRIMARY KEY);
  INSERT INTO numbers VALUES ${times(300, (index) => `(${index + 1})`)};
  CREATE PROCEDURE several(depth INT) BEGIN
    DO 'or else MySQL repeats the count of the statement before the call';
    IF depth > 0 THEN SELECT n FROM numbers WHERE n < depth; END IF;
    IF depth > 1 THEN UPDATE t SET word = 'called' WHERE id < 4; END IF;
    IF depth > 2 THEN SELECT 'é' AS a, NULL AS b; END IF;
    IF depth > 3 THEN START TRANSACTION; END IF;
    IF depth > 4 THEN SIGNAL SQLSTATE '45000'; END IF;
  END;
  CREATE PROCEDURE halve(whole INT, OUT half INT) BEGIN
    IF whole > 3 THEN SELECT 'own' AS a, whole; END IF;
    SET half = whole DIV 2;
  END`;

const setUp = () => `
  CREATE TEMPORARY TABLE t (id INT PRIMARY KEY, small SMALLINT, medium INT, big BIGINT, wide DOUBLE, exact DECIMAL(12, 2), word TEXT);
  INSERT INTO t SELECT n, n, n, n, n, n, n FROM ${series(20)}`;

/** A difference: the executor binds a number as its literal would be, where `mysql2` makes it a double. */
function typed(value) {
  const { BIGINT, NEWDECIMAL, DOUBLE } = library.TypedParameter;
  if (value === null || typeof value === 'string') return value;
  if (typeof value === 'boolean' || Number.isSafeInteger(value)) return BIGINT(Number(value));
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return BIGINT(value);
  return String(value).includes('e') ? DOUBLE(value) : NEWDECIMAL(String(value));
}

/** A difference: the executor gives every value as text, and bytes that are not UTF-8 in hex. */
function textOf(value) {
  if (value === null) return null;
  return Buffer.isBuffer(value) && !isUtf8(value)
    ? `0x${value.toString('hex').toUpperCase()}`
    : String(value);
}

const WIDTHS = { TINY: 1, SHORT: 2, LONG: 4, INT24: 4, LONGLONG: 8, DOUBLE: 8 };
const IN_TRANSACTION = 1;
const CANNOT_BE_PREPARED = 1295;

async function connectPlain(url) {
  const client = await library.createConnection({
    uri: url,
    charset: 'UTF8MB4_GENERAL_CI',
    flags: ['-IGNORE_SPACE', 'PS_MULTI_RESULTS'],
    multipleStatements: true,
    rowsAsArray: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
    disableEval: true,
  });

  // `mysql2` knows a prepared statement by its text, so each gets spaces of its own.
  const texts = new Map();

  async function ask(statement, values) {
    if (!texts.has(statement)) texts.set(statement, ' '.repeat(texts.size) + statement.sql);
    const [sql, { prepared }] = [texts.get(statement), statement];
    const asText = () => client.query({ sql, typeCast: (field) => field.buffer() });
    if (!prepared && values.length === 0) return { answer: await asText(), widths: {} };
    try {
      return { answer: await client.execute(sql, values.map(typed)), widths: WIDTHS };
    } catch (error) {
      // A difference: the executor sends as text what cannot be prepared.
      if (error.errno !== CANNOT_BE_PREPARED) throw error;
      return { answer: await asText(), widths: {} };
    } finally {
      if (!prepared) client.unprepare(sql);
    }
  }

  function summarise({ answer: [answer, fields], widths }, { hasOut }) {
    const isSeveral = fields !== undefined && !fields[0]?.name;
    const results = isSeveral ? answer.map((one, index) => [one, fields[index]]) : [[answer, fields]];
    const sets = results.filter(([, columns]) => columns);
    const sizeOf = (value, { columnType }) =>
      value === null ? 0 : (widths[library.Types[columnType]] ?? Buffer.byteLength(value));
    const sizes = sets.flatMap(([rows, columns]) =>
      rows.flatMap((row) => row.map((value, index) => sizeOf(value, columns[index]))),
    );
    // A difference: changed rows count only where nothing returns rows, and out parameters alone are kept.
    const counts =
      sets.length > 0 ? sets.map(([rows]) => rows.length) : results.map(([ok]) => ok.affectedRows);
    return {
      sets: sets.slice(hasOut ? -1 : 0).map(([rows, columns]) => ({
        columns: columns.map(({ name }) => name),
        rows: rows.map((row) => row.map(textOf)),
      })),
      rowCount: counts.reduce((sum, count) => sum + count, 0),
      bytes: sizes.reduce((sum, size) => sum + size, 0),
    };
  }

  async function perform(step) {
    const summary = await ask(step.statement, step.values).then(
      (asked) => summarise(asked, step),
      ({ errno, message }) => ({ error: { code: String(errno), message } }),
    );
    const [{ serverStatus }] = await client.query('DO 0');
    return expectedOf(step, { ...summary, inTransaction: (serverStatus & IN_TRANSACTION) !== 0 });
  }
  return { perform, close: () => client.end() };
}

/** JavaScript and the server write an exponent differently, and from different sizes on. */
const plainNumber = (text) => (/^-?(\d[\d.]*e[-+]?\d+|0\.0{6}\d+)$/.test(text) ? String(Number(text)) : text);

export const mariadb = {
  driver: mariadbDriver,
  options: { ssl_mode: 'disabled' },
  shared: SHARED,
  setUp,
  templates,
  connectPlain,
  comparable: (outcome) => ({ ...outcome, rows: outcome.rows?.map((row) => row.map(plainNumber)) }),
  replayableLogin: (turns) => turns,
  notices: [],
  farewell: (reason) => packets([failure(1927, reason)], 0),
  isSurelyReply: () => true,
};

export const mysql = {
  ...mariadb,
  driver: mysqlDriver,
  // `mysql2` loses its connection over MySQL's out parameters.
  templates: templates.filter((template) => template !== callWithOut),
  options: { ...mariadb.options, get_server_public_key: 'true' },
};
