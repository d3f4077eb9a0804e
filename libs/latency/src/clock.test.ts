import { performance } from 'node:perf_hooks';
import { expect, test } from 'vitest';
import { Clock, Random } from './index.js';

test.each([0, 1])('with %d replies awaited, sleepers wake in order and never early', async (awaited) => {
  const clock = Object.assign(new Clock(), { awaited });
  const [random, startMs, woken] = [new Random(1), performance.now(), []];
  const times = Array.from({ length: 500 }, () => startMs + 60 * random.fraction());
  await Promise.all(
    times.map((dueMs) => clock.sleepUntil(dueMs).then(() => woken.push([dueMs, performance.now() >= dueMs]))),
  );
  expect(woken).toEqual(times.toSorted((a, b) => a - b).map((dueMs) => [dueMs, true]));
});

test('wakeAll ends any sleep, and the clock goes on working', async () => {
  const clock = new Clock();
  const sleeping = [1e12, Infinity].map((dueMs) => clock.sleepUntil(dueMs));
  await new Promise(setImmediate);
  clock.wakeAll();
  await expect(Promise.all([...sleeping, clock.sleepUntil(performance.now() + 5)])).resolves.toHaveLength(3);
});
