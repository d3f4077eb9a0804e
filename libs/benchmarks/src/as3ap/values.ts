// Numbers and texts that depend on nothing but their arguments. A `salt` tells one column's from another's.
import { scramble } from '@benchyard/latency';

const TWO_32 = 2 ** 32;
const SYMBOLS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';
/** The letters at the end of a text that make it unique. */
export const UNIQUE_LETTERS = 6;
const DAY_MS = 86_400_000;
const FIRST_DAY_MS = Date.UTC(1900, 0, 1);
const DAYS = (Date.UTC(2000, 0, 1) - FIRST_DAY_MS) / DAY_MS;

const hash = (salt: number, number: number): number => scramble(scramble(number) + scramble(salt)) >>> 0;

/** From 0 up to, but not including, 1. */
export const fraction = (salt: number, number: number): number => hash(salt, number) / TWO_32;

/** `count` whole numbers, an even count, in equal steps from about `-reach` to a step short of `reach`. */
export class EvenSteps {
  readonly #step: number;

  constructor(
    readonly count: number,
    reach: number,
  ) {
    this.#step = Math.floor((2 * reach) / count);
  }

  at(rank: number): number {
    return (rank - this.count / 2) * this.#step;
  }

  /** All but the first cancel out. */
  get sum(): number {
    return this.at(0);
  }

  countBelow(bound: number): number {
    return Math.min(this.count, Math.max(0, Math.ceil(bound / this.#step) + this.count / 2));
  }
}

/** Tukey's close likeness of the normal quantiles, with deviation 1. It always rises, and opposite ranks cancel exactly. */
export const normalAt = (rank: number, count: number): number =>
  4.91 * (((rank + 0.5) / count) ** 0.14 - ((count - rank - 0.5) / count) ** 0.14);

/** Turns a fraction into a place in `weights`, each as often as its weight says. */
export function picker(weights: number[]): (share: number) => number {
  let total = 0;
  const bounds = weights.map((weight) => {
    total += weight;
    return total;
  });
  return (share) => bounds.findIndex((bound) => share * total < bound);
}

export const dayAt = (share: number): string =>
  new Date(FIRST_DAY_MS + Math.floor(share * DAYS) * DAY_MS).toISOString().slice(0, 10);

/** Digits and capitals, different for each `number` below 2^30. The last has an odd value, unlike the S of BENCHMARKS. */
export function uniqueText(salt: number, number: number, length: number): string {
  let text = '';
  for (let draw = hash(salt, number); text.length < length - UNIQUE_LETTERS; draw = hash(salt, draw))
    text += SYMBOLS[draw % SYMBOLS.length];
  // An odd factor maps the odd numbers below 2^31 onto themselves.
  const mixed = Math.imul(2 * number + 1, 0x2545f491) & 0x7fffffff;
  return text + mixed.toString(SYMBOLS.length).toUpperCase().padStart(UNIQUE_LETTERS, '0');
}
