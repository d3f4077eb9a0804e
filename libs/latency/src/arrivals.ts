// The planned starts of an open loop. They are worked out when asked for, so a backlog takes no memory.
import type { Random } from './random.js';
import { exponential, poisson } from './shapes.js';

export interface Arrivals {
  /** The earliest that has not been taken. */
  readonly nextMs: number;
  advance(): void;
  /** Passes over all before `timeMs`, which is after `nextMs`, and returns how many they were. */
  skipTo(timeMs: number): number;
}

/** Some consecutive users' share of a rate. */
export interface Stripe {
  /** Per second, of all users together. */
  rate: number;
  totalUsers: number;
  firstUser: number;
  users: number;
  startMs: number;
  /** Even arrivals are counted from here, so that the time after it holds exactly its share. */
  originMs: number;
}

/** Arrival k of the whole load is user (k mod totalUsers) + 1's, so the stripes together are even too. */
class EvenArrivals implements Arrivals {
  #index: number;

  constructor(readonly stripe: Stripe) {
    this.#index = this.#firstAtOrAfter(stripe.startMs);
  }

  #firstAtOrAfter(timeMs: number): number {
    const { rate, totalUsers, firstUser, users, originMs } = this.stripe;
    // Rounding in the times must not move an arrival that lies on a boundary.
    const overall = Math.ceil(((timeMs - originMs - 1e-6) * rate) / 1000);
    const lap = Math.floor(overall / totalUsers);
    return lap * users + Math.min(users, Math.max(0, overall - lap * totalUsers - (firstUser - 1)));
  }

  get nextMs(): number {
    const { rate, totalUsers, firstUser, users, originMs } = this.stripe;
    const lap = Math.floor(this.#index / users);
    const overall = lap * totalUsers + firstUser - 1 + (this.#index - lap * users);
    // Whole nanoseconds, so that the 33rd at 1.1 a second is at 30 s and not just before.
    return originMs + Math.round((1e9 * overall) / rate) / 1e6;
  }

  advance(): void {
    this.#index++;
  }

  skipTo(timeMs: number): number {
    const skipped = Math.max(1, this.#firstAtOrAfter(timeMs) - this.#index);
    this.#index += skipped;
    return skipped;
  }
}

/** Independent Poisson streams add up to one. */
class PoissonArrivals implements Arrivals {
  nextMs: number;
  readonly #gapMs: number;

  constructor(
    { rate, totalUsers, users, startMs }: Stripe,
    readonly random: Random,
  ) {
    this.#gapMs = (1000 * totalUsers) / (rate * users);
    this.nextMs = startMs;
    this.advance();
  }

  advance(): void {
    this.nextMs += this.#gapMs * exponential(this.random);
  }

  skipTo(timeMs: number): number {
    const skipped = 1 + poisson(this.random, (timeMs - this.nextMs) / this.#gapMs);
    this.nextMs = timeMs;
    this.advance();
    return skipped;
  }
}

export function createArrivals(kind: 'even' | 'poisson', stripe: Stripe, random: Random): Arrivals {
  return kind === 'even' ? new EvenArrivals(stripe) : new PoissonArrivals(stripe, random);
}
