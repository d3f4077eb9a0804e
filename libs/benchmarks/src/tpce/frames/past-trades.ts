// Trade-Lookup and Trade-Update. Their first three frames find trades in the same ways, and read the same about them.
import type { Connection, Row, Statement } from '@benchyard/drivers';
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import { type Inputs, MOST_TRADES, type Search } from '../inputs.js';
import { ALL_ROWS, listOf, padded, timeIn, type Work } from './sql.js';

/** Each row starts with the trade's id and the text that Trade-Update changes. Frame 1 changes the first list, and so on. */
type Found = [trades: Row[], settlements: Row[], payments: Row[]];

const TRADE = 't_id, t_exec_name, t_bid_price, t_is_cash, t_trade_price';
const TRADES = listOf(MOST_TRADES);

function tradeReader({ prepare, dialect }: TransactionTools, changes: boolean): Work<Search, Found> {
  const inPeriod = (columns: string, from: string, where: string): Statement =>
    prepare(
      dialect.select({
        columns,
        from,
        where: `${where} AND t_dts >= ${timeIn(dialect)} AND t_dts <= ${timeIn(dialect)}`,
        orderBy: 't_dts',
        page: { limit: MOST_TRADES },
      }),
      ALL_ROWS,
    );
  const byId = prepare(
    `SELECT ${TRADE}, tt_is_mrkt FROM trade, trade_type WHERE t_id IN ${TRADES} AND tt_id = t_tt_id`,
    { ...ONE_ROW, ...ALL_ROWS },
  );
  const byAccount = inPeriod(TRADE, 'trade', 't_ca_id = ?');
  const columns = `${TRADE}, t_ca_id, t_qty, t_dts, t_tt_id`;
  const bySecurity = changes
    ? inPeriod(
        `${columns}, tt_name, s_name`,
        'trade, trade_type, security',
        't_s_symb = ? AND tt_id = t_tt_id AND s_symb = t_s_symb',
      )
    : inPeriod(columns, 'trade', 't_s_symb = ?');
  const kept = changes ? ALL_ROWS : {};
  const readSettlements = prepare(
    `SELECT se_t_id, se_cash_type, se_amt, se_cash_due_date FROM settlement WHERE se_t_id IN ${TRADES}`,
    kept,
  );
  const readPayments = prepare(
    `SELECT ct_t_id, ct_name, ct_amt, ct_dts FROM cash_transaction WHERE ct_t_id IN ${TRADES}`,
    kept,
  );
  const readHistory = prepare(
    `SELECT th_t_id, th_dts, th_st_id FROM trade_history WHERE th_t_id IN ${TRADES} ORDER BY th_t_id, th_dts`,
  );
  async function find(connection: Connection, search: Search): Promise<Row[]> {
    if (search.frame === 1) return findRows(connection, byId, padded(search.trades, MOST_TRADES));
    const [statement, key] = search.frame === 2 ? [byAccount, search.account] : [bySecurity, search.symbol];
    return (await connection.execute(statement, [key, search.from, search.to])).rows;
  }
  return async (connection, search) => {
    const trades = await find(connection, search);
    if (trades.length === 0) return [[], [], []];
    const ids = padded(
      trades.map(([id]) => Number(id)),
      MOST_TRADES,
    );
    const settlements = await connection.execute(readSettlements, ids);
    const payments = await connection.execute(readPayments, ids);
    await connection.execute(readHistory, ids);
    return [trades, settlements.rows, payments.rows];
  };
}

export function tradeLookup(tools: TransactionTools): Work<Inputs['trade_lookup']> {
  const { prepare, dialect } = tools;
  const read = tradeReader(tools, false);
  const findFirst = prepare(
    dialect.select({
      columns: 't_id',
      from: 'trade',
      where: `t_ca_id = ? AND t_dts >= ${timeIn(dialect)}`,
      orderBy: 't_dts',
      page: { limit: 1 },
    }),
    ONE_ROW,
  );
  const readLots = prepare(
    dialect.select({
      columns: 'hh_h_t_id, hh_t_id, hh_before_qty, hh_after_qty',
      from: 'holding_history',
      where: 'hh_h_t_id IN (SELECT own.hh_h_t_id FROM holding_history own WHERE own.hh_t_id = ?)',
      orderBy: 'hh_t_id, hh_h_t_id',
      page: { limit: 20 },
    }),
  );
  return async (connection, input) => {
    if (input.frame !== 4) return read(connection, input);
    const [first] = (await connection.execute(findFirst, [input.account, input.from])).rows;
    return first && connection.execute(readLots, [Number(first[0])]);
  };
}

const toggled = (text: string, one: string, other: string): string =>
  text.includes(one) ? text.replace(one, other) : text.replace(other, one);

export function tradeUpdate(tools: TransactionTools): Work<Inputs['trade_update']> {
  const read = tradeReader(tools, true);
  const change = (sql: string, edit: (text: string) => string) => ({ write: tools.prepare(sql), edit });
  const frames = {
    1: change('UPDATE trade SET t_exec_name = ? WHERE t_id = ?', (name) => toggled(name, ' X ', ' ')),
    2: change('UPDATE settlement SET se_cash_type = ? WHERE se_t_id = ?', (type) =>
      type.endsWith(' Account') ? type.replace(' Account', '') : `${type} Account`,
    ),
    3: change('UPDATE cash_transaction SET ct_name = ? WHERE ct_t_id = ?', (name) =>
      toggled(name, ' shares of ', ' Shares of '),
    ),
  };
  return async (connection, search) => {
    const { write, edit } = frames[search.frame];
    const rows = (await read(connection, search))[search.frame - 1] as Row[];
    // Updates in one order cannot deadlock.
    for (const [id, text] of rows.toSorted(([a], [b]) => Number(a) - Number(b)))
      await connection.execute(write, [edit(text ?? ''), Number(id)]);
  };
}
