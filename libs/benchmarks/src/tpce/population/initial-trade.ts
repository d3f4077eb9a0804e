// One completed trade, with the amounts that Trade-Result would have given it. They are in cents.
import { tradeTimeMs } from '../calendar.js';
import { ownerOf, taxStatusOf, tierOf } from '../customers.js';
import { draw, pick, TOPICS } from '../draw.js';
import { exchangeIndexOf, priceCentsAt } from '../securities.js';
import { commissionRate, type TradeType, taxRatesOf, typesNamed } from '../terms.js';
import type { Lots, Touch } from './lots.js';
import { type Position, placeOf } from './position.js';
import type { Schedule } from './schedule.js';

const BUYS = typesNamed('TMB', 'TMB', 'TMB', 'TLB', 'TLB');
const SELLS = typesNamed('TMS', 'TMS', 'TMS', 'TLS', 'TSL');
const CASH_BUYS_PERCENT = 84;

export class InitialTrade {
  readonly type: TradeType;
  readonly quantity: number;
  readonly isCash: boolean;
  readonly timeMs: number;
  readonly price: number;
  readonly charge: number;
  readonly commission: number;
  readonly owner: number;
  readonly #bits: number;

  constructor(
    readonly position: Position,
    readonly step: number,
    readonly number = position.tradeAt(step),
  ) {
    const { account, security, schedule, index } = position;
    const change = position.changeAt(step);
    this.#bits = draw(TOPICS.trade, account, 32 * step + index);
    this.type = pick(change > 0 ? BUYS : SELLS, this.#bits);
    this.quantity = Math.abs(change);
    this.isCash = change < 0 || (this.#bits >>> 4) % 100 < CASH_BUYS_PERCENT;
    this.timeMs = tradeTimeMs(schedule.sizes, number);
    this.price = priceCentsAt(security, this.timeMs);
    this.owner = ownerOf(account);
    const tier = tierOf(this.owner);
    this.charge = pick(this.type.chargesCents, tier - 1);
    const rate = commissionRate(tier, this.type, exchangeIndexOf(security), this.quantity);
    this.commission = Math.round((rate * this.quantity * this.price) / 10_000);
  }

  static numbered(schedule: Schedule, number: number): InitialTrade {
    const { position, step } = placeOf(schedule, number);
    return new InitialTrade(position, step, number);
  }

  /** A limit that the price has just passed. */
  get bid(): number {
    if (this.type.isMarket) return this.price;
    const gap = (this.#bits >>> 12) % 4;
    return this.type.id === 'TLS' ? this.price - gap : this.price + gap;
  }

  /** How long a limit order waited for its price. */
  get pendingSeconds(): number {
    return 1 + ((this.#bits >>> 16) % 600);
  }

  /** Applies it to the lots that came before it. */
  touches(lots: Lots = this.position.lotsBefore(this.step)): Touch[] {
    const { position, step } = this;
    const touches: Touch[] = [];
    lots.trade(step, position.changeAt(step), position.isLifoAt(step), touches);
    return touches;
  }

  tax(touches?: Touch[]): number {
    const { position } = this;
    if (taxStatusOf(position.account) === 0) return 0;
    let gain = 0;
    for (const { step, before, after } of touches ?? this.touches())
      if (before !== 0) gain += (before - after) * (this.price - position.priceCentsAt(step));
    if (gain <= 0) return 0;
    const [national, division] = taxRatesOf(this.owner);
    return Math.round((gain * (national.rate + division.rate)) / 100_000);
  }

  /** What the customer receives, or negative for what they pay. */
  amount(touches?: Touch[]): number {
    const withheld = taxStatusOf(this.position.account) === 1 ? this.tax(touches) : 0;
    const value = this.quantity * this.price;
    return (this.type.isSell ? value : -value) - this.charge - this.commission - withheld;
  }
}
