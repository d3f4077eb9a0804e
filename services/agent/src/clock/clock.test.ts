import { performance } from 'node:perf_hooks';
import { unpackSamples } from '@benchyard/contracts';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { Recorder } from '../load/recorder.js';
import { Window } from '../load/window.js';
import { correctionOf, improve } from './estimate.js';
import { Timebase } from './timebase.js';

const OWN = { machineId: 'here', epochOffsetMs: 1.8e12 };
const LOAD = { warmupMs: 0, durationMs: 60_000, backlogMs: Infinity, staggerMs: 0, agents: 2 };

/** A scheduler whose wall clock is `behindMs` behind this one's, and whose monotonic clock runs at `pace`. */
const scheduler =
  ({ behindMs = 0, pace = 1, clockId = 's', machineId = 'there' } = {}) =>
  (known, sentMs, outMs, backMs) => {
    const reading = {
      clockId,
      machineId,
      monotonicMs: 777 + pace * (sentMs + outMs),
      epochOffsetMs: OWN.epochOffsetMs - behindMs - 777,
    };
    return improve(known, sentMs, reading, sentMs + outMs + backMs);
  };

afterEach(() => vi.restoreAllMocks());

test('the true offset is within the uncertainty, which the shortest round trip sets, however lopsided the route', () => {
  const delay = fc.integer({ min: 1, max: 400_000 }).map((us) => us / 1000);
  const property = fc.property(
    fc.integer({ min: -9e5, max: 9e5 }),
    fc.array(fc.tuple(delay, delay), { minLength: 1 }),
    (behindMs, trips) => {
      const trip = scheduler({ behindMs });
      const estimate = trips.reduce(
        (known, [outMs, backMs], index) => trip(known, 1000 * index, outMs, backMs),
        undefined,
      );
      const { offsetUs, uncertaintyUs } = correctionOf(estimate, OWN).offset;
      expect(Math.abs(offsetUs - 1000 * behindMs)).toBeLessThanOrEqual(uncertaintyUs + 2);
      const shortestMs = Math.min(...trips.map(([outMs, backMs]) => outMs + backMs));
      expect(estimate.uncertaintyMs).toBeLessThanOrEqual(shortestMs / 2 + 0.1 * trips.length + 0.1);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a clock that is right is left alone, and on one machine is certain too, unless it is made to differ', () => {
  const measure = (settings) => correctionOf(scheduler(settings)(undefined, 0, 300, 1), OWN);
  expect(measure({ machineId: 'here' })).toEqual({
    epochOffsetMs: OWN.epochOffsetMs,
    offset: { offsetUs: 0, uncertaintyUs: 0 },
  });
  expect(measure({})).toEqual({
    epochOffsetMs: OWN.epochOffsetMs,
    offset: { offsetUs: 0, uncertaintyUs: 300_000 },
  });
  expect(measure({ machineId: 'here', behindMs: 9000 }).offset.offsetUs).toBeCloseTo(9e6, -6);
});

test("a step of the agent's wall clock changes the offset, and not the corrected time", () => {
  const estimate = scheduler({ behindMs: 5000 })(undefined, 0, 1, 1);
  const stepped = correctionOf(estimate, { ...OWN, epochOffsetMs: OWN.epochOffsetMs + 3_600_000 });
  expect(stepped).toMatchObject({
    epochOffsetMs: correctionOf(estimate, OWN).epochOffsetMs,
    offset: { offsetUs: 3_605_000_000 },
  });
});

test('rows and live seconds follow 10 hours of drift, through a takeover by a scheduler with another clock', () => {
  let nowMs = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  const pace = 1 + 50e-6;
  let [trip, estimate] = [scheduler({ pace }), scheduler({ pace })(undefined, 0, 1, 1)];
  const timebase = new Timebase(correctionOf(estimate, OWN), estimate);
  const load = { ...LOAD, durationMs: 36e6 };
  const window = new Window(timebase.epochOffsetMs, load, timebase);
  let timer;
  window.at = (atMs, action) => {
    timer = { atMs, action };
  };
  const [batches, told] = [[], []];
  const task = {
    progress: { done: 0 },
    tell: ({ number, latencyUs }) => latencyUs?.count && told.push(number),
  };
  const recorder = new Recorder(load, window, [{ name: 'a', timedSteps: [] }], task, {
    maxBatchBytes: Infinity,
    send: (batch) => batches.push(unpackSamples(batch)),
  });
  for (let second = 1; second < 36_000; second++) {
    nowMs = timer.atMs;
    timer.action();
    if (second === 18_000)
      [trip, estimate] = [scheduler({ pace, clockId: 'standby', behindMs: 9e5 }), undefined];
    if (second % 20 !== 0) continue;
    estimate = trip(estimate, nowMs, 1, 1);
    timebase.follow(estimate);
  }
  nowMs += 500;
  const sample = { step: -1, outcome: 0, plannedMs: nowMs, startMs: nowMs, endMs: nowMs + 1 };
  recorder.record({ transaction: 0, node: 1, measured: true, userId: 1, retries: 0, deadlocks: 0 }, sample, {
    responseMs: 0,
    retrievalMs: 0,
    rows: 0,
    bytes: 0,
  });
  recorder.finish();
  const [{ baseUs, measureStartUs, columns }] = batches;
  expect(pace * nowMs - nowMs).toBeGreaterThan(1700);
  expect(Math.abs((baseUs + columns.start_us[0] - measureStartUs) / 1000 - pace * nowMs)).toBeLessThan(6);
  expect(told).toEqual([Math.floor((pace * nowMs) / 1000)]);
  expect(Math.abs(window.onTimeLine({ atMs: 9e6 }).atMs - pace * 9e6)).toBeLessThan(6);
  expect(window.warningsOf('a')).toEqual([]);
  timebase.driftMs += 4000;
  expect(window.warningsOf('a')[0]).toContain('is off by 400');
});

test.each([
  ['a little late runs its whole time', 400, {}, 400, 0],
  ['much too late keeps to the common times', 5000, { warmupMs: 2000 }, 0, 3000],
  ['late within the warm-up misses nothing', 5000, { warmupMs: 9000 }, 0, 0],
  ['alone runs its whole time', 5000, { agents: 1 }, 5000, 0],
])('a process that is %s', (_, lateMs, changes, startMs, missedMs) => {
  vi.spyOn(performance, 'now').mockReturnValue(lateMs);
  const window = new Window(OWN.epochOffsetMs, { ...LOAD, ...changes }, new Timebase(OWN));
  expect(window).toMatchObject({ startMs, timing: { lateMs, missedMs } });
});
