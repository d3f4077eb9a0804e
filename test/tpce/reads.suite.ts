import { expect, test } from 'vitest';
import { firsts, openBench, sorted } from './bench.js';

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

export function readingFrames(stack) {
  test("Broker-Volume adds up the brokers' pending orders in one sector", async () => {
    const { rowsOf, run, seek } = await openBench(stack);
    const requests = await rowsOf(
      'SELECT sc_name, b_name, tr_qty, tr_bid_price FROM trade_request JOIN broker ON b_id = tr_b_id JOIN security ON s_symb = tr_s_symb JOIN company ON co_id = s_co_id JOIN industry ON in_id = co_in_id JOIN sector ON sc_id = in_sc_id',
    );
    const volumesIn = (sector) =>
      [...new Set(requests.map(([, broker]) => broker))]
        .map((broker) => [
          broker,
          sum(
            requests.map(([own, name, quantity, price]) =>
              own === sector && name === broker ? Math.round(quantity * price) : 0,
            ),
          ),
        ])
        .sort((a, b) => b[1] - a[1]);
    const { sector } = await seek('broker_volume', (input) => volumesIn(input.sector)[1][1] > 0);
    const { reads } = await run('broker_volume');
    expect(reads[0].map(([broker, volume]) => [broker, Number(volume)])).toEqual(volumesIn(sector));
  });

  test("Customer-Position reads a customer, their accounts' worth, and one's recent history", async () => {
    const { rowsOf, column, runWith } = await openBench(stack);
    const { input, reads } = await runWith(
      'customer_position',
      ({ customer, history }) => customer.taxId && history > 0.9,
    );
    const [[id, name]] = await rowsOf(
      `SELECT c_id, c_l_name FROM customer WHERE c_tax_id = '${input.customer.taxId}'`,
    );
    const [, [profile], accounts, , history] = reads;
    expect(profile).toContain(name);
    expect(sorted(accounts)).toEqual(
      await column(`SELECT ca_id FROM customer_account WHERE ca_c_id = ${id} ORDER BY 1`),
    );
    for (const [account, , worth] of accounts) {
      const lots = await rowsOf(
        `SELECT h_qty, lt_price FROM holding, last_trade WHERE h_ca_id = ${account} AND lt_s_symb = h_s_symb`,
      );
      expect(Number(worth)).toBeCloseTo(sum(lots.map(([quantity, price]) => quantity * price)), 2);
    }
    const recent = await column(
      `SELECT t_id FROM trade WHERE t_ca_id = ${accounts.at(-1)[0]} ORDER BY t_id DESC LIMIT 10`,
    );
    expect(sorted(history)).toEqual(
      await column(`SELECT th_t_id FROM trade_history WHERE th_t_id IN (${recent}) ORDER BY 1`),
    );

    const plain = await runWith(
      'customer_position',
      ({ customer, history }) => !customer.taxId && history === undefined,
    );
    expect(plain.tables).toEqual(['customer', 'customer_account']);
  });

  test.each([
    ['customer', 'SELECT wi_s_symb FROM watch_item JOIN watch_list ON wl_id = wi_wl_id WHERE wl_c_id = KEY'],
    ['account', 'SELECT h_s_symb FROM holding WHERE h_ca_id = KEY'],
    [
      'industry',
      "SELECT s_symb FROM security JOIN company ON co_id = s_co_id JOIN industry ON in_id = co_in_id WHERE in_name = 'KEY'",
    ],
  ])("Market-Watch gives the change of one %s's securities", async (of, symbols) => {
    const { rowsOf, runWith } = await openBench(stack);
    const { input, reads } = await runWith('market_watch', (own) => own.of === of);
    const rows = await rowsOf(
      `SELECT s_num_out, lt_price, dm_close FROM security, last_trade, daily_market WHERE s_symb IN (${symbols.replace('KEY', input.key)}) AND lt_s_symb = s_symb AND dm_s_symb = s_symb AND dm_date = '${input.since}'`,
    );
    const worth = (price) => sum(rows.map((row) => row[0] * row[price]));
    expect(Number(reads[0][0][0])).toBeCloseTo(100 * (worth(1) / worth(2) - 1), 3);
  });

  test.each([false, true])(
    'Security-Detail reads all about a security, with its news in full: %s',
    async (readsNews) => {
      const { rowsOf, runWith } = await openBench(stack);
      const { input, reads } = await runWith('security_detail', (own) => own.readsNews === readsNews);
      const [[profile], competitors, quarters, days, [price], news] = reads;
      const [[company, name, last]] = await rowsOf(
        `SELECT s_co_id, s_name, lt_price FROM security, last_trade WHERE s_symb = '${input.symbol}' AND lt_s_symb = s_symb`,
      );
      expect([profile[0], profile[1], price[0]]).toEqual([company, name, last]);
      expect([competitors.length, quarters.length, days[0][0], days.at(-1)[0]]).toEqual([
        3,
        20,
        input.from,
        input.to,
      ]);
      expect(news.map((item) => item[3].length > 50_000)).toEqual([readsNews, readsNews]);
    },
  );

  test("Trade-Status reads an account's latest 50 trades, and whose it is", async () => {
    const { rowsOf, column, run, seek } = await openBench(stack);
    const { account } = await seek('trade_status');
    await rowsOf(`UPDATE trade SET t_ca_id = ${account} WHERE t_id % 199 = 0`);
    const { reads } = await run('trade_status');
    expect(reads[0]).toHaveLength(50);
    expect(firsts(reads[0])).toEqual(
      await column(`SELECT t_id FROM trade WHERE t_ca_id = ${account} ORDER BY t_id DESC LIMIT 50`),
    );
    expect(firsts(reads[1])).toEqual(
      await column(
        `SELECT c_l_name FROM customer, customer_account WHERE c_id = ca_c_id AND ca_id = ${account}`,
      ),
    );
  });

  const CHANGED = {
    1: ['trade', 't_id', 't_exec_name', /^\w+ X \w+$/],
    2: ['settlement', 'se_t_id', 'se_cash_type', /^(Cash|Margin Account)$/],
    3: ['cash_transaction', 'ct_t_id', 'ct_name', /^\S+ \d+ Shares of /],
  };
  test.each(['trade_lookup', 'trade_update'].flatMap((name) => [1, 2, 3].map((frame) => [name, frame])))(
    '%s in frame %d finds its trades, with their settlements, payments and history',
    async (name, frame) => {
      const { column, run, seek, repeat } = await openBench(stack);
      const tradesOf = ({ trades, account, symbol, from, to }) =>
        column(
          `SELECT t_id FROM trade WHERE ${trades ? `t_id IN (${trades})` : `${account ? `t_ca_id = ${account}` : `t_s_symb = '${symbol}'`} AND t_dts BETWEEN '${from}' AND '${to}'`} ORDER BY t_id LIMIT 20`,
        );
      const ids = await tradesOf(
        await seek(
          name,
          async (own) => own.frame === frame && (await tradesOf(own)).length >= (frame === 2 ? 5 : 20),
        ),
      );
      const [table, key, text, pattern] = CHANGED[frame];
      const texts = () => column(`SELECT ${text} FROM ${table} WHERE ${key} IN (${ids}) ORDER BY ${key}`);
      const before = await texts();
      const { reads, writes } = await run(name);
      const cash = await column(`SELECT t_id FROM trade WHERE t_id IN (${ids}) AND t_is_cash = 1 ORDER BY 1`);
      const history = await column(`SELECT th_t_id FROM trade_history WHERE th_t_id IN (${ids}) ORDER BY 1`);
      expect(reads.map(sorted)).toEqual([ids, ids, cash, history]);
      if (name === 'trade_lookup') return expect(writes).toEqual([]);

      expect(writes).toEqual(before.map(() => `UPDATE ${table} 1`));
      expect(await texts()).toEqual(before.map(() => expect.stringMatching(pattern)));
      repeat();
      await run(name);
      expect(await texts()).toEqual(before);
    },
  );

  test("trade_lookup in frame 4 reads the history of the holdings that an account's next trade touched", async () => {
    const { rowsOf, column, run, seek } = await openBench(stack);
    const nextOf = ({ account, from }) =>
      `SELECT MIN(t_id) FROM trade WHERE t_ca_id = ${account} AND t_dts >= '${from}'`;
    const historyOf = async (input) => {
      const lots = await column(`SELECT hh_h_t_id FROM holding_history WHERE hh_t_id = (${nextOf(input)})`);
      return rowsOf(
        `SELECT * FROM holding_history WHERE hh_h_t_id IN (${[0, ...lots]}) ORDER BY hh_t_id, hh_h_t_id`,
      );
    };
    const input = await seek(
      'trade_lookup',
      async (own) => own.frame === 4 && (await historyOf(own)).length > 2,
    );
    expect((await run('trade_lookup')).reads).toEqual([await rowsOf(nextOf(input)), await historyOf(input)]);
  });
}
