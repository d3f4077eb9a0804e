import type { Random } from './random.js';
import { exponential, gaussian, poisson } from './shapes.js';

/** Every shape delivers `meanMs` on average. Only `poisson` may pass `maxMs`, and then very rarely. */
export interface Delay {
  shape: 'absolute' | 'uniform' | 'exponential' | 'normal' | 'poisson';
  meanMs: number;
  minMs: number;
  maxMs: number;
}

/** Gives milliseconds. */
export type Draw = (random: Random) => number;

/** Capping lowers the mean, so the curve is stretched until the capped one has the mean that was asked for. */
function uncappedMean(meanMs: number, maxMs: number): number {
  let [low, high] = [meanMs, 1e9 * meanMs];
  for (let round = 0; round < 64; round++) {
    const middle = Math.sqrt(low * high);
    if (-middle * Math.expm1(-maxMs / middle) < meanMs) low = middle;
    else high = middle;
  }
  return low;
}

/** The bounds of a normal delay lie this many deviations from its mean. */
const DEVIATIONS = 3;

const SHAPES: Record<Delay['shape'], (delay: Delay) => Draw> = {
  absolute:
    ({ meanMs }) =>
    () =>
      meanMs,
  uniform:
    ({ minMs, maxMs }) =>
    (random) =>
      minMs + random.fraction() * (maxMs - minMs),
  exponential({ meanMs, maxMs }) {
    const scaleMs = uncappedMean(meanMs, maxMs);
    return (random) => Math.min(maxMs, scaleMs * exponential(random));
  },
  normal:
    ({ meanMs, maxMs }) =>
    (random) => {
      for (;;) {
        const share = gaussian(random) / DEVIATIONS;
        if (Math.abs(share) <= 1) return meanMs + share * (maxMs - meanMs);
      }
    },
  poisson:
    ({ meanMs }) =>
    (random) =>
      poisson(random, meanMs),
};

export function compileDelay(delay: Delay): Draw {
  return SHAPES[delay.meanMs === 0 ? 'absolute' : delay.shape](delay);
}

export function scaleDelay({ shape, meanMs, minMs, maxMs }: Delay, factor: number): Delay {
  return { shape, meanMs: factor * meanMs, minMs: factor * minMs, maxMs: factor * maxMs };
}
