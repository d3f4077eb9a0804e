import fc from 'fast-check';
import { expect, test } from 'vitest';
import { queueDecider } from '../queue/decider.js';
import { Deposed, jobDecider } from './job.js';

const applyTo =
  ({ decide, evolve }) =>
  (state, command) =>
    decide(state, command, 5).reduce(evolve, state);
const apply = applyTo(jobDecider);
const running = [
  { type: 'submit', job: { stepCount: 1, dueAtMs: 0, comment: '', alerts: [] } },
  { type: 'start', started: { target: 'null://', agents: 1 } },
  { type: 'startStep', index: 0, step: { kind: 'mix', title: 'mix' } },
].reduce(apply, jobDecider.initial);
const keep = (epoch, serial, commands, note) => ({ type: 'keep', epoch, mark: { serial, note }, commands });

test('only the newest keeper appends, and each of its commits counts once however often it is sent', () => {
  const move = fc.record({ epoch: fc.nat(3), kind: fc.constantFrom('takeOver', 'next', 'repeat') });
  fc.assert(
    fc.property(fc.array(move, { maxLength: 30 }), (moves) => {
      let [state, newest] = [running, 0];
      const [serials, accepted] = [[0, 0, 0, 0], new Set()];
      for (const { epoch, kind } of moves) {
        if (kind === 'takeOver') {
          state = apply(state, { type: 'takeOver', epoch, handedOver: false });
          newest = Math.max(newest, epoch);
          continue;
        }
        if (kind === 'next' || serials[epoch] === 0) serials[epoch]++;
        const text = `${epoch} ${serials[epoch]}`;
        const send = () => apply(state, keep(epoch, serials[epoch], [{ type: 'notice', text }]));
        if (epoch === newest) [state] = [send(), accepted.add(text)];
        else expect(send).toThrow(Deposed);
      }
      expect(state.steps[0].notices.filter((text) => /^\d/.test(text))).toEqual([...accepted]);
    }),
    { seed: 1 },
  );
});

test('the note of a piece of work replaces those of its parts, and no others', () => {
  const places = ['step-1/try-1/plan', 'step-1/try-10/plan', 'step-1/try-1'];
  const state = places
    .map((place, index) => keep(0, index + 1, [], { place, file: 'f' }))
    .reduce(apply, running);
  expect(state.keeping.notes.map(({ place }) => place)).toEqual(places.slice(1));
});

test('a keeper cannot append to a job that another has ended', () => {
  const ended = apply(running, { type: 'end', status: 'incomplete', message: '' });
  expect(() => apply(ended, keep(0, 1, [{ type: 'end', status: 'failed', message: '' }]))).toThrow(Deposed);
});

test("the queue gives a deployment's job to the first standby, and an embedded platform's to none", () => {
  const keeperAfterClaims = (deployed) =>
    [
      { type: 'enter', entry: { jobId: 'j', keeperId: 'old', agentIds: [], deployed } },
      ...['a', 'b'].map((keeperId) => ({ type: 'takeOver', jobId: 'j', from: 'old', keeperId, epoch: 1 })),
    ].reduce(applyTo(queueDecider), queueDecider.initial).open[0].keeperId;
  expect([keeperAfterClaims(true), keeperAfterClaims(false)]).toEqual(['a', 'old']);
});
