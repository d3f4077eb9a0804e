// Statements for PostgreSQL, and what `pg` makes of them.
import pg from 'pg';
import { postgresDriver } from '../postgres/driver.js';
import { anyValue, expectedOf, rowCount, times, valueLength } from './session.suite.js';

const TYPES = 'int2 int4 int8 int2 int4 int8 float4 float8 numeric text varchar(4) bool oid date'.split(' ');
const COLUMNS = ['small', 'medium', 'big', 'single', 'exact', 'word'];
const CELLS = [
  'n',
  'NULL',
  "''",
  "'é€😀' || n",
  'NULLIF(n % 2, 0)',
  'n / 7.0',
  "'\\xff00'::bytea",
  'ARRAY[n]',
];

const series = (dice) => `generate_series(1, ${rowCount(dice)}) n`;
const cells = (dice, count) => times(count, (index) => `${dice.pick(CELLS)} AS "ç${index}"`);
const select = (dice) => `SELECT ${cells(dice, dice.integer(0, 4))} FROM ${series(dice)}`;
const returning = (dice) => dice.pick(['', ' RETURNING *', ' RETURNING id']);
const change = (dice) =>
  `${dice.pick(['UPDATE t SET word = id', 'DELETE FROM t'])} WHERE id % 9 < ${dice.integer(0, 3)}${returning(dice)}`;
const failing = (dice) =>
  dice.pick([
    'SELEC 1',
    'SELECT * FROM "nöne"',
    `SELECT n, 1 / (${dice.pick([1, 2, 900])} - n) FROM generate_series(1, 1000) n`,
    'INSERT INTO t (id) VALUES (0), (0)',
    'INSERT INTO late VALUES (1), (1) RETURNING id',
    `SELECT pg_temp.complain(${valueLength(dice)})`,
  ]);

function parameter(dice) {
  if (dice.oneIn(20)) return dice.pick([Number.NaN, Infinity, 'a\0b', '\ud800']);
  return anyValue(dice);
}

const bound = (dice, sql, count = 1) => ({ sql, values: () => times(count, () => parameter(dice)) });
const cast = (dice) => bound(dice, `SELECT $1::${dice.pick(TYPES)} AS v`);

const templates = [
  select,
  select,
  change,
  failing,
  cast,
  cast,
  (dice) => bound(dice, `SELECT $1::int8 AS a, $2::${dice.pick(TYPES)} AS b, $3 AS c`, 3),
  (dice) => bound(dice, `UPDATE t SET ${dice.pick(COLUMNS)} = $1 WHERE id < 3 RETURNING *`),
  (dice) => bound(dice, `SELECT * FROM t WHERE ${dice.pick(COLUMNS)} >= $1 ORDER BY id`),
  (dice) => bound(dice, `INSERT INTO t (id, ${dice.pick(COLUMNS)}) VALUES ($1, $2)${returning(dice)}`, 2),
  (dice) => bound(dice, 'CALL pg_temp.halve($1, NULL)'),
  (dice) => ({ sql: 'SELECT $1::int4 AS v', values: () => times(dice.integer(0, 2), () => 7) }),
  (dice) => ({ sql: 'SELECT $1::text AS v', values: () => ['é'.repeat(valueLength(dice) / 2)] }),
  (dice) => `SELECT ${cells(dice, 300)} FROM generate_series(1, ${dice.integer(0, 3)}) n`,
  (dice) => `SELECT n, repeat('x', ${valueLength(dice)}) AS long, NULL FROM generate_series(1, 2) n`,
  (dice) => times(dice.integer(2, 4), () => dice.pick([select, select, change, failing])(dice)).join('; '),
  (dice) => `SELECT pg_temp.mention(n, ${dice.pick([1, 9000])}) FROM generate_series(1, 3) n`,
  (dice, seed) => `SELECT pg_notify('seed${seed}', 'é' || n) FROM ${series(dice)}`,
  (dice) => `ALTER TABLE t ALTER ${dice.pick(COLUMNS)} TYPE ${dice.pick(TYPES)} USING NULL`,
  (dice) => `ALTER TABLE t ${dice.pick(['ADD extra int DEFAULT 1', 'DROP IF EXISTS extra'])}`,
  (dice) => `COPY (${select(dice)}) TO STDOUT`,
  () => 'COPY t FROM STDIN',
  // The server asks for input and then fails without reading any, so that it answers the refusal too.
  () => ({ sql: 'COPY v FROM STDIN', endsTwice: true }),
  (dice) => dice.pick(['', '-- nothing', 'SHOW port', 'EXPLAIN (COSTS OFF) SELECT 1', 'DEALLOCATE ALL']),
  (dice) => dice.pick(['BEGIN; SAVEPOINT s', 'ROLLBACK TO s', 'END', "SET application_name = 'other'"]),
];

const setUp = (seed) => `
  CREATE TEMP TABLE t (id int PRIMARY KEY, small int2, medium int4, big int8, single float4, exact numeric(12, 2), word text);
  INSERT INTO t SELECT n, n, n, n, n, n, n FROM generate_series(1, 20) n;
  CREATE TEMP TABLE late (id int UNIQUE DEFERRABLE INITIALLY DEFERRED);
  CREATE TEMP VIEW v AS SELECT 1 AS id;
  CREATE PROCEDURE pg_temp.halve(whole int, INOUT half int) LANGUAGE sql AS 'SELECT whole / 2';
  CREATE FUNCTION pg_temp.mention(n int, size int) RETURNS int LANGUAGE plpgsql
    AS $$ BEGIN RAISE WARNING '%', repeat('Z', size); RETURN n; END $$;
  CREATE FUNCTION pg_temp.complain(size int) RETURNS int LANGUAGE plpgsql
    AS $$ BEGIN RAISE EXCEPTION 'é%', repeat('Z', size); END $$;
  LISTEN seed${seed}`;

async function connectPlain(url) {
  const client = new pg.Client({ connectionString: url, types: { getTypeParser: () => String } });
  await client.connect();
  const names = new Map();
  let nameCount = 0;
  let copiedBytes, needsSync;
  // By itself, `pg` never ends a prepared COPY that waits for input.
  client.connection.on('copyInResponse', () => needsSync && client.connection.sync());
  client.connection.on('copyData', ({ chunk }) => (copiedBytes += chunk.length));

  async function perform(step) {
    const { statement, values } = step;
    needsSync = statement.prepared && !step.endsTwice;
    if (statement.prepared && !names.has(statement)) names.set(statement, `b${nameCount++}`);
    copiedBytes = 0;
    const ready = new Promise((resolve) => client.connection.once('readyForQuery', resolve));
    const query = { text: statement.sql, name: names.get(statement), values, rowMode: 'array' };
    const answer = await client.query(query).catch((error) => error);
    const inTransaction = (await ready).status !== 'I';
    if (answer instanceof Error) {
      // A difference: the executor prepares a stale statement anew, where `pg` fails for ever.
      if (['26000', '0A000'].includes(answer.code)) names.delete(statement);
      const message = answer.message.replace('No source stream defined', 'a load test has no input for COPY');
      return expectedOf(step, { error: { code: answer.code, message }, inTransaction });
    }
    const results = [answer].flat();
    const sets = results
      .filter(({ fields, command }) => fields.length > 0 || command === 'SELECT')
      .map(({ fields, rows }) => ({ columns: fields.map(({ name }) => name), rows }));
    return expectedOf(step, {
      sets,
      // A difference: `pg` has no count for SHOW, EXPLAIN and CALL, whose rows the executor counts.
      rowCount: results.reduce((sum, { rowCount, rows }) => sum + (rowCount ?? rows.length), 0),
      bytes: copiedBytes + Buffer.byteLength(sets.flatMap(({ rows }) => rows.flat()).join('')),
      inTransaction,
    });
  }
  return { perform, close: () => client.end() };
}

function message(type, body) {
  const bytes = Buffer.from(`${type}....${body}`);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

const LOGGED_IN = message('R', '\0\0\0\0');

export const postgres = {
  driver: postgresDriver,
  options: { sslmode: 'disable' },
  setUp,
  templates,
  connectPlain,
  /** A difference: each client has its own names for prepared statements, and the executor adds a remedy for a lost one. */
  comparable: (outcome) => ({
    ...outcome,
    message: outcome.message?.replace(/statement "[\w-]*"/, 'statement').replace(/\. Behind a pooler.*/, ''),
  }),
  /** SCRAM cannot be replayed, so the server asks for no password. */
  replayableLogin(turns) {
    const [first, ...rest] = turns.slice(turns.findIndex(({ bytes }) => bytes.includes(LOGGED_IN)));
    return [{ ...first, bytes: first.bytes.subarray(first.bytes.indexOf(LOGGED_IN)) }, ...rest].map(
      (turn) => ({
        ...turn,
        after: turn.after - first.after + turns[0].after,
      }),
    );
  },
  notices: [
    message('N', 'SWARNING\0C01000\0MZ and C 5\0\0'),
    message('A', '\0\0\0\x01channel\0é\0'),
    message('S', 'TimeZone\0UTC\0'),
  ],
  farewell: (reason) => message('E', `SFATAL\0VFATAL\0C57P01\0M${reason}\0\0`),
  /** What starts as a server may at any time cannot be told from the next reply. */
  isSurelyReply: (bytes) => !'NASZ'.includes(String.fromCharCode(bytes[0])),
};
