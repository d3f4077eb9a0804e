// The trade and its account are locked before anything else is read. The trade is then completed only once, and the
// holdings stay consistent, at any isolation level.
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import { DAY_MS, dateText } from '../calendar.js';
import type { Fill, Tick } from '../emulator.js';
import { type Closing, type Deal, pricing } from './pricing.js';
import { AMOUNT, centsOf, dateIn, locking, noteStatus, type Work } from './sql.js';

/** The writes of frame 2, in an order that foreign keys allow. */
function holdingsWriter({ prepare, dialect }: TransactionTools): Work<Deal & Closing & { trade: number }> {
  const ofPosition = 'hs_ca_id = ? AND hs_s_symb = ?';
  const insertSummary = prepare('INSERT INTO holding_summary (hs_qty, hs_ca_id, hs_s_symb) VALUES (?, ?, ?)');
  const updateSummary = prepare(`UPDATE holding_summary SET hs_qty = ? WHERE ${ofPosition}`);
  const deleteSummary = prepare(`DELETE FROM holding_summary WHERE ${ofPosition}`);
  const insertLot = prepare(
    `INSERT INTO holding (h_t_id, h_ca_id, h_s_symb, h_dts, h_price, h_qty) VALUES (?, ?, ?, ${dialect.now}, ?, ?)`,
  );
  const updateLot = prepare('UPDATE holding SET h_qty = ? WHERE h_t_id = ?');
  const deleteLot = prepare('DELETE FROM holding WHERE h_t_id = ?');
  const noteLot = prepare(
    'INSERT INTO holding_history (hh_h_t_id, hh_t_id, hh_before_qty, hh_after_qty) VALUES (?, ?, ?, ?)',
  );
  return async (connection, { trade, account, symbol, change, priceCents, held, lots, rest }) => {
    const total = (held ?? 0) + change;
    if (total !== 0)
      await connection.execute(held === undefined ? insertSummary : updateSummary, [total, account, symbol]);
    for (const { lot, before, after } of lots) {
      await connection.execute(noteLot, [lot, trade, before, after]);
      await (after === 0
        ? connection.execute(deleteLot, [lot])
        : connection.execute(updateLot, [after, lot]));
    }
    if (rest !== 0) {
      await connection.execute(noteLot, [trade, trade, 0, rest]);
      await connection.execute(insertLot, [trade, account, symbol, priceCents / 100, rest]);
    }
    if (total === 0) await connection.execute(deleteSummary, [account, symbol]);
  };
}

/** Gives nothing when the trade is not waiting for a result, as happens after a commit whose answer was lost. */
export function tradeResult(tools: TransactionTools): Work<Fill & { nowMs: number }, Tick | undefined> {
  const { prepare, dialect } = tools;
  const { close, taxCents, commissionCents } = pricing(tools);
  const writeHoldings = holdingsWriter(tools);
  const lockTrade = prepare(
    locking(tools, {
      columns: 't_s_symb, t_tt_id, t_chrg, t_ca_id, t_qty, t_lifo, t_is_cash',
      from: 'trade',
      where: "t_id = ? AND t_st_id = 'SBMT'",
    }),
    ONE_ROW,
  );
  const lockAccount = prepare(
    locking(tools, { columns: 'ca_b_id, ca_c_id, ca_tax_st', from: 'customer_account', where: 'ca_id = ?' }),
    ONE_ROW,
  );
  const readType = prepare('SELECT tt_name, tt_is_sell, tt_is_mrkt FROM trade_type WHERE tt_id = ?', ONE_ROW);
  const writeTax = prepare('UPDATE trade SET t_tax = ? WHERE t_id = ?');
  const readSecurity = prepare('SELECT s_ex_id, s_name FROM security WHERE s_symb = ?', ONE_ROW);
  const readTier = prepare('SELECT c_tier FROM customer WHERE c_id = ?', ONE_ROW);
  const complete = prepare(
    `UPDATE trade SET t_comm = ?, t_dts = ${dialect.now}, t_st_id = 'CMPT', t_trade_price = ? WHERE t_id = ?`,
  );
  const insertHistory = noteStatus(tools);
  const payBroker = prepare(
    `UPDATE broker SET b_comm_total = b_comm_total + ${AMOUNT}, b_num_trades = b_num_trades + 1 WHERE b_id = ?`,
  );
  const insertSettlement = prepare(
    `INSERT INTO settlement (se_t_id, se_cash_type, se_cash_due_date, se_amt) VALUES (?, ?, ${dateIn(dialect)}, ?)`,
  );
  const payAccount = prepare(`UPDATE customer_account SET ca_bal = ca_bal + ${AMOUNT} WHERE ca_id = ?`);
  const insertPayment = prepare(
    `INSERT INTO cash_transaction (ct_t_id, ct_dts, ct_amt, ct_name) VALUES (?, ${dialect.now}, ?, ?)`,
  );
  const readBalance = prepare('SELECT ca_bal FROM customer_account WHERE ca_id = ?');
  return async (connection, { trade, priceCents, nowMs }) => {
    // Frames 1 and 2
    const [order] = (await connection.execute(lockTrade, [trade])).rows;
    if (!order) return undefined;
    const [symbol, type = '', charge] = order as [string, string?, string?];
    const [account = 0, quantity = 0, isLifo, isCash] = order.slice(3).map(Number);
    const [owners] = await findRows(connection, lockAccount, [account]);
    const [broker = 0, customer = 0, taxStatus = 0] = owners.map(Number);
    const [[typeName, isSell]] = await findRows(connection, readType, [type]);
    const change = Number(isSell) ? -quantity : quantity;
    const deal = { account, symbol, change, priceCents, isLifo: Boolean(isLifo) };
    const closing = await close(connection, deal);
    await writeHoldings(connection, { ...deal, ...closing, trade });
    // Frame 3
    const tax = await taxCents(connection, { customer, taxStatus, gainCents: closing.gainCents });
    if (tax > 0) await connection.execute(writeTax, [tax / 100, trade]);
    // Frame 4
    const [[exchange, securityName]] = await findRows(connection, readSecurity, [symbol]);
    const [[tier]] = await findRows(connection, readTier, [customer]);
    const commission = await commissionCents(connection, {
      ...deal,
      tier: Number(tier),
      type,
      exchange: String(exchange),
    });
    // Frame 5
    await connection.execute(complete, [commission / 100, priceCents / 100, trade]);
    await connection.execute(insertHistory, [trade, 'CMPT']);
    await connection.execute(payBroker, [commission / 100, broker]);
    // Frame 6
    const amount = (-change * priceCents - centsOf(charge) - commission - (taxStatus === 1 ? tax : 0)) / 100;
    const dueDate = dateText(nowMs + 2 * DAY_MS);
    await connection.execute(insertSettlement, [trade, isCash ? 'Cash Account' : 'Margin', dueDate, amount]);
    if (isCash) {
      await connection.execute(payAccount, [amount, account]);
      await connection.execute(insertPayment, [
        trade,
        amount,
        `${typeName} ${quantity} shares of ${securityName}`,
      ]);
    }
    await connection.execute(readBalance, [account]);
    return { symbol, priceCents, quantity };
  };
}
