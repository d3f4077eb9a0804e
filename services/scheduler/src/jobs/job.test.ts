import { Refusal } from '@benchyard/bus';
import { describe, expect, test } from 'vitest';
import { jobDecider } from './job.js';

const { initial, decide, evolve } = jobDecider;
const given = (...commands) =>
  commands.flat().reduce((state, command) => decide(state, command, 5).reduce(evolve, state), initial);
const typesOf = (state, command) => decide(state, command, 9).map(({ type }) => type);

const iteration = { runId: 'r', number: 1, status: 'running', agents: [{ name: 'a', lost: false }] };
const submission = (changes = {}) => ({
  type: 'submit',
  job: { stepCount: 2, dueAtMs: 0, comment: '', alerts: [], ...changes },
});
const start = { type: 'start', started: { target: 'null://', agents: 1 } };
const submit = [submission(), start];
const startStep = (index) => ({ type: 'startStep', index, step: { kind: 'mix', title: 'mix' } });
const startRun = { type: 'startRun', run: { id: 'r', warnings: [] } };
const startIteration = { type: 'startIteration', iteration };
const endIteration = { type: 'endIteration', iteration: { ...iteration, status: 'completed' } };
const endStep = { type: 'endStep', end: { status: 'completed', message: '', checks: [], thresholds: [] } };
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

test('a job for a time starts only once it has been queued, and only once', () => {
  const timed = submission({ dueAtMs: 7 });
  expect([given(timed).status, typesOf(given(timed), start)]).toEqual(['scheduled', []]);
  expect(typesOf(given(timed, { type: 'queue' }), start)).toEqual(['jobStarted']);
  expect([typesOf(given(submit), start), typesOf(given(submit), timed)]).toEqual([[], []]);
});

test.each(['requestStop', 'remove'])('%s ends a waiting job, which then never starts', (type) => {
  expect(given(submission(), { type }, start)).toMatchObject({ status: 'stopped', startedAtMs: 0 });
});

test('a completed job passes only with its thresholds', () => {
  const passed = (thresholds) =>
    given(
      submit,
      startStep(0),
      { ...endStep, end: { ...endStep.end, thresholds } },
      startStep(1),
      endStep,
      end('completed'),
    ).passed;
  expect([passed([{ passed: true }]), passed([{ passed: true }, { passed: false }])]).toEqual([true, false]);
});

test('a warning reaches the run under way once', () => {
  const warn = { type: 'warn', texts: ['shared'] };
  expect(given(submit, warn, startStep(0), startRun, warn, warn, endStep).steps[0].run.warnings).toEqual([
    'shared',
  ]);
});

describe('an alert', () => {
  const withAlerts = submission({
    alerts: [
      { to: 'a', onlyOnFailure: false },
      { to: 'b', onlyOnFailure: true },
    ],
  });
  const tried = (...history) =>
    [0, 1].filter(
      (alert) => typesOf(given(withAlerts, start, ...history), { type: 'tryAlert', alert }).length > 0,
    );

  test('is due at the end, and a stop is no failure', () => {
    expect([
      tried(),
      tried(end('failed')),
      tried(end('stopped')),
      tried(end('failed'), { type: 'remove' }),
    ]).toEqual([[], [0, 1], [0], []]);
  });

  test.each([
    [undefined, 1, 'sent'],
    [{ message: 'no', isFinal: true }, 1, 'failed'],
    [{ message: 'no', isFinal: false }, 6, 'failed'],
  ])('that is answered with %j is tried %i times', (failure, attempts, outcome) => {
    let state = given(withAlerts, start, end('failed'));
    for (let atMs = 0; atMs < 7_200_000; atMs += 1000) {
      const events = decide(state, { type: 'tryAlert', alert: 0 }, atMs);
      if (events.length === 0) continue;
      state = events.reduce(evolve, state);
      expect(decide(state, { type: 'tryAlert', alert: 0 }, atMs + 20_000)).toEqual([]);
      state = decide(state, { type: 'answerAlert', alert: 0, failure }, atMs).reduce(evolve, state);
    }
    expect(state.alerts[0]).toMatchObject({ attempts, outcome });
  });
});

describe('it refuses', () => {
  test.each([
    ['a step before the start', [submission()], startStep(0)],
    ['removal while it runs', [submit], { type: 'remove' }],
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
