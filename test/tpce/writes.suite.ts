import { expect, test } from 'vitest';
import { LAST_LOADED, openBench } from './bench.js';

const ACCOUNT = 4_300_000_007;
const TRADE = 200_000_009_000_000;
const numbers = (rows) =>
  rows.map((row) => row.map((cell) => (/^-?[\d.]+$/.test(cell) ? Number(cell) : cell)));

/** An account with 1,000.00, which holds none of `symbol`, pays 30% tax and 0.25% commission. */
async function openAccount(stack, taxStatus) {
  const bench = await openBench(stack);
  const { rowsOf, column } = bench;
  const [symbol] = await column(
    `SELECT MIN(s_symb) FROM security WHERE s_symb NOT IN (SELECT t_s_symb FROM trade WHERE t_ca_id = ${ACCOUNT})`,
  );
  await rowsOf(
    `UPDATE customer_account SET ca_bal = 1000, ca_tax_st = ${taxStatus} WHERE ca_id = ${ACCOUNT}`,
  );
  await rowsOf('UPDATE taxrate SET tx_rate = 0.15');
  await rowsOf('UPDATE commission_rate SET cr_rate = 0.25');
  let placed = 0;
  async function place(type, quantity, { lifo = 0, cash = 1, limit } = {}) {
    const trade = TRADE + ++placed;
    await rowsOf(
      `INSERT INTO trade VALUES (${trade}, '2020-01-01', '${limit ? 'PNDG' : 'SBMT'}', '${type}', ${cash}, '${symbol}', ${quantity}, ${limit ?? 25}, ${ACCOUNT}, 'A B', NULL, 4.5, 0, 0, ${lifo})`,
    );
    if (limit)
      await rowsOf(
        `INSERT INTO trade_request SELECT ${trade}, '${type}', '${symbol}', ${quantity}, ${limit}, MIN(b_id) FROM broker`,
      );
    return trade;
  }
  const fill = async (type, quantity, priceCents, more) =>
    bench.run('trade_result', { trade: await place(type, quantity, more), priceCents });
  const read = async (sql) => numbers(await rowsOf(sql));
  const position = async () => [
    await read(`SELECT hs_qty FROM holding_summary WHERE hs_ca_id = ${ACCOUNT} AND hs_s_symb = '${symbol}'`),
    await read(`SELECT h_t_id - ${TRADE}, h_qty, h_price FROM holding WHERE h_t_id > ${TRADE} ORDER BY 1`),
  ];
  return { ...bench, symbol, place, fill, read, position };
}

export function writingFrames(stack) {
  test("Trade-Order submits an owner's market order at the last price", async () => {
    const { rowsOf, runWith } = await openBench(stack);
    const { input, tables, writes, ending } = await runWith(
      'trade_order',
      ({ type, security, executor, rollsBack }) =>
        type === 'TMS' && security.symbol && executor.taxId.endsWith('0') && !rollsBack,
    );
    expect(tables).not.toContain('account_permission');
    expect(writes).toEqual(['INSERT trade 1', 'INSERT trade_history 1']);
    const [{ name, input: fill }] = ending();
    const [[status, noted, account, symbol, quantity, bid, last, charge, listed, commission, rate]] = numbers(
      await rowsOf(
        `SELECT t_st_id, th_st_id, t_ca_id, t_s_symb, t_qty, t_bid_price, lt_price, t_chrg, ch_chrg, t_comm, cr_rate FROM trade, trade_history, last_trade, customer_account, customer, charge, security, commission_rate WHERE t_id = ${fill.trade} AND th_t_id = t_id AND lt_s_symb = t_s_symb AND ca_id = t_ca_id AND c_id = ca_c_id AND ch_c_tier = c_tier AND ch_tt_id = t_tt_id AND s_symb = t_s_symb AND cr_c_tier = c_tier AND cr_tt_id = t_tt_id AND cr_ex_id = s_ex_id AND t_qty BETWEEN cr_from_qty AND cr_to_qty`,
      ),
    );
    expect([name, status, noted, bid, charge]).toEqual(['trade_result', 'SBMT', 'SBMT', last, listed]);
    expect([account, symbol, quantity]).toEqual([input.account, input.security.symbol, input.quantity]);
    expect(Math.abs(commission - (rate * quantity * bid) / 100)).toBeLessThan(0.00501);
  });

  test("Trade-Order keeps a third party's limit order on margin, for a security given by name", async () => {
    const { rowsOf, runWith } = await openBench(stack);
    const { input, tables, reads, writes, ending } = await runWith(
      'trade_order',
      ({ type, isMargin, security, executor, rollsBack }) =>
        type === 'TLB' && isMargin && security.company && !executor.taxId.endsWith('0') && !rollsBack,
    );
    expect([tables[1], reads[1].length]).toEqual(['account_permission', 1]);
    const [[assets]] = await rowsOf(
      `SELECT MAX(ca_bal) + SUM(h_qty * lt_price) FROM customer_account, holding, last_trade WHERE ca_id = ${input.account} AND h_ca_id = ca_id AND lt_s_symb = h_s_symb`,
    );
    expect(reads.at(-1)).toEqual([[assets]]);
    expect([writes, ending()]).toEqual([
      ['INSERT trade 1', 'INSERT trade_request 1', 'INSERT trade_history 1'],
      [],
    ]);
    const { security, executor, limitCents, quantity, isLifo } = input;
    expect(
      numbers(
        await rowsOf(
          `SELECT t_st_id, t_is_cash, t_lifo, t_exec_name, tr_bid_price, tr_qty, co_name, s_issue, tr_b_id - ca_b_id FROM trade_request, trade, security, company, customer_account WHERE t_id = tr_t_id AND s_symb = tr_s_symb AND co_id = s_co_id AND ca_id = t_ca_id AND t_id > ${LAST_LOADED}`,
        ),
      ),
    ).toEqual([
      [
        'PNDG',
        0,
        Number(isLifo),
        `${executor.firstName} ${executor.lastName}`,
        limitCents / 100,
        quantity,
        security.company,
        security.issue,
        0,
      ],
    ]);
  });

  test('Trade-Order estimates the tax on a gain, rolls back when it should, and refuses a stranger', async () => {
    const { rowsOf, run, seek, runWith } = await openBench(stack);
    const holds = async ({ account, security }) =>
      (
        await rowsOf(
          `SELECT 1 FROM holding_summary WHERE hs_ca_id = ${account} AND hs_s_symb = '${security.symbol}' AND hs_qty > 0`,
        )
      ).length;
    const { account } = await seek('trade_order', (own) => own.type === 'TLS' && holds(own));
    await rowsOf(`UPDATE holding SET h_price = 1 WHERE h_ca_id = ${account}`);
    await rowsOf(`UPDATE customer_account SET ca_tax_st = 2 WHERE ca_id = ${account}`);
    expect((await run('trade_order')).tables.join()).toContain(
      'holding_summary,holding,customer_taxrate,commission_rate,charge',
    );

    expect(await runWith('trade_order', ({ rollsBack }) => rollsBack)).toMatchObject({
      ending: 'rollback',
      writes: expect.arrayContaining(['INSERT trade 1']),
    });
    const other = await seek('trade_order', ({ executor }) => !executor.taxId.endsWith('0'));
    await rowsOf(`DELETE FROM account_permission WHERE ap_ca_id = ${other.account}`);
    await expect(run('trade_order')).rejects.toMatchObject({ code: 'missing-row' });
  });

  test('Trade-Result opens lots, closes the oldest or the newest, goes short, and ends a position', async () => {
    const { fill, read, position } = await openAccount(stack, 1);
    await fill('TMB', 200, 2001);
    await fill('TLB', 400, 2200);
    expect(await position()).toEqual([
      [[600]],
      [
        [1, 200, 20.01],
        [2, 400, 22],
      ],
    ]);
    await fill('TMS', 100, 2500, { lifo: 1 });
    expect(await position()).toEqual([
      [[500]],
      [
        [1, 200, 20.01],
        [2, 300, 22],
      ],
    ]);
    await fill('TLS', 400, 2100);
    expect(await position()).toEqual([[[100]], [[2, 100, 22]]]);
    await fill('TSL', 200, 2900);
    expect(await position()).toEqual([[[-100]], [[5, -100, 29]]]);
    await fill('TMB', 100, 2800);
    expect(await position()).toEqual([[], []]);
    expect(
      await read(
        `SELECT hh_t_id - ${TRADE}, hh_h_t_id - ${TRADE}, hh_before_qty, hh_after_qty FROM holding_history WHERE hh_t_id > ${TRADE} ORDER BY 1, 2`,
      ),
    ).toEqual([
      [1, 1, 0, 200],
      [2, 2, 0, 400],
      [3, 2, 400, 300],
      [4, 1, 200, 0],
      [4, 2, 300, 100],
      [5, 2, 100, 0],
      [5, 5, 0, -100],
      [6, 5, -100, 0],
    ]);
    // The gains are 300, -2, 700 and 100.
    expect((await read(`SELECT t_tax FROM trade WHERE t_id > ${TRADE} ORDER BY t_id`)).flat()).toEqual([
      0, 0, 90, 0, 210, 30,
    ]);
  });

  test.each([
    [0, 0, 2490.25],
    [1, 150, 2340.25],
    [2, 150, 2490.25],
  ])('Trade-Result settles to the cent with tax status %d, and only once', async (taxStatus, tax, amount) => {
    const { run, fill, read } = await openAccount(stack, taxStatus);
    const totals = `SELECT b_num_trades, b_comm_total * 100, ca_bal FROM broker, customer_account WHERE b_id = ca_b_id AND ca_id = ${ACCOUNT}`;
    const [[trades, cents]] = await read(totals);
    await fill('TMB', 200, 2001, { cash: 0 });
    await fill('TMS', 100, 2501);
    expect(
      await read(
        `SELECT t_st_id, th_st_id, t_trade_price, t_comm, t_tax, se_cash_type, se_cash_due_date, se_amt, ct_amt, ct_name FROM trade JOIN trade_history ON th_t_id = t_id JOIN settlement ON se_t_id = t_id LEFT JOIN cash_transaction ON ct_t_id = t_id WHERE t_id > ${TRADE} ORDER BY t_id`,
      ),
    ).toEqual([
      ['CMPT', 'CMPT', 20.01, 10.01, 0, 'Margin', '2030-02-02', -4016.51, null, null],
      [
        'CMPT',
        'CMPT',
        25.01,
        6.25,
        tax,
        'Cash Account',
        '2030-02-02',
        amount,
        amount,
        expect.stringMatching(/^Market-Sell 100 shares of \w+ of /),
      ],
    ]);
    expect(await read(totals)).toEqual([[trades + 2, cents + 1626, 1000 + amount]]);
    expect(await run('trade_result', { trade: TRADE + 2, priceCents: 2501 })).toMatchObject({
      ending: 'rollback',
      writes: [],
    });
  });

  test('Market-Feed sets prices, and submits once the orders whose limits they reach', async () => {
    const { symbol, place, run, read } = await openAccount(stack, 0);
    for (const type of ['TLB', 'TSL', 'TLS'])
      for (const limit of [24.09, 24.1, 24.11]) await place(type, 100, { limit });
    const prices = () => read('SELECT lt_s_symb, lt_price, lt_vol FROM last_trade ORDER BY 1');
    const before = await prices();
    const others = before.filter(([own]) => own !== symbol).slice(0, 19);
    const ticks = [symbol, ...others.map(([own]) => own)].map((own, index) => ({
      symbol: own,
      priceCents: 2410 + 20 * index,
      quantity: 200,
    }));
    const { ending } = await run('market_feed', ticks);
    const reached = [2, 3, 5, 6, 7, 8].map((number) => TRADE + number);
    expect(ending()).toEqual(
      reached.map((trade) => ({ name: 'trade_result', input: { trade, priceCents: 2410 } })),
    );
    expect(
      (
        await read(
          `SELECT t_id FROM trade, trade_history WHERE t_id > ${TRADE} AND t_st_id = 'SBMT' AND th_t_id = t_id AND th_st_id = 'SBMT' ORDER BY 1`,
        )
      ).flat(),
    ).toEqual(reached);
    expect(
      (await read(`SELECT tr_t_id - ${TRADE} FROM trade_request WHERE tr_t_id > ${TRADE} ORDER BY 1`)).flat(),
    ).toEqual([1, 4, 9]);
    expect(await prices()).toEqual(
      before.map(([own, price, volume]) => {
        const tick = ticks.find((candidate) => candidate.symbol === own);
        return tick ? [own, tick.priceCents / 100, volume + 200] : [own, price, volume];
      }),
    );
    expect((await run('market_feed', ticks)).ending()).toEqual([]);
  });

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
