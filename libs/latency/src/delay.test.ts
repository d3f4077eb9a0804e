import { expect, test } from 'vitest';
import { compileDelay, Random, scaleDelay, zipf } from './index.js';
import { poisson } from './shapes.js';

const DRAWS = 40_000;

function sample(draw, seed = 1) {
  const random = new Random(seed);
  const values = Float64Array.from({ length: DRAWS }, () => draw(random)).sort();
  const mean = values.reduce((sum, value) => sum + value) / DRAWS;
  return { values, mean, variance: values.reduce((sum, value) => sum + (value - mean) ** 2, 0) / DRAWS };
}

/** Kolmogorov and Smirnov's test, at the 0.1% level. It also takes values that repeat. */
function fits({ values }, shareUpTo) {
  const gaps = values.map((value, index) =>
    value === values[index + 1] ? 0 : Math.abs((index + 1) / DRAWS - shareUpTo(value)),
  );
  return gaps.every((gap) => gap < 1.95 / Math.sqrt(DRAWS));
}

/** The distribution function of whole numbers from 0 with these weights. */
function cumulative(weights) {
  const sums = [];
  for (const weight of weights) sums.push((sums.at(-1) ?? 0) + weight);
  return (value) => sums[Math.round(value)] / sums.at(-1);
}

const delay = (shape, meanMs, minMs, maxMs, seed) =>
  sample(compileDelay({ shape, meanMs, minMs, maxMs }), seed);

test('an absolute delay never varies, and a mean of 0 is no delay', () => {
  expect(new Set(delay('absolute', 5, 5, 5).values)).toEqual(new Set([5]));
  expect(new Set(delay('exponential', 0, 0, 0).values)).toEqual(new Set([0]));
});

test.each([1, 2, 3])('each shape fits its curve and no other, from seed %d', (seed) => {
  const bell = cumulative(
    Array.from({ length: 20_001 }, (_, at) => Math.exp(-0.5 * ((at - 10_000) / (10_000 / 3)) ** 2)),
  );
  const shapes = [
    [delay('uniform', 100, 90, 110, seed), (ms) => (ms - 90) / 20],
    [delay('normal', 100, 90, 110, seed), (ms) => bell(1000 * (ms - 90))],
    [delay('exponential', 100, 0, 2000, seed), (ms) => 1 - Math.exp(-ms / 100)],
  ];
  for (const [drawn, own] of shapes)
    expect(shapes.filter(([, curve]) => fits(drawn, curve)).map(([, curve]) => curve)).toEqual([own]);
  const [normal] = shapes[1];
  expect(normal.values[0] >= 90 && normal.values.at(-1) <= 110).toBe(true);
});

test.each([60, 100, 500])('an exponential delay capped at %d ms still has its mean', (maxMs) => {
  const { mean, values } = delay('exponential', 50, 0, maxMs);
  expect(Math.abs(mean / 50 - 1)).toBeLessThan(0.015);
  expect(values.at(-1)).toBeLessThanOrEqual(maxMs);
});

test.each([0.5, 20, 150, 5000])('a Poisson delay of %d ms fits its curve', (meanMs) => {
  let logChance = -meanMs;
  const chances = Array.from({ length: 6000 }, (_, count) => {
    if (count > 0) logChance += Math.log(meanMs / count);
    return Math.exp(logChance);
  });
  expect(fits(delay('poisson', meanMs, 0, 0), cumulative(chances))).toBe(true);
});

test('a huge Poisson count has its mean as its variance', () => {
  const { mean, variance } = sample((random) => poisson(random, 1e9));
  expect(Math.abs(mean - 1e9)).toBeLessThan(600);
  expect(Math.abs(variance / 1e9 - 1)).toBeLessThan(0.03);
});

test.each([0, 0.5, 1, 2])("Zipf's ranks fit a skew of %d", (skew) => {
  const weights = Array.from({ length: 51 }, (_, rank) => rank && rank ** -skew);
  expect(fits(sample(zipf(50, skew)), cumulative(weights))).toBe(true);
});

test('scaling keeps the shape', () => {
  const half = sample(compileDelay(scaleDelay({ shape: 'uniform', meanMs: 20, minMs: 10, maxMs: 30 }, 0.5)));
  expect(fits(half, (ms) => (ms - 5) / 10)).toBe(true);
});
