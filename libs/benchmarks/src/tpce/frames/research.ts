// The transactions that read about the market.
import type { Statement } from '@benchyard/drivers';
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import type { Inputs } from '../inputs.js';
import { dateIn, type Work } from './sql.js';

export function marketWatch({ prepare, dialect }: TransactionTools): Work<Inputs['market_watch']> {
  const ratio = dialect.expressions.divide('SUM(s_num_out * lt_price)', 'SUM(s_num_out * dm_close)');
  const changeOf = (tables: string, where: string): Statement =>
    prepare(
      `SELECT 100 * (${ratio} - 1) FROM ${tables}, security, last_trade, daily_market WHERE ${where} AND lt_s_symb = s_symb AND dm_s_symb = s_symb AND dm_date = ${dateIn(dialect)}`,
    );
  const readChange = {
    customer: changeOf('watch_list, watch_item', 'wl_c_id = ? AND wi_wl_id = wl_id AND s_symb = wi_s_symb'),
    account: changeOf('holding_summary', 'hs_ca_id = ? AND s_symb = hs_s_symb'),
    industry: changeOf('industry, company', 'in_name = ? AND co_in_id = in_id AND s_co_id = co_id'),
  };
  return (connection, { of, key, since }) => connection.execute(readChange[of], [key, since]);
}

export function securityDetail({ prepare, dialect }: TransactionTools): Work<Inputs['security_detail']> {
  const address = (of: string): string =>
    `${of}a.ad_line1, ${of}a.ad_line2, ${of}z.zc_town, ${of}z.zc_div, ${of}a.ad_zc_code, ${of}a.ad_ctry`;
  const readProfile = prepare(
    `SELECT co_id, s_name, co_name, co_sp_rate, co_ceo, co_desc, co_open_date, co_st_id, ${address('c')}, s_num_out, s_start_date, s_exch_date, s_pe, s_52wk_high, s_52wk_high_date, s_52wk_low, s_52wk_low_date, s_dividend, s_yield, ${address('e')}, ex_close, ex_desc, ex_name, ex_num_symb, ex_open FROM security, company, address ca, zip_code cz, exchange, address ea, zip_code ez WHERE s_symb = ? AND co_id = s_co_id AND ca.ad_id = co_ad_id AND cz.zc_code = ca.ad_zc_code AND ex_id = s_ex_id AND ea.ad_id = ex_ad_id AND ez.zc_code = ea.ad_zc_code`,
    ONE_ROW,
  );
  const readCompetitors = prepare(
    'SELECT co_name, in_name FROM company_competitor, company, industry WHERE cp_co_id = ? AND co_id = cp_comp_co_id AND in_id = cp_in_id',
  );
  const readQuarters = prepare(
    'SELECT fi_year, fi_qtr, fi_qtr_start_date, fi_revenue, fi_net_earn, fi_basic_eps, fi_dilut_eps, fi_margin, fi_inventory, fi_assets, fi_liability, fi_out_basic, fi_out_dilut FROM financial WHERE fi_co_id = ? ORDER BY fi_year, fi_qtr',
  );
  const readDays = prepare(
    `SELECT dm_date, dm_close, dm_high, dm_low, dm_vol FROM daily_market WHERE dm_s_symb = ? AND dm_date >= ${dateIn(dialect)} AND dm_date <= ${dateIn(dialect)} ORDER BY dm_date`,
  );
  const readPrice = prepare(
    'SELECT lt_price, lt_open_price, lt_vol FROM last_trade WHERE lt_s_symb = ?',
    ONE_ROW,
  );
  const newsWith = (columns: string): Statement =>
    prepare(
      `SELECT ni_dts, ni_source, ni_author, ${columns} FROM news_xref, news_item WHERE nx_co_id = ? AND ni_id = nx_ni_id`,
    );
  const [readItems, readSummaries] = [newsWith('ni_item'), newsWith('ni_headline, ni_summary')];
  return async (connection, { symbol, from, to, readsNews }) => {
    const company = [Number((await findRows(connection, readProfile, [symbol]))[0][0])];
    await connection.execute(readCompetitors, company);
    await connection.execute(readQuarters, company);
    await connection.execute(readDays, [symbol, from, to]);
    await findRows(connection, readPrice, [symbol]);
    await connection.execute(readsNews ? readItems : readSummaries, company);
  };
}
