import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { analyse } from './analyse.js';
import { fitLaw, throughputAt } from './scalability.js';
import { unsteadinessOf } from './steadiness.js';

const curve = (...tps) => tps.map((own, index) => ({ users: 2 ** index, tps: own }));

const iterationOf = (changes) => ({
  ...{
    status: 'completed',
    users: 8,
    rate: null,
    transaction: null,
    test: null,
    replay: null,
    tps: 100,
    transactions: 1000,
  },
  ...{ errors: 0, lost: 0, losses: [], dropped: 0, seconds: 12, latencyMs: { p95: 2 } },
  ...{ timeline: [], outages: [], metrics: [], limits: [], agents: [], errorDetails: [], byTransaction: [] },
  ...changes,
});
const findingsOf = (iterations, changes = {}) =>
  analyse({
    status: 'completed',
    goal: null,
    thresholds: [],
    warnings: [],
    iterations: iterations.map(iterationOf),
    ...changes,
  }).findings.map(({ level, text }) => `${level}: ${text}`);

test('the fastest variant is named at the highest load that all came through', () => {
  const variant = (transaction, users, mean, errors = 0) => ({
    transaction,
    users,
    errors,
    latencyMs: { mean, p95: 9 },
  });
  const said = (...iterations) => findingsOf(iterations).filter((text) => text.includes('mean latenc'));
  expect(
    said(variant('a', 1, 1), variant('b', 1, 2), variant('a', 4, 8), variant('b', 4, 3), variant('a', 8, 9)),
  ).toEqual([
    'fact: With 4 users, b was the fastest: a mean latency of 3.00 ms, against 8.00 ms for a. With 1 user, a was the fastest.',
  ]);
  expect(said(variant('a', 1, 1), variant('b', 1, 1.02))).toEqual([expect.stringContaining('within 5%')]);
  expect(said(variant('a', 1, 1, 5), variant('b', 1, 2))).toEqual([]);
});

describe('the scalability law', () => {
  test('is recovered from its own curve, with the knee and peak that a search finds', () => {
    const between = (min, max) => fc.double({ min, max, noNaN: true });
    fc.assert(
      fc.property(
        fc.record({
          singleUserTps: between(1, 1e5),
          contention: between(0.001, 0.9),
          coherency: between(1e-5, 0.05),
        }),
        (law) => {
          const fit = fitLaw([1, 3, 8, 20, 64].map((users) => ({ users, tps: throughputAt(law, users) })));
          expect([fit.contention / law.contention, fit.coherency / law.coherency]).toEqual([
            expect.closeTo(1, 4),
            expect.closeTo(1, 4),
          ]);
          const all = Array.from({ length: 400 }, (_, users) => throughputAt(law, users));
          const most = Math.max(...all);
          expect(Math.abs(fit.peakUsers - all.indexOf(most))).toBeLessThanOrEqual(1);
          expect(Math.abs(fit.kneeUsers - all.findIndex((tps) => tps >= 0.9 * most))).toBeLessThanOrEqual(1);
        },
      ),
      { seed: 7 },
    );
  });

  test.each([
    ['three loads', curve(100, 180, 250)],
    ['a zigzag', curve(100, 190, 140, 260, 180)],
    ['a cliff', curve(100, 200, 400, 800, 90)],
    ['more than linear growth', curve(100, 260, 700, 1900)],
    ['a load without a success', curve(100, 180, 250, 0)],
  ])('is not shown for %s', (_, loads) => {
    expect([fitLaw(loads), findingsOf(loads).join()]).toEqual([null, expect.not.stringContaining('Law')]);
  });

  test('names no knee beyond the loads, and none at a set rate', () => {
    expect(findingsOf(curve(100, 199, 392, 760))).toEqual([
      expect.stringContaining('It was still rising'),
      expect.stringContaining('has not reached its knee at 8 users'),
    ]);
    expect(
      findingsOf(curve(100, 101, 100, 100).map(({ users, tps }) => ({ users: 10 * users, tps })))[1],
    ).toContain('past its knee already at 10 users');
    expect(findingsOf(curve(100, 100, 100, 100).map((load) => ({ ...load, rate: 100 })))).toHaveLength(1);
  });
});

test.each([
  [[100, 104, 97, 99, 102, 95, 101, 98, 103, 100, 96, 102], undefined],
  [[4, 14, 9, 6, 15, 8, 5, 13, 10, 7, 12, 3], undefined],
  [
    [100, 100, 100, 100, 90, 80, 70, 60, 60, 60, 60, 60],
    'throughput fell from 100.0 tps in its first third to 60.0 in its last',
  ],
  [[900, 900, 900, 900, 900, 0, 0, 900, 900, 900, 900, 900], 'throughput swung between 0 and 900.0 tps'],
  // The thirteenth second holds only those that finished after the end.
  [[...Array(12).fill(900), 3], undefined],
])('the seconds %j are unsteady so: %s', (counts, expected) => {
  const timeline = counts.map((transactions, second) => ({ second, seconds: 1, transactions, p50Ms: 1 }));
  expect(unsteadinessOf(iterationOf({ timeline }))).toBe(expected);
});

test('a rate that was not kept up with is a ceiling, and a load without a success no peak', () => {
  expect(findingsOf([{ rate: 100 }, { rate: 900, tps: 300, dropped: 5 }])[0]).toContain(
    'That is its ceiling',
  );
  expect(findingsOf(curve(0, 0))).toEqual([
    'problem: No transaction succeeded with 1 user, or at any other load.',
  ]);
});

test('a queue that grows at a steady rate is unsteady', () => {
  const timeline = Array.from({ length: 12 }, (_, second) => ({
    second,
    seconds: 1,
    transactions: 100,
    p50Ms: 10 * (second + 1),
  }));
  expect(findingsOf([{ timeline }])[1]).toMatch(
    /^warning: With 8 users, the iteration was not steady: the median latency went from 25.0 ms .* to 105 ms/,
  );
});

test('what did not complete is no peak, and each trouble has its figure', () => {
  const agents = [{ name: 'agent-1', saturated: true, busy: 0.97, cpuSeconds: 12 }];
  const thresholds = [{ condition: 'p99 < 1ms', passed: false, detail: 'p99 is 3 ms with 8 users' }];
  expect(
    findingsOf(
      [
        { agents, dropped: 7 },
        { users: 16, tps: 999, status: 'incomplete', lost: 5 },
      ],
      { status: 'incomplete', message: null, thresholds },
    ),
  ).toEqual([
    'problem: The run is incomplete. 5 transactions did not reach ClickHouse.',
    'fact: Throughput: 100.0 tps with 8 users, at a p95 of 2.00 ms.',
    'problem: The threshold p99 < 1ms failed: p99 is 3 ms with 8 users.',
    expect.stringMatching(/^warning: .*dropped 7 starts/),
    expect.stringMatching(/^warning: .*agent-1 was busy 97% of the time/),
  ]);
});
