import { provide } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connectAdmin, create, failedChecks } from '../loader/create.suite.js';
import { sliceTables } from '../loader/slices.js';
import { clearUnfinished } from '../loader/survey.js';
import { tpce } from './benchmark.js';
import { idOf, NEWS_LETTERS, tradeIdOf } from './sizes.js';

/** Less than a user may ask for, which keeps the load short. */
const DATA = { benchmark: 'tpce', scale: 0.2, options: { tradeDays: 1, foreignKeys: 1 } };
const TRADE = tradeIdOf(7);

// The tests of the command also load and check it on MariaDB.
describe.each(process.env.BENCHYARD_TEST_ALL ? ['postgres', 'mariadb'] : ['postgres'])('on %s', (kind) => {
  let server;
  let admin;
  beforeAll(async () => {
    server = await provide(kind);
    admin = await connectAdmin(server.url);
    await create(admin, DATA);
  }, 300_000);
  afterAll(async () => {
    await admin.close();
    await server.stop();
  });

  test('the data loads with its foreign keys, and passes every check', async () => {
    expect(await failedChecks(admin, DATA)).toEqual([]);
    expect(await admin.query('SELECT MIN(LENGTH(ni_item)) FROM news_item')).toEqual([[String(NEWS_LETTERS)]]);
  });

  test('a resumed load would find every slice whole', async () => {
    for (const sliced of sliceTables(tpce.tables(DATA)).values())
      expect(await clearUnfinished(admin, sliced)).toEqual([]);
  });

  test('the database refuses what breaks a constraint', async () => {
    await expect(admin.query(`UPDATE trade SET t_qty = 0 WHERE t_id = ${TRADE}`)).rejects.toThrow(
      /constraint/i,
    );
    for (const column of ['hh_h_t_id', 'hh_t_id'])
      await expect(
        admin.query(`UPDATE holding_history SET ${column} = 1 WHERE hh_t_id = ${TRADE}`),
      ).rejects.toThrow(/foreign key/i);
  });

  async function failuresAfter(...statements) {
    await admin.query('BEGIN');
    try {
      for (const sql of statements) await admin.query(sql);
      return await failedChecks(admin, DATA);
    } finally {
      await admin.query('ROLLBACK');
    }
  }

  test('a corrupted holding fails, and is named', async () => {
    const [[trade, account]] = await admin.query(
      'SELECT h_t_id, h_ca_id FROM holding ORDER BY h_t_id LIMIT 1',
    );
    expect(await failuresAfter(`UPDATE holding SET h_qty = h_qty + 1 WHERE h_t_id = ${trade}`)).toMatchObject(
      [
        {
          name: expect.stringMatching(/^3\./),
          detail: `it fails for 1 position, first at account ${account}`,
        },
        {
          name: expect.stringContaining('its history'),
          detail: `it fails for 1 holding, first at trade ${trade}`,
        },
      ],
    );
  });

  test('every check can fail', async () => {
    const failures = await failuresAfter(
      `DELETE FROM watch_item WHERE wi_wl_id = ${idOf(1)}`,
      `UPDATE trade SET t_st_id = 'PNDG' WHERE t_id = ${TRADE}`,
      `UPDATE holding SET h_price = 1, h_qty = h_qty + 1 WHERE h_ca_id <= ${idOf(5)}`,
      `UPDATE cash_transaction SET ct_amt = ct_amt + 0.01 WHERE ct_t_id <= ${TRADE}`,
    );
    expect(failures.map(({ name }) => name)).toEqual(
      tpce.checks(DATA, admin.dialect).map(({ name }) => name),
    );
  });
});
