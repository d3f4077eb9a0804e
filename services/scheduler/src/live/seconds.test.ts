import { Tally } from '@benchyard/contracts';
import { expect, test } from 'vitest';
import { mergeSeconds } from './seconds.js';

function second(number, count, latencyUs, errors = 0) {
  const tally = new Tally();
  for (let added = 0; added < count; added++) tally.add(latencyUs);
  return { number, errors, latencyUs: tally.take() };
}

test('agents give one p95, of the latest second that all have told', () => {
  const quick = [second(4, 9900, 1000), second(5, 1, 1)];
  const slow = [second(3, 1, 1), second(4, 100, 1e6, 2)];
  expect(mergeSeconds([quick, slow])).toEqual({ tps: 10_000, p95Ms: 1, errors: 2 });
});

test('an idle second has no time, and a silent agent leaves no figure', () => {
  expect(mergeSeconds([[second(0, 0, 0)]])).toEqual({ tps: 0, p95Ms: null, errors: 0 });
  expect(mergeSeconds([[second(0, 5, 10)], []])).toBeNull();
  expect(mergeSeconds([])).toBeNull();
});
