// A seeded run of statements, and what a `Connection` makes of each.
import { Random } from '@benchyard/latency';
import { DatabaseError } from '../contract.js';

export class Dice extends Random {
  pick(choices) {
    return choices[this.integer(0, choices.length - 1)];
  }

  oneIn(count) {
    return this.integer(1, count) === 1;
  }
}

export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const EDGES = [7n, 8n, 15n, 16n, 31n, 32n, 53n, 63n, 64n].flatMap((bits) =>
  [-1n, 0n, 1n].flatMap((step) => [2n ** bits + step, -(2n ** bits) + step]),
);
const FRACTIONS = [0.1, -0.5, 1.5, 2.5, 1 / 3, 32767.5, 16777217, 1e-7, 1e-50, 1e21, 1e39, -1e300, -0];
const TEXTS = ['', ' 12 ', '+7', '007', '1e3', '1.0', '0x1F', 'abc', 't', "it's \\", 'é€😀', '2026-03-01'];

export function anyValue(dice) {
  return dice.pick([
    () => dice.integer(-3, 120),
    () => dice.integer(-3, 120),
    () => dice.integer(-(2 ** 31), 2 ** 31),
    () => Number(dice.pick(EDGES)),
    () => dice.pick(EDGES),
    () => String(dice.pick(EDGES)),
    () => dice.pick(FRACTIONS),
    () => dice.pick(TEXTS),
    () => dice.pick([null, null, true, false, 0n, 5n]),
  ])();
}

export const rowCount = (dice) => dice.pick([0, 0, 1, 1, 2, 3, 7, 40, 300]);

/** Around the sizes where a length takes more bytes or a row is no longer held, and past the read buffer. */
export const valueLength = (dice) => dice.pick([0, 250, 4090, 65_535, 270_000]) + dice.integer(0, 6);

const CALLS = [
  { call: 'begin', sql: 'BEGIN' },
  { call: 'commit', sql: 'COMMIT' },
  { call: 'rollback', sql: 'ROLLBACK' },
  { call: 'rollback', sql: 'ROLLBACK' },
].map(({ call, sql }) => ({ call, statement: { sql, prepared: false }, values: [] }));

const STATEMENTS = 10;
const STEPS = 40;

/** The last step of each session. Nothing else gives its answer. */
export const PROBE = { statement: { sql: "SELECT 'probe' AS p", prepared: false, keepRows: 9 }, values: [] };

/** A few statements run many times, because a prepared one takes another path after its first. */
export function planSession({ setUp, templates }, seed) {
  const dice = new Dice(seed);
  const plain = (sql) => ({ statement: { sql, prepared: false }, values: [] });
  const pool = times(STATEMENTS, () => {
    const made = dice.pick(templates)(dice, seed);
    const { sql, values = () => [], ...marks } = typeof made === 'string' ? { sql: made } : made;
    const prepared = dice.integer(1, 10) <= (sql.includes(';') ? 1 : 6);
    const statement = { sql, prepared, keepRows: dice.pick([0, 0, 1, 2, 1000]) };
    return () => ({ statement, values: values(), ...marks });
  });
  const steps = times(STEPS, () => (dice.oneIn(6) ? dice.pick(CALLS) : dice.pick(pool)()));
  return [plain(setUp(seed)), ...steps, plain('ROLLBACK'), PROBE];
}

export async function perform(connection, { call, statement, values }) {
  connection.meter.reset();
  let outcome;
  try {
    const result = await (call ? connection[call]() : connection.execute(statement, values));
    outcome = { ...(!call && result), bytes: connection.meter.bytes };
  } catch (error) {
    if (!(error instanceof DatabaseError)) throw error;
    outcome = { code: error.code, message: error.message };
  }
  return { ...outcome, meteredRows: connection.meter.rows, inTransaction: connection.inTransaction };
}

/** What `perform` must give, from all the results or the error that a plain library got. */
export function expectedOf({ call, statement }, { sets, rowCount, bytes, error, inTransaction }) {
  if (error) return { ...error, meteredRows: 0, inTransaction };
  const rows = sets.flatMap((set) => set.rows).slice(0, statement.keepRows ?? 0);
  const named = statement.keepRows ? (sets.find((set) => set.rows.length > 0) ?? sets.at(-1)) : undefined;
  const result = { rowCount, columns: named?.columns ?? [], rows };
  return { ...(!call && result), bytes, meteredRows: rowCount, inTransaction };
}

export const describeStep = ({ statement: { sql, prepared, keepRows = 0 }, values }) =>
  `${sql.slice(0, 300)} (prepared: ${prepared}, keeps ${keepRows}) with [${values.map((value) => `${typeof value} ${String(value).slice(0, 40)}`)}]`;
