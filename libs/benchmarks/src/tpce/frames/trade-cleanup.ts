import type { DataSet } from '@benchyard/contracts';
import type { AdminSession } from '@benchyard/drivers';
import { sizesOf, tradeIdOf } from '../sizes.js';

/** Cancels the orders that earlier runs left. The statuses change last, so the next one finishes what was interrupted. */
export async function tradeCleanup(admin: AdminSession, dataSet: DataSet): Promise<void> {
  const { trades, standingOrders } = sizesOf(dataSet);
  const lastLoaded = tradeIdOf(trades + standingOrders);
  const left = `t_id > ${lastLoaded} AND t_st_id IN ('PNDG', 'SBMT')`;
  // A run that only reads then needs no right to write.
  const [[count] = []] = await admin.query(`SELECT COUNT(*) FROM trade WHERE ${left}`);
  if (!Number(count)) return;
  for (const status of ['SBMT', 'CNCL'])
    await admin.query(
      `INSERT INTO trade_history (th_t_id, th_dts, th_st_id) SELECT t_id, ${admin.dialect.now}, '${status}' FROM trade WHERE ${left} AND NOT EXISTS (SELECT * FROM trade_history noted WHERE noted.th_t_id = t_id AND noted.th_st_id = '${status}')`,
    );
  await admin.query(`DELETE FROM trade_request WHERE tr_t_id > ${lastLoaded}`);
  await admin.query(`UPDATE trade SET t_st_id = 'CNCL', t_dts = ${admin.dialect.now} WHERE ${left}`);
}
