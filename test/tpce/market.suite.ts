import { expect, test } from 'vitest';
import { numbers, openBench } from './bench.js';

const ACCOUNT = 4_300_000_007;
const TRADE = 200_000_009_000_000;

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

export function marketFrames(stack) {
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
}
