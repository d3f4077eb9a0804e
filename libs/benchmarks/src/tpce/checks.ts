// The specification's three consistency conditions, then those that tie every other amount to the trades. Each
// holds after every transaction, and so during a run.
import type { DataSet } from '@benchyard/contracts';
import type { Dialect, Row } from '@benchyard/drivers';
import { noneFail, rowCountCheck, unbalanced } from '../conditions.js';
import type { Check } from '../contract.js';
import { OPENING_BALANCE_SQL } from './population/totals.js';
import { TRADE_TABLES } from './schema/trade.js';
import { sizesOf, tradeIdOf } from './sizes.js';
import { tables } from './tables.js';

const COMPLETED = "trade WHERE t_st_id = 'CMPT'";
const WITH_ACCOUNTS = "trade, customer_account WHERE ca_id = t_ca_id AND t_st_id = 'CMPT'";
const SHARES_BOUGHT = "CASE WHEN t_tt_id IN ('TMB', 'TLB') THEN t_qty ELSE -t_qty END";
const SUMMARIES: Parameters<typeof unbalanced>[0] = ['holding_summary', ['hs_ca_id', 'hs_s_symb'], '-hs_qty'];

const CONDITIONS: [name: string, noun: string, placeNoun: string, failing: string][] = [
  [
    "1. A broker's number of trades is that of its accounts' completed trades",
    'broker',
    'broker',
    unbalanced(['broker', ['b_id'], '-b_num_trades'], [WITH_ACCOUNTS, ['ca_b_id'], '1']),
  ],
  [
    "2. A broker's total is the commission of those trades",
    'broker',
    'broker',
    unbalanced(['broker', ['b_id'], '-b_comm_total'], [WITH_ACCOUNTS, ['ca_b_id'], 't_comm']),
  ],
  [
    '3. A holding summary is the sum of its holdings',
    'position',
    'account',
    unbalanced(SUMMARIES, ['holding', ['h_ca_id', 'h_s_symb'], 'h_qty']),
  ],
  [
    'A holding summary is what its completed trades bought, less what they sold',
    'position',
    'account',
    unbalanced(SUMMARIES, [COMPLETED, ['t_ca_id', 't_s_symb'], SHARES_BOUGHT]),
  ],
  [
    "A holding has its trade's account, security and price, and is long or short as its summary is",
    'holding',
    'trade',
    `SELECT h_t_id AS place FROM holding
    LEFT JOIN trade ON t_id = h_t_id AND t_ca_id = h_ca_id AND t_s_symb = h_s_symb AND t_trade_price = h_price
    LEFT JOIN holding_summary ON hs_ca_id = h_ca_id AND hs_s_symb = h_s_symb
    WHERE t_id IS NULL OR h_qty = 0 OR SIGN(h_qty) <> SIGN(hs_qty)`,
  ],
  [
    'A holding is what its history has left of it',
    'holding',
    'trade',
    unbalanced(
      ['holding', ['h_t_id'], '-h_qty'],
      ['holding_history', ['hh_h_t_id'], 'hh_after_qty - hh_before_qty'],
    ),
  ],
  [
    'A completed trade has changed holdings by its quantity',
    'trade',
    'trade',
    unbalanced(
      [COMPLETED, ['t_id'], SHARES_BOUGHT],
      ['holding_history', ['hh_t_id'], 'hh_before_qty - hh_after_qty'],
    ),
  ],
  [
    'A completed trade is settled for its value, less its charge, commission and withheld tax',
    'trade',
    'trade',
    unbalanced(
      [
        WITH_ACCOUNTS,
        ['t_id'],
        `t_trade_price * ${SHARES_BOUGHT} + t_chrg + t_comm + CASE WHEN ca_tax_st = 1 THEN t_tax ELSE 0 END`,
      ],
      ['settlement', ['se_t_id'], 'se_amt'],
    ),
  ],
  [
    'A settled cash trade has a cash transaction of the same amount',
    'trade',
    'trade',
    unbalanced(
      ['trade, settlement WHERE se_t_id = t_id AND t_is_cash = 1', ['t_id'], '-se_amt'],
      ['cash_transaction', ['ct_t_id'], 'ct_amt'],
    ),
  ],
  [
    "An account's balance is its opening balance and its cash transactions",
    'account',
    'account',
    unbalanced(
      ['customer_account', ['ca_id'], `${OPENING_BALANCE_SQL} - ca_bal`],
      ['trade, cash_transaction WHERE ct_t_id = t_id', ['t_ca_id'], 'ct_amt'],
    ),
  ],
  [
    'A trade has a request exactly when it is pending',
    'trade',
    'trade',
    unbalanced(
      ["trade WHERE t_st_id = 'PNDG'", ['t_id'], '-t_qty'],
      ['trade_request', ['tr_t_id'], 'tr_qty'],
    ),
  ],
  [
    "A trade's history has each status that it went through",
    'trade',
    'trade',
    unbalanced(
      [
        'trade',
        ['t_id'],
        `CASE WHEN t_tt_id IN ('TMB', 'TMS') THEN 0 ELSE 1 END
        + CASE t_st_id WHEN 'PNDG' THEN 0 WHEN 'SBMT' THEN 2 WHEN 'CMPT' THEN 6 ELSE 10 END`,
      ],
      // Each status is a bit.
      [
        'trade_history',
        ['th_t_id'],
        "CASE th_st_id WHEN 'PNDG' THEN -1 WHEN 'SBMT' THEN -2 WHEN 'CMPT' THEN -4 ELSE -8 END",
      ],
    ),
  ],
];

function initialTradesCheck(dataSet: DataSet, { expressions }: Dialect): Check {
  const { trades, standingOrders } = sizesOf(dataSet);
  const loaded = trades + standingOrders;
  return {
    name: 'The initial trades and the standing orders are all there',
    sql: `SELECT ${expressions.countRows} FROM trade WHERE t_id <= ${tradeIdOf(loaded)} AND t_st_id = CASE WHEN t_id <= ${tradeIdOf(trades)} THEN 'CMPT' ELSE 'PNDG' END`,
    judge: ([[found] = [] as Row]) =>
      Number(found) === loaded ? undefined : `there are ${found}, not ${loaded}`,
  };
}

export function checks(dataSet: DataSet, dialect: Dialect): Check[] {
  return [
    rowCountCheck(
      tables(dataSet).filter(({ name }) => !(name in TRADE_TABLES)),
      dialect,
    ),
    initialTradesCheck(dataSet, dialect),
    ...CONDITIONS.map((condition) => noneFail(...condition)),
  ];
}
