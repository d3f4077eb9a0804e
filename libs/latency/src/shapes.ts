import type { Random } from './random.js';

/** With a mean of 1. */
export function exponential(random: Random): number {
  return -Math.log1p(-random.fraction());
}

/** With a mean of 0 and a deviation of 1 (Box and Muller). */
export function gaussian(random: Random): number {
  return Math.sqrt(2 * exponential(random)) * Math.cos(2 * Math.PI * random.fraction());
}

/** Marsaglia and Tsang's method, for a shape of at least 1. */
function gamma(random: Random, shape: number): number {
  const offset = shape - 1 / 3;
  for (;;) {
    const normal = gaussian(random);
    const cube = (1 + normal / Math.sqrt(9 * offset)) ** 3;
    if (cube > 0 && -exponential(random) < normal ** 2 / 2 + offset * (1 - cube + Math.log(cube)))
      return offset * cube;
  }
}

/** How many events of a process with one a unit of time fall within `mean` units. */
export function poisson(random: Random, mean: number): number {
  let events = 0;
  let remaining = mean;
  // Leaps over many events at once. Eight deviations short of the end, a leap does not pass it.
  while (remaining > 100) {
    const leap = Math.floor(remaining - 8 * Math.sqrt(remaining));
    events += leap;
    remaining -= gamma(random, leap);
  }
  for (remaining -= exponential(random); remaining > 0; remaining -= exponential(random)) events++;
  return events;
}

/** Ranks from 1 to `size`, each with a chance in proportion to rank^-skew (Hörmann and Derflinger's rejection-inversion). */
export function zipf(size: number, skew: number): (random: Random) => number {
  const power = 1 - skew;
  const area = (x: number): number => (power === 0 ? Math.log(x) : Math.expm1(power * Math.log(x)) / power);
  const inverse = (y: number): number =>
    Math.exp(power === 0 ? y : Math.log1p(Math.max(-1, power * y)) / power);
  const [low, high] = [area(1.5) - 1, area(size + 0.5)];
  return (random) => {
    for (;;) {
      const point = low + random.fraction() * (high - low);
      const rank = Math.min(size, Math.max(1, Math.round(inverse(point))));
      // Far out, the curve and its steps differ by less than rounding does.
      if (rank > 1e6 || point >= area(rank + 0.5) - rank ** -skew) return rank;
    }
  };
}
