// Which account makes which initial trade, in both directions and without a search. In each round every account
// trades once, in an order that shifts from round to round.
import { draw, TOPICS } from '../draw.js';
import type { Sizes } from '../sizes.js';

/** A prime above any scale, so that it has no divisor in common with the number of accounts. */
const STRIDE = 104_729;

/** What `value` must be multiplied by to give 1, modulo `modulus`. */
const inverseOf = (value: number, modulus: number): number =>
  value === 1 ? 1 : (1 + modulus * (value - inverseOf(modulus % value, value))) / value;

/** As `%`, which is several times slower past 32 bits. */
const remainder = (value: number, modulus: number): number => value - modulus * Math.floor(value / modulus);

export class Schedule {
  readonly #accounts: number;
  readonly #inverse: number;

  constructor(readonly sizes: Sizes) {
    this.#accounts = sizes.accounts;
    this.#inverse = inverseOf(STRIDE % sizes.accounts, sizes.accounts);
  }

  /** From 0. */
  roundOf(trade: number): number {
    return Math.floor((trade - 1) / this.#accounts);
  }

  accountOf(trade: number): number {
    const turn = remainder(trade - 1 + draw(TOPICS.round, this.roundOf(trade)), this.#accounts);
    return 1 + remainder(turn * STRIDE, this.#accounts);
  }

  /** It may be past the last initial trade. */
  tradeOf(account: number, round: number): number {
    const turn = remainder((account - 1) * this.#inverse, this.#accounts);
    return round * this.#accounts + 1 + remainder(turn - draw(TOPICS.round, round), this.#accounts);
  }
}
