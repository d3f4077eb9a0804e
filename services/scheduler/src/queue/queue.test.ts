import fc from 'fast-check';
import { expect, test } from 'vitest';
import { queueDecider } from './decider.js';
import { isQueued, isRunning, turnsOf } from './turns.js';

const { initial, decide, evolve } = queueDecider;
const apply = (state, command) => decide(state, command, 0).reduce(evolve, state);
const slots = ['a', 'b', 'c'].map((id) => ({
  id,
  pool: '',
  onErrand: false,
  agent: { id, name: id, number: 1, labels: {} },
}));

const entry = (jobId, changes = {}) => ({
  ...{ jobId, targets: [jobId], pool: '', agentCount: 1, dueAtMs: 0, keeperId: '', agentIds: [] },
  ...changes,
});
const queueOf = (...entries) =>
  entries.reduce((state, own) => apply(state, { type: 'enter', entry: own }), initial);
const take = (jobId, agentIds) => ({ type: 'take', jobId, keeperId: 'k', agentIds });
const turns = (state) =>
  Object.fromEntries(
    [...turnsOf(state.open, slots)].map(([id, turn]) => [id, turn.waitingFor ?? turn.agentIds.join('')]),
  );
const order = (state) =>
  state.open
    .filter(isQueued)
    .map(({ jobId }) => jobId)
    .join('');

test('a job waits for its database, unless it shares it, and holds up no other', () => {
  const onX = { targets: ['x'] };
  expect(
    turns(queueOf(entry('1', onX), entry('2', onX), entry('3'), entry('4', { ...onX, sharesTarget: true }))),
  ).toEqual({
    1: 'a',
    2: 'job 1, which loads the same database',
    3: 'b',
    4: 'c',
  });
});

test('a job that wants every agent is not starved by smaller ones, and one that lacks agents holds up nobody', () => {
  const state = queueOf(entry('1'), entry('2', { agentCount: 9 }), entry('3', { agentCount: 0 }), entry('4'));
  expect(turns(apply(state, take('1', ['a'])))).toEqual({
    2: '9 agents, of which 3 joined',
    3: 'job 1, which has its agents',
    4: 'job 1, which has its agents',
  });
});

test('a job for an idle queue lets later ones pass, and a move changes the order', () => {
  const state = queueOf(entry('1', { whenIdle: true }), entry('2'), entry('3'));
  expect([order(state), turns(state)[1]]).toEqual(['231', 'the queue to be idle']);
  expect([1, 2, 9].map((position) => order(apply(state, { type: 'move', jobId: '3', position })))).toEqual([
    '321',
    '231',
    '213',
  ]);
  expect(() => apply(apply(state, take('2', ['a'])), { type: 'move', jobId: '2', position: 1 })).toThrow(
    'Only a queued job',
  );
});

test('even when schedulers act on stale turns, no jobs clash unasked, and each runs once', () => {
  const wishes = fc.record({
    targets: fc.subarray(['x', 'y', 'z']),
    agentCount: fc.nat(3),
    whenIdle: fc.boolean(),
    sharesTarget: fc.boolean(),
    sharesAgents: fc.boolean(),
  });
  fc.assert(
    fc.property(
      fc.array(wishes, { minLength: 1, maxLength: 8 }),
      fc.infiniteStream(fc.nat(99)),
      (all, choices) => {
        const pick = (items) => items[choices.next().value % items.length];
        const entering = all.map((own, index) => entry(String(index), own));
        const [started, plans] = [[], []];
        let state = initial;
        for (let round = 0; entering.length + state.open.length > 0; round++) {
          expect(round).toBeLessThan(500);
          if (entering.length > 0) state = apply(state, { type: 'enter', entry: entering.shift() });
          const fresh = [...turnsOf(state.open, slots)].flatMap(([id, { agentIds }]) =>
            agentIds ? take(id, agentIds) : [],
          );
          plans.push(...fresh);
          const running = state.open.filter(isRunning);
          const command = pick(pick([plans, fresh]));
          if (command && decide(state, command, 0).length > 0) {
            const own = state.open.find(({ jobId }) => jobId === command.jobId);
            const overlaps = (key, mine) =>
              running.some((other) => other[key].some((item) => mine.includes(item)));
            expect(own.sharesTarget || !overlaps('targets', own.targets)).toBe(true);
            expect(own.sharesAgents || !overlaps('agentIds', command.agentIds)).toBe(true);
            expect(!own.whenIdle || running.length === 0).toBe(true);
            started.push(own.jobId);
            state = apply(state, command);
          } else if (running.length > 0) state = apply(state, { type: 'leave', jobId: pick(running).jobId });
        }
        expect(started.sort()).toEqual(all.map((_, index) => String(index)));
      },
    ),
    { seed: 1, numRuns: 300 },
  );
});
