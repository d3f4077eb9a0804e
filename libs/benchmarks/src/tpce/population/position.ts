// An account's initial trades in one security, which are its steps from 0. A trade's tax and its holding history
// depend on the trades before it. So that no trade needs more than a few dozen replayed, a long history starts with
// episodes that each end with nothing held: the second half of one undoes the first, in another order.
import { scramble } from '@benchyard/latency';
import { tradeTimeMs } from '../calendar.js';
import { portfolioSecurity, portfolioSizeOf } from '../customers.js';
import { draw, TOPICS } from '../draw.js';
import { priceCentsAt } from '../securities.js';
import { MAX_TRADE_DAYS } from '../sizes.js';
import { QUANTITIES } from '../terms.js';
import { Lots } from './lots.js';
import type { Schedule } from './schedule.js';

const HALF_EPISODE = 8;
const EPISODE = 2 * HALF_EPISODE;
/** At least so many steps follow the last episode, and leave the holdings. */
const OPEN_STEPS = 32;
/** Those lean one way, by so many 256ths at the most days, to leave as many lots as the whole history would have. */
const MOST_LEAN = 60;

/** An account goes through all its securities in each cycle of rounds, starting at this one. */
const startOfCycle = (account: number, cycle: number, size: number): number =>
  draw(TOPICS.cycle, account, cycle) % size;

export class Position {
  readonly security: number;
  /** The first step after the episodes. */
  readonly firstOpenStep: number;
  readonly #size: number;
  readonly #seed: number;
  readonly #lean: number;

  constructor(
    readonly schedule: Schedule,
    readonly account: number,
    readonly index: number,
  ) {
    const { sizes } = schedule;
    this.security = portfolioSecurity(sizes, account, index);
    this.#size = portfolioSizeOf(account);
    this.#seed = draw(TOPICS.position, account, index);
    const steps = sizes.trades / sizes.accounts / this.#size;
    this.firstOpenStep = EPISODE * Math.max(0, Math.floor((steps - OPEN_STEPS) / EPISODE));
    this.#lean = Math.floor((MOST_LEAN * sizes.tradeDays) / MAX_TRADE_DAYS);
  }

  /** It may be past the last initial trade. */
  tradeAt(step: number): number {
    const size = this.#size;
    const turn = (this.index + size - startOfCycle(this.account, step, size)) % size;
    return this.schedule.tradeOf(this.account, step * size + turn);
  }

  priceCentsAt(step: number): number {
    return priceCentsAt(this.security, tradeTimeMs(this.schedule.sizes, this.tradeAt(step)));
  }

  #bitsAt(step: number): number {
    return scramble(this.#seed + Math.imul(step, 0x9e3779b9));
  }

  /** The shares bought, or negative for those sold. */
  changeAt(step: number): number {
    const isOpen = step >= this.firstOpenStep;
    if (!isOpen && step % EPISODE >= HALF_EPISODE) {
      const start = step - (step % EPISODE);
      return -this.changeAt(start + ((step ^ (this.#bitsAt(start) >>> 24)) % HALF_EPISODE));
    }
    const bits = this.#bitsAt(step);
    const isWithLean = (bits & 255) < 128 + (isOpen ? this.#lean : 0);
    const quantity = QUANTITIES[(bits >>> 8) & 3] as number;
    return isWithLean === (this.#seed % 2 === 0) ? quantity : -quantity;
  }

  isLifoAt(step: number): boolean {
    return ((this.#bitsAt(step) >>> 10) & 0x3fff) < 0.35 * 0x4000;
  }

  lotsBefore(step: number): Lots {
    const lots = new Lots();
    const start = Math.min(this.firstOpenStep, step - (step % EPISODE));
    for (let done = start; done < step; done++) lots.trade(done, this.changeAt(done), this.isLifoAt(done));
    return lots;
  }

  /** How many steps it has. */
  get length(): number {
    const { trades, accounts } = this.schedule.sizes;
    const whole = Math.floor(trades / accounts / this.#size);
    return this.tradeAt(whole) <= trades ? whole + 1 : whole;
  }
}

export const positionsOf = (schedule: Schedule, account: number): Position[] =>
  Array.from({ length: portfolioSizeOf(account) }, (_, index) => new Position(schedule, account, index));

export function placeOf(schedule: Schedule, trade: number): { position: Position; step: number } {
  const [account, round] = [schedule.accountOf(trade), schedule.roundOf(trade)];
  const size = portfolioSizeOf(account);
  const step = Math.floor(round / size);
  const index = (round + startOfCycle(account, step, size)) % size;
  return { position: new Position(schedule, account, index), step };
}
