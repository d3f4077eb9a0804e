// Puts back what a run changed, wherever it was cut off. Each part may be done again.
import { type AdminSession, type Connection, DatabaseError } from '@benchyard/drivers';
import type { Benchmark } from '../contract.js';
import { rowSource } from '../rows/filling.js';
import { dropViews } from '../views.js';
import { populationOf } from './population.js';
import { LEDGER, largeTable, REPORT_VIEW, rowsAt, SAVED } from './tables.js';

/** The rows of `updates` that the single-user test moves below 0. Their keys are their numbers. */
export const MOVED = { first: 5000, rows: 1000, condition: 'col_key BETWEEN 5000 AND 5999' };
/** Of the rows that it adds. No other has a plus sign there. */
export const ADDED = { code: 'ADDED+HERE', name: 'ADDED+BY+A+BENCHMARK' };

const ROWS_PER_READ = 50_000;
/** Oracle takes 1,000 values in a list. */
const KEYS_PER_UPDATE = 500;

/** Comes before a run's first write, untimed. */
export async function noteWrites(connection: Connection): Promise<void> {
  const sql = `UPDATE ${LEDGER.name} SET has_begun = 1 WHERE has_begun = 0`;
  await connection.execute({ sql, prepared: false }, []).catch((error) => {
    // Another agent has noted it at the same moment.
    if (!(error instanceof DatabaseError && connection.dialect.classify(error.code) === 'serialization'))
      throw error;
  });
}

async function restoreRows(admin: AdminSession, table: ReturnType<typeof largeTable>): Promise<void> {
  await admin.query(`DELETE FROM updates WHERE col_key < 0 OR col_name = '${ADDED.name}'`);
  await admin.query(`DELETE FROM ${SAVED.name}`);
  const [[present] = []] = await admin.query(`SELECT COUNT(*) FROM updates WHERE ${MOVED.condition}`);
  if (Number(present) === MOVED.rows) return;
  await admin.query(`DELETE FROM updates WHERE ${MOVED.condition}`);
  const write = await table.filling.open();
  await admin.bulkLoad(
    table,
    rowSource((out) => write(out, MOVED.first, MOVED.first + MOVED.rows - 1)),
  );
}

/** Users add to rows at random, so each is compared with the one that was loaded. */
async function restoreValues(admin: AdminSession, rows: number): Promise<void> {
  const population = populationOf('updates', rows);
  for (let from = 0; from <= rows; from += ROWS_PER_READ) {
    const found = await admin.query(
      `SELECT col_key, col_signed, col_double FROM updates WHERE col_key >= ${from} AND col_key < ${Math.min(from + ROWS_PER_READ, rows + 1)}`,
    );
    for (const [place, column] of (['signed', 'double'] as const).entries()) {
      const changed = found
        .map((row) => [Number(row[0]), Number(row[place + 1])] as const)
        .flatMap(([key, value]) => {
          const loaded = population[column](key || 1);
          return value === loaded ? [] : { key, loaded };
        });
      for (let done = 0; done < changed.length; done += KEYS_PER_UPDATE) {
        const batch = changed.slice(done, done + KEYS_PER_UPDATE);
        const cases = batch.map(({ key, loaded }) => `WHEN ${key} THEN ${loaded}`).join(' ');
        await admin.query(
          `UPDATE updates SET col_${column} = CASE col_key ${cases} END WHERE col_key IN (${batch.map(({ key }) => key).join(', ')})`,
        );
      }
    }
  }
}

export const changes: Benchmark['changes'] = {
  areThere: async (admin) => Number((await admin.query(`SELECT has_begun FROM ${LEDGER.name}`))[0]?.[0]) > 0,
  async undo(admin, dataSet) {
    await dropViews(admin, [REPORT_VIEW]);
    const table = largeTable('updates', dataSet);
    // Building the indexes waits for a bulk write that a killed run left going on the server.
    await admin.finishTable(table, true);
    await restoreRows(admin, table);
    await restoreValues(admin, rowsAt(dataSet));
    // Now for its statistics and its dead rows.
    await admin.finishTable(table, true);
    await admin.query(`UPDATE ${LEDGER.name} SET has_begun = 0`);
  },
};
