// The transactions that read about brokers, customers and accounts.
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import { type Inputs, MOST_BROKERS } from '../inputs.js';
import { ALL_ROWS, listOf, padded, type Work } from './sql.js';

const RECENT_TRADES = 10;
const NEWEST_FIRST = 't_dts DESC';

export function brokerVolume({ prepare }: TransactionTools): Work<Inputs['broker_volume']> {
  const readVolumes = prepare(
    `SELECT b_name, SUM(tr_qty * tr_bid_price) FROM trade_request, broker, security, company, industry, sector WHERE tr_b_id = b_id AND tr_s_symb = s_symb AND s_co_id = co_id AND co_in_id = in_id AND in_sc_id = sc_id AND sc_name = ? AND b_name IN ${listOf(MOST_BROKERS)} GROUP BY b_name ORDER BY 2 DESC`,
  );
  return (connection, { brokers, sector }) =>
    connection.execute(readVolumes, [sector, ...padded(brokers, MOST_BROKERS)]);
}

export function customerPosition({ prepare, dialect }: TransactionTools): Work<Inputs['customer_position']> {
  const findCustomer = prepare('SELECT c_id FROM customer WHERE c_tax_id = ?', ONE_ROW);
  const phones = [1, 2, 3].map(
    (phone) => `c_ctry_${phone}, c_area_${phone}, c_local_${phone}, c_ext_${phone}`,
  );
  const readCustomer = prepare(
    `SELECT c_st_id, c_l_name, c_f_name, c_m_name, c_gndr, c_tier, c_dob, c_ad_id, ${phones.join(', ')}, c_email_1, c_email_2 FROM customer WHERE c_id = ?`,
    ONE_ROW,
  );
  const readAccounts = prepare(
    dialect.select({
      columns: 'ca_id, ca_bal, COALESCE(SUM(hs_qty * lt_price), 0)',
      from: 'customer_account LEFT JOIN holding_summary ON hs_ca_id = ca_id LEFT JOIN last_trade ON lt_s_symb = hs_s_symb',
      where: 'ca_c_id = ?',
      groupBy: 'ca_id, ca_bal',
      orderBy: '3',
      page: { limit: 10 },
    }),
    { ...ONE_ROW, ...ALL_ROWS },
  );
  const findRecent = prepare(
    dialect.select({
      columns: 't_id',
      from: 'trade',
      where: 't_ca_id = ?',
      orderBy: NEWEST_FIRST,
      page: { limit: RECENT_TRADES },
    }),
    ALL_ROWS,
  );
  const readHistory = prepare(
    dialect.select({
      columns: 't_id, t_s_symb, t_qty, st_name, th_dts',
      from: 'trade, trade_history, status_type',
      where: `t_id IN ${listOf(RECENT_TRADES)} AND th_t_id = t_id AND st_id = th_st_id`,
      orderBy: 'th_dts DESC',
      page: { limit: 30 },
    }),
  );
  return async (connection, { customer, history }) => {
    // Frame 1
    const id =
      typeof customer === 'number'
        ? customer
        : Number((await findRows(connection, findCustomer, [customer.taxId]))[0][0]);
    await findRows(connection, readCustomer, [id]);
    const accounts = await findRows(connection, readAccounts, [id]);
    if (history === undefined) return;
    // Frame 2
    const account = Number(accounts[Math.floor(history * accounts.length)]?.[0]);
    const trades = (await connection.execute(findRecent, [account])).rows.map(([trade]) => Number(trade));
    if (trades.length > 0) await connection.execute(readHistory, padded(trades, RECENT_TRADES));
  };
}

export function tradeStatus({ prepare, dialect }: TransactionTools): Work<Inputs['trade_status']> {
  const readTrades = prepare(
    dialect.select({
      columns: 't_id, t_dts, st_name, tt_name, t_s_symb, t_qty, t_exec_name, t_chrg, s_name, ex_name',
      from: 'trade, status_type, trade_type, security, exchange',
      where: 't_ca_id = ? AND st_id = t_st_id AND tt_id = t_tt_id AND s_symb = t_s_symb AND ex_id = s_ex_id',
      orderBy: NEWEST_FIRST,
      page: { limit: 50 },
    }),
  );
  const readNames = prepare(
    'SELECT c_l_name, c_f_name, b_name FROM customer_account, customer, broker WHERE ca_id = ? AND c_id = ca_c_id AND b_id = ca_b_id',
    ONE_ROW,
  );
  return async (connection, { account }) => {
    await connection.execute(readTrades, [account]);
    await findRows(connection, readNames, [account]);
  };
}
