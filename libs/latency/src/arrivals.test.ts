import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createArrivals, Random } from './index.js';

function stripes(kind, rate, shares, originMs = 1234.567) {
  const totalUsers = shares.reduce((sum, users) => sum + users);
  let firstUser = 1;
  return shares.map((users) => {
    const stripe = { rate, totalUsers, firstUser, users, startMs: originMs - 1000, originMs };
    firstUser += users;
    return createArrivals(kind, stripe, new Random(firstUser));
  });
}

function takeUntil(arrivals, endMs) {
  const times = [];
  for (; arrivals.nextMs < endMs; arrivals.advance()) times.push(arrivals.nextMs);
  return times;
}

const merged = (all, endMs) => all.flatMap((arrivals) => takeUntil(arrivals, endMs)).sort((a, b) => a - b);

test('even stripes together are the schedule of one, and skipping counts what taking would', () => {
  const shares = fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(fc.integer({ min: 50, max: 900 }), shares, (rate, users) => {
      const endMs = 1234.567 + 2000;
      const times = merged(stripes('even', rate, users), endMs);
      expect(times).toEqual(merged(stripes('even', rate, [1]), endMs));
      expect(times).toHaveLength(3 * rate);
      expect(stripes('even', rate, users).reduce((sum, arrivals) => sum + arrivals.skipTo(endMs), 0)).toBe(
        3 * rate,
      );
    }),
    { seed: 1 },
  );
});

test('Poisson stripes together have exponential gaps at the rate', () => {
  const times = merged(stripes('poisson', 1000, [1, 2, 5], 1000), 50_000);
  const gaps = times.slice(1).map((time, index) => time - times[index]);
  expect(Math.abs(times.length / 50_000 - 1)).toBeLessThan(0.015);
  for (const ms of [0.1, 1, 3])
    expect(Math.abs(gaps.filter((gap) => gap > ms).length / gaps.length - Math.exp(-ms))).toBeLessThan(0.008);
});

test('a billion Poisson arrivals are skipped without being drawn', () => {
  const [arrivals] = stripes('poisson', 1e6, [1], 1000);
  expect(Math.abs(arrivals.skipTo(1e6) - 1e9)).toBeLessThan(150_000);
  expect(arrivals.nextMs).toBeGreaterThan(1e6);
});
