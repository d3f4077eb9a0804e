import type { DataSet } from '@benchyard/contracts';
import type { Random } from '@benchyard/latency';
import type { Transaction, TransactionTools } from '../contract.js';
import { largeRowsOf, SMALL_ROWS } from './tables.js';

export const ROWS_READ = 10;
/** Half gain what the other half lose. */
export const ROWS_UPDATED = 10;
export const ROWS_SENT = 1000;

const MAX_AMOUNT = 999_999;

const marks = (length: number): string => Array(length).fill('?').join(', ');

/** One from each equal part of the range, so that no key comes twice and all are as likely. */
function drawKeys(random: Random, before: number, rows: number, length: number): number[] {
  const part = rows / length;
  return Array.from({ length }, (_, index) => before + index * part + random.integer(1, part));
}

export function transactions(dataSet: DataSet, { prepare }: TransactionTools): Transaction[] {
  const largeRows = largeRowsOf(dataSet);
  const half = ROWS_UPDATED / 2;
  const aggregate = prepare(
    "SELECT COUNT(*), SUM(quantity * price), MAX(ABS(quantity - price)), SUM(CASE WHEN UPPER(payload) LIKE '%A%B%CD%' THEN 1 ELSE 0 END) FROM hardware_small WHERE id BETWEEN ? AND ? AND quantity <> ?",
  );
  const read = prepare(`SELECT balance FROM hardware_large WHERE id IN (${marks(ROWS_READ)})`, {
    needsRow: true,
  });
  const update = prepare(`UPDATE hardware_large SET balance = balance + ? WHERE id IN (${marks(half)})`, {
    needsRow: true,
  });
  const fetch = prepare(
    'SELECT id, user_no, quantity, price, payload FROM hardware_small WHERE id BETWEEN ? AND ?',
    { needsRow: true },
  );
  return [
    {
      name: 'cpu',
      weight: 1,
      atomic: false,
      run({ connection, random, userId }) {
        const last = userId * SMALL_ROWS;
        // Leaving out one row at random keeps a cache of results from having the answer.
        return connection.execute(aggregate, [
          last - SMALL_ROWS + 1,
          last,
          random.integer(0, SMALL_ROWS - 1),
        ]);
      },
    },
    {
      name: 'disk',
      weight: 1,
      atomic: true,
      async run({ connection, random, userId }) {
        const before = (userId - 1) * largeRows;
        const keys = drawKeys(random, before, largeRows, ROWS_UPDATED);
        const amount = random.integer(1, MAX_AMOUNT);
        await connection.execute(update, [amount, ...keys.slice(0, half)]);
        await connection.execute(update, [-amount, ...keys.slice(half)]);
        // Where writers take turns, two that had read first would wait for each other.
        await connection.execute(read, drawKeys(random, before, largeRows, ROWS_READ));
      },
    },
    {
      name: 'network',
      weight: 1,
      atomic: false,
      run({ connection, random, userId }) {
        const first = (userId - 1) * SMALL_ROWS + random.integer(1, SMALL_ROWS - ROWS_SENT + 1);
        return connection.execute(fetch, [first, first + ROWS_SENT - 1]);
      },
    },
  ];
}
