import { Refusal } from '@benchyard/bus';
import { describe, expect, test } from 'vitest';
import { jobDecider } from './job.js';

const { initial, decide, evolve } = jobDecider;
const given = (...commands) =>
  commands.reduce((state, command) => decide(state, command, 5).reduce(evolve, state), initial);
const typesOf = (state, command) => decide(state, command, 9).map(({ type }) => type);

const iteration = { runId: 'r', number: 1, status: 'running', agents: [{ name: 'a', lost: false }] };
const submit = { type: 'submit', job: { stepCount: 2 } };
const startStep = (index) => ({ type: 'startStep', index, step: { kind: 'mix', title: 'mix' } });
const startRun = { type: 'startRun', run: { id: 'r' } };
const startIteration = { type: 'startIteration', iteration };
const endIteration = { type: 'endIteration', iteration: { ...iteration, status: 'completed' } };
const endStep = { type: 'endStep', end: { status: 'completed', message: '', checks: [] } };
const end = (status) => ({ type: 'end', status, message: 'why' });

test('a job goes through its steps to its end', () => {
  const state = given(
    submit,
    startStep(0),
    startRun,
    startIteration,
    endIteration,
    endStep,
    startStep(1),
    endStep,
    end('completed'),
  );
  expect(state).toMatchObject({
    status: 'completed',
    steps: [
      { run: { status: 'completed', endedAtMs: 5 }, iterations: [{ status: 'completed' }] },
      { status: 'completed' },
    ],
  });
});

test('ending a job ends all that is open in it, in one commit', () => {
  const open = [submit, startStep(0), startRun, startIteration];
  expect(typesOf(given(...open), end('incomplete'))).toEqual([
    'iterationEnded',
    'runEnded',
    'stepEnded',
    'jobEnded',
  ]);
  expect(given(...open, end('incomplete')).steps[0]).toMatchObject({
    run: { status: 'incomplete', message: 'why' },
    iterations: [{ status: 'incomplete', agents: [{ lost: true }] }],
  });
});

test('stopping or ending twice records nothing', () => {
  expect(typesOf(given(submit, { type: 'requestStop' }), { type: 'requestStop' })).toEqual([]);
  expect(typesOf(given(submit, end('failed')), end('incomplete'))).toEqual([]);
});

describe('it refuses', () => {
  test.each([
    ['a second submission', [submit], submit],
    ['a step of no job', [], startStep(0)],
    ['a step that has run', [submit, startStep(0), endStep], startStep(0)],
    ['two steps at once', [submit, startStep(0)], startStep(1)],
    ['an iteration outside a run', [submit, startStep(0)], startIteration],
    [
      'an iteration that has run',
      [submit, startStep(0), startRun, startIteration, endIteration],
      startIteration,
    ],
    ['completion with steps left', [submit, startStep(0), endStep], end('completed')],
    ['work after the end', [submit, end('stopped')], startStep(0)],
  ])('%s', (_, history, command) => {
    expect(() => decide(given(...history), command, 9)).toThrow(Refusal);
  });
});
