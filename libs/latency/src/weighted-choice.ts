import type { Random } from './random.js';

/** Picks an index with a chance in proportion to its weight. At least one weight must be above 0. */
export class WeightedChoice {
  readonly #bounds: number[];

  constructor(weights: readonly number[]) {
    const total = weights.reduce((sum, weight) => sum + weight, 0);
    let running = 0;
    this.#bounds = weights.map((weight) => {
      running += weight;
      return running / total;
    });
  }

  pick(random: Random): number {
    let low = 0;
    let high = this.#bounds.length - 1;
    if (high === 0) return 0;
    const draw = random.fraction();
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (draw < (this.#bounds[middle] as number)) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
