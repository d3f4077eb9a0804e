import { expect, test } from 'vitest';
import { openBench } from './bench.js';

export function maintenanceFrames(stack) {
  const msOf = (time) => Date.parse(time.length > 10 ? `${time}Z` : time);
  const dayAfter = (before, after) => msOf(after) - msOf(before) === 86_400_000;
  const MAINTAINED = [
    [
      'account_permission',
      'ap_acl, ap_ca_id, ap_tax_id',
      1,
      (before, after) => after === (before === '1111' ? '0011' : '1111'),
    ],
    ['address', 'ad_line2, ad_id', 1, (_, after) => /^Apt\. (10C|22)$/.test(after)],
    ['company', 'co_sp_rate, co_id', 1, (_, after) => /^A[AB]A$/.test(after)],
    ['customer', 'c_email_2, c_id', 1, (before, after) => after === before.replace(/@.*/, '@one.example')],
    [
      'customer_taxrate',
      'cx_tx_id, cx_c_id',
      1,
      (before, after) => 'US1US2US3US4US5US1 CN1CN2CN3CN4CN1'.includes(before + after),
    ],
    [
      'daily_market',
      'SUM(dm_vol), dm_s_symb',
      1,
      (before, after, rows) => [1, 2, 3].includes(Math.abs(after - before) / rows) && rows > 20,
    ],
    [
      'exchange',
      'ex_desc, ex_id',
      4,
      (before, after) => after === `${before} LAST UPDATED 2030-01-31 12:00:00`,
    ],
    ['financial', 'fi_qtr_start_date, fi_co_id, fi_year, fi_qtr', 20, dayAfter],
    ['news_item', 'ni_dts, ni_id', 2, dayAfter],
    ['security', 's_exch_date, s_symb', 1, dayAfter],
    ['taxrate', 'tx_name, tx_id', 1, (before, after) => after === before.replace('Tax', 'tax')],
    ['watch_item', 'wi_s_symb, wi_wl_id', 1, (before, after) => after > before],
  ];
  test.each(MAINTAINED.map((own, turn) => [...own, turn]))(
    'Data-Maintenance changes %s',
    async (table, columns, count, isRight, turn) => {
      const { rowsOf, run } = await openBench(stack);
      const key = columns.replace(/^.*?, /, '');
      const read = async () =>
        new Set(
          (
            await rowsOf(
              `SELECT ${columns} FROM ${table} ${columns.startsWith('SUM') ? `GROUP BY ${key}` : ''} ORDER BY ${key}`,
            )
          ).map((row) => JSON.stringify(row)),
        );
      const before = await read();
      const { writes } = await run('data_maintenance', 24 + turn);
      const after = await read();
      const only = (these, those) =>
        [...these].filter((row) => !those.has(row)).map((row) => JSON.parse(row));
      const [gone, come] = [only(before, after), only(after, before)];
      expect(writes.map((write) => write.split(' ')[1])).toEqual(Array(count).fill(table));
      expect([gone.length, come.map((row) => row.slice(1))]).toEqual([
        count,
        gone.map((row) => row.slice(1)),
      ]);
      for (const [index, [value]] of gone.entries())
        expect(
          isRight(value, come[index][0], Number(writes[0].split(' ')[2])),
          `${value} became ${come[index][0]}`,
        ).toBe(true);
    },
  );
}
