import { expect, test } from 'vitest';
import { collectGarbage, YoungCollector } from './garbage.js';

/** Ten seconds of wakes. */
function collectionsOf({ wakesEachMs = 3, sleepers = 10_000, awaited = 0 }) {
  let collections = 0;
  const collector = new YoungCollector(() => collections++);
  for (let nowMs = 0; nowMs < 10_000; nowMs++) {
    collector.wakes += wakesEachMs;
    collector.consider(nowMs, sleepers, awaited);
  }
  return collections;
}

test.each([
  ['by the number of wakes', {}, 100],
  ['later while replies are awaited', { awaited: 1 }, 50],
  ['at a bounded rate', { wakesEachMs: 1000 }, 200],
  ['never for few sleepers', { sleepers: 256 }, 0],
])('young objects are collected %s', (_, load, collections) => expect(collectionsOf(load)).toBe(collections));

test('only a full collection frees old objects', async () => {
  let held = {};
  const reference = new WeakRef(held);
  collectGarbage('all');
  held = undefined;
  const isFreedBy = async (which) => {
    await new Promise(setImmediate);
    collectGarbage(which);
    return reference.deref() === undefined;
  };
  expect([await isFreedBy('young'), await isFreedBy('all')]).toEqual([false, true]);
});
