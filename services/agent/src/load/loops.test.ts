// The loops against a simulated clock and database, in which every time is exact.
import { performance } from 'node:perf_hooks';
import { createScope } from '@benchyard/bfscript';
import { Random } from '@benchyard/latency';
import { afterEach, expect, test, vi } from 'vitest';
import { runClosedLoop } from './closed-loop.js';
import { Group } from './group.js';
import { runOpenLoop } from './open-loop.js';
import { Window } from './window.js';

afterEach(() => vi.restoreAllMocks());

/** `takesMs` is given the start. Returns the measured transactions. */
async function simulate({ users = 2, executions = 0, delays = {}, dues, ...settings }, takesMs) {
  let nowMs = 1000;
  const sleepers = [];
  vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  const load = {
    warmupMs: 0,
    durationMs: 10_000,
    backlogMs: 30_000,
    staggerMs: 0,
    arrivals: 'even',
    ...settings,
  };
  const window = new Window(0, load);
  window.clock.sleepUntil = (dueMs) => new Promise((wake) => sleepers.push({ dueMs, wake }));

  const scope = createScope({ users });
  const everyone = Array.from({ length: users }, (_, index) => ({
    userId: index + 1,
    scope,
    endedAtMs: 0,
    choices: new Random(index),
    connection: { open: true },
  }));
  const draws = Object.fromEntries(Object.entries(delays).map(([kind, ms]) => [kind, () => ms]));
  const transactions = [3, 1].map((weight) => ({
    name: `w${weight}`,
    weight,
    ...draws,
    meanInterarrivalMs: delays.interarrival,
  }));
  if (dues)
    transactions.push(
      { name: 'next', weight: 1, meanInterarrivalMs: 0, due: { after: 'w1' } },
      { name: 'chore', weight: 1, meanInterarrivalMs: 0, due: { everyMs: 3000 } },
    );
  window.at = (timeMs, action) => sleepers.push({ dueMs: timeMs, wake: action });
  const group = new Group({ firstUser: 1, users, transaction: '', executions }, everyone, transactions);
  const rows = [];
  const execute = async (user, index, plannedMs, startMs, measured = plannedMs >= window.measureStartMs) => {
    await window.clock.sleepUntil(startMs + takesMs(startMs - window.startMs));
    user.endedAtMs = nowMs;
    const { name } = transactions[index];
    user.hasFailed = name === 'next' && dues.fails;
    if (name === 'w1') user.sequel = () => Array(dues.each).fill({ name: 'next', input: nowMs });
    user.measured = measured;
    if (measured)
      rows.push({
        name,
        input: user.due,
        user: user.userId,
        atMs: startMs - window.startMs,
        latencyMs: nowMs - plannedMs,
      });
    return true;
  };

  let done = false;
  const running = (load.rate ? runOpenLoop : runClosedLoop)(
    group,
    { window, execute, transactions },
    load,
  ).finally(() => {
    done = true;
  });
  for (await new Promise(setImmediate); !done; await new Promise(setImmediate)) {
    const next = sleepers.sort((a, b) => a.dueMs - b.dueMs).shift();
    nowMs = Math.max(nowMs, next.dueMs);
    next.wake();
  }
  await running;
  return {
    rows,
    group,
    tookMs: nowMs - window.startMs,
    latencies: rows.map(({ latencyMs }) => latencyMs).sort((a, b) => a - b),
  };
}

const stall = (atMs) => (atMs >= 2000 && atMs < 7000 ? 7001 - atMs : 1);

test.each([[{ rate: 100 }], [{ delays: { interarrival: 20 } }]])(
  'with %j, a 5 s stall shows in p99',
  async (settings) => {
    const { latencies, group } = await simulate(settings, stall);
    expect([latencies.length, group.dropped]).toEqual([1000, 0]);
    expect(latencies[989]).toBeGreaterThan(4900);
    expect(latencies[989]).toBeLessThanOrEqual(5001);
  },
);

test.each([
  [{ rate: 1000 }],
  [{ rate: 1000, warmupMs: 3000 }],
  [{ rate: 1000, warmupMs: 3000, backlogMs: 100 }],
  [{ delays: { interarrival: 2 }, warmupMs: 3000, backlogMs: 500 }],
])('with %j above capacity, the run ends on time and every start is made or dropped', async (settings) => {
  const { rows, group, tookMs, latencies } = await simulate(settings, () => 10);
  expect(rows.length + group.dropped).toBe(10_000);
  // The capacity is 2,000, and a backlog within the slack may still be served.
  expect(Math.abs(rows.length - 2000)).toBeLessThanOrEqual(22);
  expect(tookMs - (settings.warmupMs ?? 0)).toBeLessThanOrEqual(10_120);
  expect(latencies.at(-1)).toBeLessThanOrEqual((settings.backlogMs ?? 10_000) + 10);
  expect(group.drops.map(({ count }) => count)).toEqual([
    Math.round(0.75 * group.dropped),
    group.dropped - Math.round(0.75 * group.dropped),
  ]);
});

test.each([[{ rate: 200 }], [{ delays: { interarrival: 10 } }]])(
  'with %j, drops use up executions',
  async (settings) => {
    const { rows, group } = await simulate({ ...settings, executions: 10, backlogMs: 50 }, () => 100);
    expect([rows.length + group.dropped, group.dropped > 0]).toEqual([20, true]);
  },
);

test('a rate with a fraction plans no start on the end', async () => {
  expect((await simulate({ rate: 1.1, durationMs: 30_000 }, () => 1)).rows).toHaveLength(33);
});

test('keying comes before, thinking after, and users start one by one', async () => {
  const { rows, tookMs } = await simulate(
    { durationMs: 0, executions: 2, staggerMs: 7, delays: { keying: 100, think: 20 } },
    () => 1,
  );
  expect(rows.map(({ user, atMs, latencyMs }) => [user, atMs, latencyMs])).toEqual([
    [1, 100, 1],
    [2, 107, 1],
    [1, 221, 1],
    [2, 228, 1],
  ]);
  expect(tookMs).toBe(249);
});

test.each([
  [{ delays: { think: 60_000 } }, 2, 10_000],
  [{ rate: 10, executions: 5, durationMs: 0 }, 10, 1000],
  [{ delays: { interarrival: 100 }, executions: 5, durationMs: 0 }, 10, 500],
])(
  'with %j, the time that throughput is divided by includes the waits',
  async (settings, transactions, measuredMs) => {
    const { rows, tookMs } = await simulate(settings, () => 1);
    expect([rows.length, tookMs]).toEqual([transactions, measuredMs]);
  },
);

const named = (rows, wanted) => rows.filter(({ name }) => name === wanted);

test.each([
  [{}],
  [{ warmupMs: 1005, users: 20, durationMs: 500 }],
  [{ rate: 20 }],
  [{ rate: 5000 }],
  [{ executions: 40 }],
  [{ delays: { think: 100 } }],
])('with %j, all that comes due is run, beside the planned starts', async (settings) => {
  const { rows, group } = await simulate({ ...settings, dues: { each: 2 } }, () => 10);
  expect(named(rows, 'next').length).toBeGreaterThan(10);
  expect(named(rows, 'next').length).toBe(2 * named(rows, 'w1').length);
  const chosen = named(rows, 'w1').length + named(rows, 'w3').length;
  if (settings.rate) expect(chosen + group.dropped).toBe(10 * settings.rate);
  if (settings.executions) expect(chosen).toBe(80);
});

test.each([
  [1, [10, 20, 30]],
  [3, [10]],
])('for %d users, the latency of what came due has its wait for one who is free', async (users, expected) => {
  const { rows } = await simulate({ users, rate: 2, dues: { each: 3 } }, () => 10);
  expect([...new Set(named(rows, 'next').map(({ latencyMs }) => latencyMs))]).toEqual(expected);
});

test.each([
  [{ think: 1 }, false],
  [{ keying: 1 }, false],
  [{ interarrival: 15 }, true],
])('with %j, due work that holds a user up counts in its next latency: %s', async (delays, counts) => {
  const { rows } = await simulate({ users: 1, durationMs: 1000, delays, dues: { each: 1 } }, () => 10);
  expect(named(rows, 'w3').some(({ latencyMs }) => latencyMs > 10)).toBe(counts);
});

test('what came due and failed is tried three times, and its latency runs on', async () => {
  const { rows } = await simulate({ users: 1, rate: 2, dues: { each: 1, fails: true } }, () => 10);
  expect(named(rows, 'next').map(({ latencyMs }) => latencyMs)).toEqual(
    named(rows, 'w1').flatMap(() => [10, 20, 30]),
  );
});

test("the clock's turns are numbered through the warm-up, and one falls on its end", async () => {
  const { rows } = await simulate({ rate: 0.3, warmupMs: 4000, users: 3, dues: { each: 1 } }, () => 10);
  expect(named(rows, 'chore').map(({ input, atMs }) => [input, Math.round(atMs)])).toEqual([
    [1, 4000],
    [2, 7000],
    [3, 10_000],
    [4, 13_000],
  ]);
});
