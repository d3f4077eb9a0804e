// Frames 5 and 6, the rollback and the commit, are the agent's.
import type { Connection, Row } from '@benchyard/drivers';
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import type { Placed } from '../emulator.js';
import type { Order } from '../inputs.js';
import { pricing } from './pricing.js';
import { centsOf, noteStatus, type Work } from './sql.js';

/** Gives the symbol and the exchange first. */
function securityFinder({ prepare }: TransactionTools): Work<Order['security'], Row> {
  const select = 'SELECT s_symb, s_ex_id, s_name, co_name FROM security, company WHERE co_id = s_co_id';
  const bySymbol = prepare(`${select} AND s_symb = ?`, ONE_ROW);
  const byName = prepare(`${select} AND co_name = ? AND s_issue = ?`, ONE_ROW);
  return async (connection: Connection, security) =>
    ('symbol' in security
      ? await findRows(connection, bySymbol, [security.symbol])
      : await findRows(connection, byName, [security.company, security.issue]))[0];
}

export function tradeOrder(tools: TransactionTools): Work<Order & { trade: number }, Placed> {
  const { prepare, dialect } = tools;
  const { close, taxCents, commissionCents } = pricing(tools);
  const findSecurity = securityFinder(tools);
  const readAccount = prepare(
    'SELECT ca_b_id, ca_c_id, ca_tax_st, c_tier, c_f_name, c_l_name, c_tax_id, ca_name, b_name FROM customer_account, customer, broker WHERE ca_id = ? AND c_id = ca_c_id AND b_id = ca_b_id',
    ONE_ROW,
  );
  const readPermission = prepare(
    'SELECT ap_acl FROM account_permission WHERE ap_ca_id = ? AND ap_f_name = ? AND ap_l_name = ? AND ap_tax_id = ?',
    ONE_ROW,
  );
  const readPrice = prepare('SELECT lt_price FROM last_trade WHERE lt_s_symb = ?', ONE_ROW);
  const readType = prepare('SELECT tt_is_mrkt, tt_is_sell FROM trade_type WHERE tt_id = ?', ONE_ROW);
  const readCharge = prepare('SELECT ch_chrg FROM charge WHERE ch_c_tier = ? AND ch_tt_id = ?', ONE_ROW);
  const readAssets = prepare(
    'SELECT ca_bal + COALESCE((SELECT SUM(hs_qty * lt_price) FROM holding_summary, last_trade WHERE hs_ca_id = ca_id AND lt_s_symb = hs_s_symb), 0) FROM customer_account WHERE ca_id = ?',
  );
  const insertTrade = prepare(
    `INSERT INTO trade (t_id, t_tt_id, t_s_symb, t_qty, t_bid_price, t_dts, t_st_id, t_is_cash, t_ca_id, t_exec_name, t_chrg, t_comm, t_tax, t_lifo) VALUES (?, ?, ?, ?, ?, ${dialect.now}, ?, ?, ?, ?, ?, ?, 0, ?)`,
  );
  const insertRequest = prepare(
    'INSERT INTO trade_request (tr_t_id, tr_tt_id, tr_s_symb, tr_qty, tr_bid_price, tr_b_id) VALUES (?, ?, ?, ?, ?, ?)',
  );
  const insertHistory = noteStatus(tools);
  return async (connection, order) => {
    const { trade, account, executor, type, quantity, limitCents, isLifo, isMargin } = order;
    // Frame 1
    const [details] = await findRows(connection, readAccount, [account]);
    const [broker = 0, customer = 0, taxStatus = 0, tier = 0] = details.map(Number);
    // Frame 2
    const person = [executor.firstName, executor.lastName, executor.taxId];
    if (person.some((part, index) => part !== details[4 + index]))
      await findRows(connection, readPermission, [account, ...person]);
    // Frame 3
    const [symbol, exchange] = (await findSecurity(connection, order.security)) as [string, string];
    const [[lastPrice]] = await findRows(connection, readPrice, [symbol]);
    const [flags] = await findRows(connection, readType, [type]);
    const [isMarket, isSell] = flags.map(Number);
    const priceCents = isMarket ? centsOf(lastPrice) : limitCents;
    const deal = { account, symbol, change: isSell ? -quantity : quantity, priceCents, isLifo };
    const { gainCents } = await close(connection, deal);
    await taxCents(connection, { customer, taxStatus, gainCents });
    const commission = await commissionCents(connection, { ...deal, tier, type, exchange });
    const [[charge]] = await findRows(connection, readCharge, [tier, type]);
    if (isMargin) await connection.execute(readAssets, [account]);
    // Frame 4
    const status = isMarket ? 'SBMT' : 'PNDG';
    const terms = [trade, type, symbol, quantity, priceCents / 100];
    await connection.execute(insertTrade, [
      ...[...terms, status, Number(!isMargin), account, `${executor.firstName} ${executor.lastName}`],
      ...[Number(charge), commission / 100, Number(isLifo)],
    ]);
    if (!isMarket) await connection.execute(insertRequest, [...terms, broker]);
    await connection.execute(insertHistory, [trade, status]);
    return { trade, symbol, type, quantity, limitCents: isMarket ? undefined : limitCents };
  };
}
