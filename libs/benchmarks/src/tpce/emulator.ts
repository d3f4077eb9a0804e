// The market, of which each agent has its own. An order goes to the market of the agent that submitted it, which for
// a limit order is the one whose feed took it out of trade_request. So agents need not talk, and no order goes to two.
import type { Context } from '@benchyard/bfscript';
import { Random } from '@benchyard/latency';
import type { Sequel } from '../contract.js';
import { anyOf } from './inputs.js';
import { priceCentsAt, securityOf, symbolOf } from './securities.js';
import type { Sizes } from './sizes.js';
import { QUANTITIES } from './terms.js';

export const TICKS_PER_FEED = 20;
/** It is reached only when no feeds are run. */
const MOST_WAITING = 10_000;
/** Apart from the agent's streams, so that a user's inputs do not depend on what it ran for the market. */
const MARKET_STREAM = 100;

export interface Tick {
  symbol: string;
  priceCents: number;
  quantity: number;
}

/** The input of Trade-Result. */
export interface Fill {
  trade: number;
  priceCents: number;
}

/** What the market is told of an order. */
export interface Placed {
  trade: number;
  symbol: string;
  type: string;
  quantity: number;
  /** Absent for a market order. */
  limitCents?: number;
}

export const triggers = (type: string, limitCents: number, priceCents: number): boolean =>
  type === 'TLS' ? priceCents >= limitCents : priceCents <= limitCents;

export class Market {
  readonly #completed: Tick[] = [];
  /** A tick for each limit order, which triggers it. */
  readonly #waiting: Tick[] = [];
  #random: Random | undefined;

  constructor(readonly sizes: Sizes) {}

  place({ trade, symbol, type, quantity, limitCents }: Placed, { scope }: Context): ReturnType<Sequel> {
    const priceCents = priceCentsAt(securityOf(symbol), scope.nowMs());
    if (limitCents === undefined) return this.submit([{ trade, priceCents }]);
    // The wave would take up to 15 minutes to reach a limit, so the price goes there for one tick.
    const reached = triggers(type, limitCents, priceCents) ? priceCents : limitCents;
    if (this.#waiting.length < MOST_WAITING) this.#waiting.push({ symbol, priceCents: reached, quantity });
    return [];
  }

  submit(fills: Fill[]): ReturnType<Sequel> {
    return fills.map((input) => ({ name: 'trade_result', input }));
  }

  /** Half of a feed is completed trades. The other half triggers limit orders, or else is of any securities. */
  complete(tick: Tick, { scope, userId }: Context): ReturnType<Sequel> {
    if (this.#completed.push(tick) < TICKS_PER_FEED / 2) return [];
    this.#random ??= new Random(scope.seed, userId, scope.round, MARKET_STREAM);
    const ticks = [...this.#waiting.splice(0, TICKS_PER_FEED / 2), ...this.#completed.splice(0)];
    while (ticks.length < TICKS_PER_FEED) {
      const security = this.#random.integer(1, this.sizes.securities);
      ticks.push({
        symbol: symbolOf(security),
        priceCents: priceCentsAt(security, scope.nowMs()),
        quantity: anyOf(this.#random, QUANTITIES),
      });
    }
    return [{ name: 'market_feed', input: ticks }];
  }
}
