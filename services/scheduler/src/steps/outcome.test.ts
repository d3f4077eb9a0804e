import { expect, test } from 'vitest';
import { divideUsers } from '../agents/shares.js';
import { closeIteration, judgeIteration, mergeOutages } from './outcome.js';
import { groupsOf } from './seating.js';

const done = (changes = {}) => ({
  hand: { name: 'a' },
  reply: {
    type: 'loadDone',
    loadDone: {
      recorded: 9,
      cpuSeconds: 1,
      measuredMs: 1000,
      overhangMs: 0,
      counted: 9,
      finished: 9,
      errors: [],
      drops: [],
      checkpoints: [],
      outages: [],
      warnings: [],
      abandoned: 0,
      disconnected: 0,
      failure: '',
      stopped: false,
      ...changes,
    },
  },
});
const lost = { hand: { name: 'b' }, reply: undefined, lastRecorded: 4 };
const started = { users: 2, warnings: [], agents: [{ name: 'a' }, { name: 'b' }] };

test("a replay's users keep their transaction however they are divided", () => {
  const groups = [
    { transaction: 'a', users: 3 },
    { transaction: 'b', users: 1 },
    { transaction: 'c', users: 4 },
  ];
  for (let agents = 1; agents <= 9; agents++) {
    const parts = divideUsers(
      8,
      Array.from({ length: agents }, (_, agentId) => ({ member: { heartbeat: { agentId } } })),
    ).flatMap((share) => groupsOf(share, groups));
    const users = parts.flatMap(({ transaction, firstUser, users }) =>
      Array.from({ length: users }, (_, index) => transaction + (firstUser + index)),
    );
    expect(users.join(' ')).toBe('a1 a2 a3 b4 c5 c6 c7 c8');
  }
});

test.each([
  ['a few quick ones in flight', { counted: 1000, finished: 984, overhangMs: 3 }, 1000],
  ['one straggler', { counted: 50, finished: 49, overhangMs: 6000 }, 1020.408],
  ['a queue inside the database', { counted: 60, finished: 10, overhangMs: 5000 }, 6000],
  ['transactions longer than the duration', { counted: 2, finished: 0, overhangMs: 500 }, 1500],
  ['as many from the warm-up as after the end', { counted: 10, finished: 10, overhangMs: 500 }, 1000],
  ['no success', { counted: 0, finished: 0 }, 1000],
])('throughput is a rate that was delivered, with %s', (_, reported, measuredMs) => {
  expect(closeIteration(started, [done(reported), done(reported)]).measuredMs).toBe(measuredMs);
});

test('a lost agent is held to its last count', () => {
  expect(closeIteration(started, [done(), lost]).agents).toMatchObject([
    { recorded: 9, lost: false },
    { recorded: 4, lost: true },
  ]);
});

test.each([
  [undefined, [done()], {}],
  ['incomplete', [done({ stopped: true }), lost], {}],
  ['incomplete', [done({ stopped: true })], { lost: 1 }],
  ['incomplete', [done({ abandoned: 1 })], {}],
  ['incomplete', [done({ disconnected: 1 })], {}],
  ['stopped', [done({ stopped: true, abandoned: 1 })], { transactions: 0 }],
  ['failed', [done({ stopped: true }), done({ failure: 'silent' })], {}],
  ['failed', [done()], { transactions: 0 }],
])('verdict %#: %s', (status, outcomes, figures) => {
  expect(
    judgeIteration(outcomes, { users: 2, transactions: 5, lost: 0, errorDetails: [], ...figures })?.status,
  ).toBe(status);
});

test('what agents met of one outage is merged, node by node', () => {
  const met = (node, atMs, durationMs, recovered = true) => ({
    node,
    atMs,
    durationMs,
    recovered,
    connectionsLost: 2,
  });
  expect(
    mergeOutages([met(1, 9000, 5), met(1, 1020, 3100), met(2, 1500, 100), met(1, 1000, 3000, false)]),
  ).toEqual([{ ...met(1, 1000, 3120, false), connectionsLost: 4 }, met(2, 1500, 100), met(1, 9000, 5)]);
});

test('a warning that a whole fleet gives is told once, and crowds out no other', () => {
  const outcomes = Array.from({ length: 200 }, (_, index) =>
    done({ warnings: [`Agent load-${index}/1 stood still for ${index}.5 s.`] }),
  );
  outcomes.push(done({ warnings: ['Agent b dropped timings.', 'Node 1 is down.', 'Node 2 is down.'] }));
  expect(closeIteration(started, outcomes).warnings).toEqual([
    'Agent load-0/1 stood still for 0.5 s. Much the same holds for 199 more processes.',
    'Agent b dropped timings.',
    'Node 1 is down.',
    'Node 2 is down.',
  ]);
});

test("the loss of the first agent is also that of the servers' counters", () => {
  const warningsOf = (outcomes) => closeIteration(started, outcomes).warnings;
  expect(warningsOf([lost, done()])).toEqual([expect.stringMatching(/counters .* loss of agent b/)]);
  expect(warningsOf([done(), lost])).toEqual([]);
});

test('the processes of a lost host are not counted as agents', () => {
  const outcomes = [1, 2, 3].map((number) => ({ ...lost, hand: { name: `b/${number}` } }));
  expect(judgeIteration(outcomes, {}).message).toMatch(/b\/1 was lost.* 2 more processes\.$/);
});
