import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Random, WeightedChoice } from './index.js';

const draws = (random, length = 5) => Array.from({ length }, () => random.uint32());

test('a stream depends on its keys alone', () => {
  expect(draws(new Random(42, 7))).toEqual(draws(new Random(42, 7)));
  const starts = [
    [42, 7],
    [7, 42],
    [42, 8],
    [42, 7, 0],
    [42 + 2 ** 32, 7],
  ].map((keys) => draws(new Random(...keys)).join());
  expect(new Set(starts).size).toBe(starts.length);
});

test('integers stay within their bounds', () => {
  fc.assert(
    fc.property(
      fc.integer(),
      fc.oneof(
        fc.nat(3),
        fc.maxSafeNat().map((span) => Math.floor(span / 2)),
      ),
      fc.nat(),
      (min, span, seed) => {
        const value = new Random(seed).integer(min, min + span);
        expect(Number.isInteger(value) && value >= min && value <= min + span).toBe(true);
        const big = new Random(seed).bigInteger(2n ** 70n, 2n ** 70n + BigInt(span)) - 2n ** 70n;
        expect(big >= 0n && big <= BigInt(span)).toBe(true);
      },
    ),
    { seed: 1 },
  );
});

test.each([10, 3e9, 6e15])('a range of %d is even, for one user and across users', (size) => {
  const one = new Random(1);
  for (const source of [() => one, (user) => new Random(1, user)]) {
    const counts = new Array(10).fill(0);
    for (let draw = 0; draw < 50_000; draw++)
      counts[Math.floor(source(draw).integer(0, size - 1) / (size / 10))]++;
    const chiSquare = counts.reduce((sum, seen) => sum + (seen - 5000) ** 2 / 5000, 0);
    // The 99.9th percentile with 9 degrees of freedom.
    expect(chiSquare).toBeLessThan(27.9);
  }
});

test('choices follow their weights, and a weight of 0 is never chosen', () => {
  const choice = new WeightedChoice([0, 4, 0, 1, 0]);
  const random = new Random(3);
  const counts = [0, 0, 0, 0, 0];
  for (let draw = 0; draw < 100_000; draw++) counts[choice.pick(random)]++;
  expect([counts[0], counts[2], counts[4]]).toEqual([0, 0, 0]);
  expect(counts[1] / 100_000).toBeCloseTo(0.8, 2);
});
