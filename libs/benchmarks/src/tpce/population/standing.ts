// Limit orders that wait for a price outside the wave, and so stay pending for ever. The market triggers a run's own
// orders within moments, so without these Broker-Volume and Market-Feed would find trade_request all but empty.
import type { Filling, RowWriter } from '../../contract.js';
import { timestampText, tradeTimeMs } from '../calendar.js';
import {
  brokerOf,
  customerPerson,
  ownerOf,
  portfolioSecurity,
  portfolioSizeOf,
  tierOf,
} from '../customers.js';
import { draw, pick, TOPICS } from '../draw.js';
import { exchangeIndexOf, HIGHEST_CENTS, LOWEST_CENTS, symbolOf } from '../securities.js';
import { idOf, type Sizes, tradeIdOf } from '../sizes.js';
import { commissionRate, QUANTITIES, typesNamed } from '../terms.js';
import { cents, unitByUnit, writeRow } from './fillings.js';

const TYPES = typesNamed('TLB', 'TLB', 'TLS', 'TSL');

/** The first accounts have one each, which gives every broker as many. They are numbered on from the initial trades. */
function orderOf(sizes: Sizes, trade: number) {
  const account = trade - sizes.trades;
  const bits = draw(TOPICS.standing, account);
  const type = pick(TYPES, bits);
  const gap = 1 + ((bits >>> 4) % 100);
  return {
    account,
    type,
    quantity: pick(QUANTITIES, bits >>> 2),
    limit: type.id === 'TLS' ? HIGHEST_CENTS + gap : LOWEST_CENTS - gap,
    security: portfolioSecurity(sizes, account, (bits >>> 12) % portfolioSizeOf(account)),
  };
}

const placedAt = (sizes: Sizes): string => timestampText(tradeTimeMs(sizes, sizes.trades) + 1000);

export function writeStandingTrade(out: RowWriter, sizes: Sizes, trade: number): void {
  const { account, type, quantity, limit, security } = orderOf(sizes, trade);
  const owner = ownerOf(account);
  const { firstName, lastName } = customerPerson(owner);
  const rate = commissionRate(tierOf(owner), type, exchangeIndexOf(security), quantity);
  writeRow(
    out,
    ...[tradeIdOf(trade), placedAt(sizes), 'PNDG', type.id, 1, symbolOf(security), quantity, cents(limit)],
    ...[idOf(account), `${firstName} ${lastName}`, null, cents(pick(type.chargesCents, tierOf(owner) - 1))],
    ...[cents(Math.round((rate * quantity * limit) / 10_000)), cents(0), 0],
  );
}

export const writeStandingHistory = (out: RowWriter, sizes: Sizes, trade: number): void =>
  writeRow(out, tradeIdOf(trade), placedAt(sizes), 'PNDG');

export function standingRequests(sizes: Sizes): Filling {
  const keyOf = (unit: number): number => tradeIdOf(sizes.trades + unit);
  return unitByUnit({ key: 'tr_t_id', keyOf, units: sizes.standingOrders, rowBytes: 46 }, (out, unit) => {
    const { account, type, quantity, limit, security } = orderOf(sizes, sizes.trades + unit);
    const broker = idOf(brokerOf(sizes, account));
    writeRow(out, keyOf(unit), type.id, symbolOf(security), quantity, cents(limit), broker);
  });
}
