import { codecs, MAX_BATCH_BYTES, MAX_BATCH_ROWS, unpackSamples } from '@benchyard/contracts';
import { Meter } from '@benchyard/drivers';
import { expect, onTestFinished, test } from 'vitest';
import { Recorder, Sample } from './recorder.js';
import { Window } from './window.js';

function start(warmupMs, name = 'only') {
  const load = { runId: 'run', iteration: 1, agentName: 'agent', warmupMs, durationMs: 60_000 };
  const window = new Window(Date.now(), load);
  onTestFinished(() => window.cancelTimers());
  const [batches, sizes, seconds] = [[], [], []];
  const task = { progress: { done: 0 }, tell: (second) => seconds.push(second) };
  const recorder = new Recorder(load, window, [{ name, timedSteps: [] }], task, {
    maxBatchBytes: MAX_BATCH_BYTES,
    send(batch) {
      const bytes = codecs.sampleBatch.encode(batch);
      sizes.push(bytes.length);
      batches.push(unpackSamples(codecs.sampleBatch.decode(bytes)));
    },
  });
  const record = (afterMs, takesMs, errorCode = '') => {
    const startMs = window.startMs + afterMs;
    const user = {
      userId: 1,
      node: 1,
      transaction: 0,
      measured: afterMs >= warmupMs,
      retries: 0,
      deadlocks: 0,
    };
    const times = { plannedMs: startMs, startMs, endMs: startMs + takesMs };
    recorder.record(user, { ...new Sample(), outcome: errorCode ? 2 : 0, errorCode, ...times }, new Meter());
  };
  return { recorder, record, batches, sizes, seconds, task };
}

test('20 µs and 2 h both survive', () => {
  const { recorder, record, batches } = start(1000);
  record(999.9, 7_200_000);
  record(1000.1, 0.02);
  recorder.flush();
  const { transaction_us, phase } = batches[0].columns;
  expect([[...transaction_us], [...phase]]).toEqual([
    [7.2e9, 20],
    [0, 1],
  ]);
});

test('batches are numbered, and hold every row once', () => {
  const { recorder, record, batches, task } = start(0);
  for (let row = 0; row < MAX_BATCH_ROWS + 5; row++) record(row / 1000, 1);
  recorder.flush();
  recorder.flush();
  expect(batches.map(({ number, rowCount }) => [number, rowCount])).toEqual([
    [0, MAX_BATCH_ROWS],
    [1, 5],
  ]);
  expect(task.progress.done).toBe(MAX_BATCH_ROWS + 5);
});

test('each value is in its own column', () => {
  const { recorder, batches } = start(0);
  const startMs = recorder.window.startMs + 1;
  const user = { userId: 7, node: 4, transaction: 0, measured: true, retries: 5, deadlocks: 6 };
  const sample = { step: -1, plannedMs: startMs - 0.008, startMs, endMs: startMs + 0.09 };
  const meter = { responseMs: 0.01, retrievalMs: 0.011, rows: 12, bytes: 13 };
  recorder.record(user, { ...sample, outcome: 1 }, meter);
  recorder.record(user, { ...sample, outcome: 2, errorCode: 'oops' }, meter);
  recorder.flush();
  const values = Object.entries(batches[0].columns).map(
    ([name, column]) => `${name} ${[...new Set(column)]}`,
  );
  expect(values.join('; ')).toBe(
    'user_id 7; name 0; node 3; phase 1; outcome 1,2; start_us 1000; wait_us 8; transaction_us 90; response_us 10; ' +
      'retrieval_us 11; rows 12,0; bytes 13,0; retries 5; deadlocks 6; error_code 0,1',
  );
});

test('wide rows with long names still fit a NATS message', () => {
  const { recorder, sizes, batches } = start(0, 'n'.repeat(500_000));
  const user = { userId: 2 ** 31, node: 1, transaction: 0, measured: true, retries: 0, deadlocks: 0 };
  const { startMs } = recorder.window;
  const meter = { responseMs: 2 ** 30, retrievalMs: 2 ** 30, rows: 2 ** 40, bytes: 2 ** 40 };
  for (let row = 0; row < 25_000; row++)
    recorder.record(user, { ...new Sample(), plannedMs: startMs, startMs, endMs: startMs }, meter);
  recorder.flush();
  expect(Math.max(...sizes)).toBeLessThan(2 ** 20 - 64);
  expect(batches.reduce((sum, { rowCount }) => sum + rowCount, 0)).toBe(25_000);
});

test('a row counts in the second in which it finished, however late the timer', () => {
  const { recorder, record, seconds } = start(1500);
  record(100, 1);
  record(1400, 1);
  // Planned for the warm-up, so no part of the measured phase.
  record(1499, 5);
  record(1500, 999.999);
  record(1600, 900, 'oops');
  record(4600, 1);
  recorder.flush();
  expect(
    seconds.map(({ number, partial, errors, latencyUs }) => [number, partial, latencyUs.count, errors]),
  ).toEqual([
    [-2, true, 1, 0],
    [-1, false, 1, 0],
    [0, false, 1, 0],
    [1, false, 0, 1],
    [2, false, 0, 0],
  ]);
  expect(seconds[3].errorCounts).toEqual([{ transaction: 'only', code: 'oops', count: 1, message: '' }]);
});

test('the second in which a load ends is told as a part', () => {
  const { recorder, record, seconds } = start(0);
  record(0, 1);
  recorder.window.close();
  recorder.finish();
  expect(seconds.at(-1).partial).toBe(true);
  expect(seconds.reduce((sum, { latencyUs }) => sum + latencyUs.count, 0)).toBe(1);
});
