import { codecs, MAX_JOB_PROCESSES } from '@benchyard/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { apportion } from './apportion.js';
import { dealInTurn } from './deal.js';
import { uniqueNames } from './membership.js';
import { divideLoading, divideUsers } from './shares.js';

const agent = (name, processes, capacity = processes, id = name) =>
  Array.from({ length: processes }, (_, index) => ({
    name: `${name}/${index + 1}`,
    member: {
      heartbeat: { membership: { id, name, processes, capacity, number: index + 1, generation: 0 } },
    },
  }));
const shown = (shares) =>
  shares.map(({ hand, users, loaders }) => `${hand.name}:${users ?? loaders}`).join(' ');
const sum = (parts) => parts.reduce((all, part) => all + part, 0);
const SEEDED = { seed: 1, numRuns: 200 };

test('users go to agents by capacity, a few to as many agents as possible, and none has more than the job allows', () => {
  const hands = [...agent('a', 3), ...agent('b', 1)];
  expect(shown(divideUsers(8, hands))).toBe('a/1:2 a/2:2 a/3:2 b/1:2');
  expect(shown(divideUsers(2, hands))).toBe('a/1:1 b/1:1');
  expect(shown(divideUsers(8, hands, 4))).toBe('a/1:2 a/2:1 a/3:1 b/1:4');
  expect(shown(divideUsers(12, [...agent('a', 2, 1), ...agent('b', 1, 2)]))).toBe('a/1:2 a/2:2 b/1:8');
  expect(shown(divideUsers(6, hands.slice(1)))).toBe('a/2:2 a/3:2 b/1:2');
});

test('every user gets one process, whatever the fleet', () => {
  const fleets = fc.array(fc.tuple(fc.integer({ min: 1, max: 5 }), fc.integer({ min: 1, max: 999 })), {
    minLength: 1,
  });
  const property = fc.property(fleets, fc.integer({ min: 1, max: 300 }), (fleet, total) => {
    const shares = divideUsers(
      total,
      fleet.flatMap(([processes, capacity], name) => agent(name, processes, capacity / 10)),
    );
    const ids = shares.flatMap(({ firstUser, users }) =>
      Array.from({ length: users }, (_, index) => firstUser + index),
    );
    expect(ids).toEqual(Array.from({ length: total }, (_, index) => index + 1));
    expect(new Set(shares.map(({ hand }) => hand.name.split('/')[0])).size).toBe(
      Math.min(total, fleet.length),
    );
  });
  fc.assert(property, SEEDED);
});

test('a part is within one of its exact share, and within its limit', () => {
  const weights = fc.array(fc.integer({ min: 1, max: 64 }), { minLength: 1 });
  const property = fc.property(weights, fc.nat(1e6), fc.nat(50), (all, more, slack) => {
    const total = sum(all) + more;
    for (const [index, part] of apportion(total, all).entries())
      expect(Math.abs(part - (total * all[index]) / sum(all))).toBeLessThan(1);
    const most = Math.ceil(total / all.length) + slack;
    const limited = apportion(total, all, most);
    expect([sum(limited), Math.max(...limited) <= most]).toEqual([total, true]);
  });
  fc.assert(property, SEEDED);
});

test("the largest iteration's event leaves room in one message, and a larger one is refused", () => {
  const hands = Array.from({ length: 500 }, (_, name) => agent(String(name).padEnd(63, 'x'), 16)).flat();
  expect(() => divideUsers(8000, hands)).toThrow(
    '8,000 users would run on 8,000 processes, and the limit is 4,096',
  );
  const figures = {
    firstUser: 1e6,
    users: 999,
    recorded: 1e11,
    cpuSeconds: 0.1,
    busy: 0.1,
    lost: true,
    lateMs: 9e4,
  };
  const clock = { offsetUs: -1e10, uncertaintyUs: 1e6 };
  const agents = divideUsers(MAX_JOB_PROCESSES, hands).map(({ hand }) => ({
    name: hand.name,
    ...figures,
    clock,
  }));
  expect(agents).toHaveLength(MAX_JOB_PROCESSES);
  expect(codecs.iteration.encode({ agents }).length).toBeLessThan(2 ** 19);
});

test("an agent's loaders are spread over its processes, and not multiplied by them", () => {
  const hands = [...agent('a', 3), ...agent('b', 1)];
  expect(shown(divideLoading(hands, 0))).toBe('a/1:2 a/2:1 a/3:1 b/1:0');
  expect(shown(divideLoading(hands, 0, true))).toBe('a/1:0 b/1:0');
  expect(divideLoading(hands, 2).map(({ loaders, weight }) => [loaders, weight])).toEqual([
    [1, 1.5],
    [1, 1.5],
    [2, 1],
  ]);
});

test('sessions are dealt in exactly the sizes asked, and evenly over time', () => {
  const dealt = (sizes) => Array.from({ length: sum(sizes) }, (_, item) => item).map(dealInTurn(sizes));
  const sizesOf = (takers, sizes) =>
    sizes.map((_, share) => takers.filter((taker) => taker === share).length);
  const property = fc.property(fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 }), (sizes) => {
    expect(sizesOf(dealt(sizes), sizes)).toEqual(sizes);
  });
  fc.assert(property, SEEDED);
  expect(dealt([2, 2, 1])).toEqual([0, 1, 2, 0, 1]);
  expect(sizesOf(dealt([750, 250]).slice(300, 400), [0, 0])[0]).toBeCloseTo(75, -1);
});

test('two agents with one name keep their rows apart', () => {
  const twins = [...agent('a', 2, 2, 'x'), ...agent('a', 2, 2, 'y')].map(({ member }) => member.heartbeat);
  expect(uniqueNames(twins)).toEqual(['a/1', 'a/2', 'a-y/1', 'a-y/2']);
});
