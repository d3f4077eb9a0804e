import { expect, test } from 'vitest';
import { goal } from './goal.js';

/** Runs the search against a database that is only a formula. */
function pursue(entry, model) {
  const scenario = goal({ transactions: [{ name: 'a' }], ...entry });
  const done = [];
  for (let round = scenario.next(done); round; round = scenario.next(done)) {
    const { p95 = 1, ...figures } = model(round);
    const base = {
      iteration: done.length + 1,
      users: round.users,
      rate: round.rate || null,
      transaction: null,
    };
    done.push({
      ...base,
      tps: 100,
      transactions: 100,
      errors: 0,
      dropped: 0,
      latencyMs: { p95 },
      ...figures,
    });
  }
  expect(done.length).toBeLessThanOrEqual(scenario.iterations);
  const result = scenario.conclude(done);
  return { ...result, best: done[result.iteration - 1], tried: done.map(({ users, rate }) => rate ?? users) };
}

const users = { from: 4, to: 256, step: 4 };

test('stepping stops at the first load past the limit, and answers with the one before', () => {
  expect(pursue({ users, until: 'p95 > 20ms' }, (round) => ({ p95: 1.5 * round.users }))).toMatchObject({
    tried: [4, 8, 12, 16],
    limitFound: true,
    answer:
      'The highest load that meets the goal is 12 users: 100.0 tps at a p95 of 18.0 ms. With 16 users, p95 was 24.0 ms (the limit is p95 > 20ms).',
  });
});

test('bisection gives the answer of stepping for every limit, in at most 7 iterations of 64', () => {
  for (let limit = 1; limit <= 260; limit += 3) {
    const [stepped, bisected] = ['step', 'bisect'].map((search) =>
      pursue({ users, search, until: `p95 > ${limit}ms` }, (round) => ({ p95: round.users })),
    );
    expect([bisected.answer, bisected.limitFound]).toEqual([stepped.answer, limit < 256]);
    expect(bisected.best?.users ?? 0).toBe(Math.min(256, limit - (limit % 4)));
    expect(bisected.tried.length).toBeLessThanOrEqual(7);
  }
});

test('a rate with drops misses the goal, unless the goal allows them', () => {
  const entry = { users: 8, rate: { from: 100, to: 900 } };
  const model = ({ rate }) => ({ dropped: Math.max(0, rate - 300) });
  expect(pursue({ ...entry, until: 'p95 > 1s' }, model).answer).toMatch(
    /is 300 a second from 8 users.*100 dropped starts/,
  );
  expect(pursue({ ...entry, until: 'dropped > 150' }, model).best.rate).toBe(400);
});

test('a load at which many fail misses the goal, unless the goal allows them', () => {
  const model = (round) => ({ errors: round.users - 4 });
  expect(pursue({ users, until: 'p95 > 1s' }, model).answer).toMatch(/is 8 users.* 8 transactions failed/);
  expect(pursue({ users, until: 'p95 > 1s or errors > 20' }, model).best.users).toBe(24);
});

test.each([
  ['a plateau', (load) => Math.min(load, 20) * 100 + load / 10, 20, true],
  ['a peak', (load) => 1000 - 4 * (load - 16) ** 2, 16, true],
  ['one bad iteration', (load) => (load === 12 ? 700 : Math.min(load, 24) * 100), 24, true],
  ['steady growth', (load) => load * 100, 256, false],
])('max-throughput finds the knee of %s', (_, tpsAt, knee, limitFound) => {
  const result = pursue({ users }, (round) => ({ tps: tpsAt(round.users) }));
  expect([result.best.users, result.limitFound, result.tried.at(-1)]).toEqual([
    knee,
    limitFound,
    Math.min(256, knee + 8),
  ]);
});
