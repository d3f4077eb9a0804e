import { expect, test } from 'vitest';
import { LAST_LOADED, numbers, openBench } from './bench.js';

export function orderFrames(stack) {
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
}
