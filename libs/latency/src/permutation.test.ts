import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Permutation, Random } from './index.js';

const first = (length, permutation) => Array.from({ length }, (_, index) => permutation.at(index));

test('every number comes exactly once', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1100 }), fc.nat(), (size, seed) => {
      expect(first(size, new Permutation(size, new Random(seed))).sort((a, b) => a - b)).toEqual([
        ...Array(size).keys(),
      ]);
    }),
    { seed: 1 },
  );
});

test.each([1e6, Permutation.MAX_SIZE])('the first of %d are spread over the whole range', (size) => {
  const tenths = Array(10).fill(0);
  for (const value of first(10_000, new Permutation(size, new Random(1))))
    tenths[Math.floor((10 * value) / size)]++;
  expect(tenths.filter((count) => Math.abs(count - 1000) < 110)).toHaveLength(10);
});
