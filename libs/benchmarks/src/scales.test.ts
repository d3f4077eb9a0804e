import { expect, test } from 'vitest';
import { benchmarks } from './benchmarks.js';
import { checkScale, describeScales, refuseUsers } from './scales.js';

const made = (scale) => ({ name: 'some', scale: { description: 'things', default: 1, max: 1000, ...scale } });

test.each(benchmarks)('$name takes its own scales, and refuses others with the valid ones', (benchmark) => {
  const { scale } = benchmark;
  for (const valid of [1, scale.default, scale.max]) checkScale(benchmark, valid);
  for (const invalid of [0, -10, 0.001, 1.5, scale.max * 2, Number.NaN, Infinity])
    expect(() => checkScale(benchmark, invalid)).toThrow(describeScales(scale));
});

test('with a step, a scale is 1 or a multiple', () => {
  for (const valid of [1, 10, 30]) checkScale(made({ step: 10 }), valid);
  for (const invalid of [0.5, 2, 11, 15, 1010])
    expect(() => checkScale(made({ step: 10 }), invalid)).toThrow(
      'The scale of some counts things. It is 1, or a multiple of 10 up to 1,000.',
    );
});

test.each([
  [3, 6, undefined],
  [3, 7, expect.stringMatching(/data for 6 users, and this load has 7.* a scale of 4 or more/)],
  [0, 2000, undefined],
  [0, 2001, expect.stringContaining('at most 2,000 users')],
])('at scale %d with two users for each unit, %d users', (scale, users, refusal) => {
  expect(refuseUsers(made({ usersPerUnit: 2 }), scale, users)).toEqual(refusal);
  expect(refuseUsers(made(), scale, users)).toBeUndefined();
});
