// What a trade closes and costs, which Trade-Order estimates and Trade-Result settles.
import type { Statement } from '@benchyard/drivers';
import type { TransactionTools } from '../../contract.js';
import { findRows, ONE_ROW } from '../../find-row.js';
import { ALL_ROWS, centsOf, type Work } from './sql.js';

export interface Deal {
  account: number;
  symbol: string;
  /** Negative for a sale. */
  change: number;
  priceCents: number;
  isLifo: boolean;
}

export interface Closing {
  /** The account's shares before the trade, negative when it is short. Undefined without a summary. */
  held: number | undefined;
  lots: { lot: number; before: number; after: number }[];
  /** The part of the change that closes nothing. */
  rest: number;
  gainCents: number;
}

export interface Pricing {
  close: Work<Deal, Closing>;
  taxCents: Work<{ customer: number; taxStatus: number; gainCents: number }, number>;
  commissionCents: Work<{ tier: number; type: string; exchange: string } & Deal, number>;
}

export function pricing({ prepare }: TransactionTools): Pricing {
  const readSummary = prepare('SELECT hs_qty FROM holding_summary WHERE hs_ca_id = ? AND hs_s_symb = ?', {
    keepRows: 1,
  });
  const lotsBy = (order: string): Statement =>
    prepare(
      `SELECT h_t_id, h_qty, h_price FROM holding WHERE h_ca_id = ? AND h_s_symb = ? ORDER BY ${order}`,
      ALL_ROWS,
    );
  const [newestFirst, oldestFirst] = [lotsBy('h_dts DESC, h_t_id DESC'), lotsBy('h_dts, h_t_id')];
  const readTaxRate = prepare(
    'SELECT SUM(tx_rate) FROM customer_taxrate, taxrate WHERE cx_c_id = ? AND tx_id = cx_tx_id',
    ONE_ROW,
  );
  const readCommissionRate = prepare(
    'SELECT cr_rate FROM commission_rate WHERE cr_c_tier = ? AND cr_tt_id = ? AND cr_ex_id = ? AND cr_from_qty <= ? AND cr_to_qty >= ?',
    ONE_ROW,
  );
  return {
    async close(connection, { account, symbol, change, priceCents, isLifo }) {
      const [summary] = (await connection.execute(readSummary, [account, symbol])).rows;
      const held = summary && Number(summary[0]);
      const closing: Closing = { held, lots: [], rest: change, gainCents: 0 };
      if (!held || held * change > 0) return closing;
      const lots = await findRows(connection, isLifo ? newestFirst : oldestFirst, [account, symbol]);
      for (const [lot, quantity, price] of lots) {
        if (closing.rest === 0) break;
        const before = Number(quantity);
        const closed = Math.sign(before) * Math.min(Math.abs(before), Math.abs(closing.rest));
        closing.lots.push({ lot: Number(lot), before, after: before - closed });
        closing.rest += closed;
        closing.gainCents += closed * (priceCents - centsOf(price));
      }
      return closing;
    },
    async taxCents(connection, { customer, taxStatus, gainCents }) {
      if (taxStatus === 0 || gainCents <= 0) return 0;
      const [[rate]] = await findRows(connection, readTaxRate, [customer]);
      return Math.round((gainCents * Math.round(1e5 * Number(rate))) / 1e5);
    },
    async commissionCents(connection, { tier, type, exchange, change, priceCents }) {
      const quantity = Math.abs(change);
      const [[percent]] = await findRows(connection, readCommissionRate, [
        tier,
        type,
        exchange,
        quantity,
        quantity,
      ]);
      return Math.round((centsOf(percent) * quantity * priceCents) / 1e4);
    },
  };
}
