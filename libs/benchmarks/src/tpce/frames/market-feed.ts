import type { TransactionTools } from '../../contract.js';
import { type Fill, TICKS_PER_FEED, type Tick, triggers } from '../emulator.js';
import { ALL_ROWS, centsOf, listOf, noteStatus, padded, type Work } from './sql.js';

/** Gives the limit orders that it triggered. */
export function marketFeed(tools: TransactionTools): Work<Tick[], Fill[]> {
  const { prepare, dialect } = tools;
  const writePrice = prepare(
    `UPDATE last_trade SET lt_price = ?, lt_vol = lt_vol + ?, lt_dts = ${dialect.now} WHERE lt_s_symb = ?`,
  );
  const readRequests = prepare(
    `SELECT tr_t_id, tr_s_symb, tr_tt_id, tr_bid_price FROM trade_request WHERE tr_s_symb IN ${listOf(TICKS_PER_FEED)} ORDER BY tr_t_id`,
    ALL_ROWS,
  );
  const takeRequest = prepare('DELETE FROM trade_request WHERE tr_t_id = ?');
  const submit = prepare(`UPDATE trade SET t_st_id = 'SBMT', t_dts = ${dialect.now} WHERE t_id = ?`);
  const insertHistory = noteStatus(tools);
  return async (connection, unsorted) => {
    // Feeds that lock prices in one order cannot deadlock. The locks also keep them from each other's requests.
    const ticks = unsorted.toSorted((a, b) => Number(a.symbol > b.symbol) - Number(a.symbol < b.symbol));
    for (const { symbol, priceCents, quantity } of ticks)
      await connection.execute(writePrice, [priceCents / 100, quantity, symbol]);
    const symbols = padded(
      ticks.map(({ symbol }) => symbol),
      TICKS_PER_FEED,
    );
    const fills: Fill[] = [];
    for (const [id, symbol, type, limit] of (await connection.execute(readRequests, symbols)).rows) {
      const trade = Number(id);
      const tick = ticks.find(
        (own) => own.symbol === symbol && triggers(String(type), centsOf(limit), own.priceCents),
      );
      if (!tick || (await connection.execute(takeRequest, [trade])).rowCount === 0) continue;
      await connection.execute(submit, [trade]);
      await connection.execute(insertHistory, [trade, 'SBMT']);
      fills.push({ trade, priceCents: tick.priceCents });
    }
    return fills;
  };
}
