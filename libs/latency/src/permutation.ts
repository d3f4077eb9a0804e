import { type Random, scramble } from './random.js';

const ROUNDS = 6;

/** The numbers below `size` in a random order, with none of them stored: a Feistel network. */
export class Permutation {
  static readonly MAX_SIZE = 2 ** 52;
  readonly #keys: number[];
  readonly #halfSize: number;

  constructor(
    readonly size: number,
    random: Random,
  ) {
    this.#keys = Array.from({ length: ROUNDS }, () => random.uint32() | 0);
    this.#halfSize = 2 ** Math.max(2, Math.ceil((size - 1).toString(2).length / 2));
  }

  /** `index` is below `size`. */
  at(index: number): number {
    const halfSize = this.#halfSize;
    let value = index;
    // The network covers a power of four. A result outside the range goes through again.
    do {
      let left = Math.floor(value / halfSize);
      let right = value - left * halfSize;
      for (const key of this.#keys) {
        const mixed = left ^ (scramble(right ^ key) & (halfSize - 1));
        left = right;
        right = mixed;
      }
      value = left * halfSize + right;
    } while (value >= this.size);
    return value;
  }
}
