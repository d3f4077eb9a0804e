import { packHistogram, Tally } from '@benchyard/contracts';
import { expect, test } from 'vitest';
import { latestFigures } from './seconds.js';

function second(number, count, latencyUs, errors = 0) {
  const tally = new Tally();
  for (let added = 0; added < count; added++) tally.add(latencyUs);
  return { number, errors, latencyUs: packHistogram(tally.take()), errorCounts: [], partial: false };
}

const latestOf = (...byAgent) => latestFigures(byAgent.map((seconds) => ({ seconds })));

test('agents give one p95, of the latest second that all have told', () => {
  const quick = [second(4, 9900, 1000), second(5, 1, 1)];
  const slow = [second(3, 1, 1), second(4, 100, 1e6, 2)];
  expect(latestOf(quick, slow)).toEqual({ tps: 10_000, p95Ms: 1, errors: 2 });
});

test('an idle second has no time, and a silent agent or a part of a second leaves no figure', () => {
  expect(latestOf([second(0, 0, 0)])).toEqual({ tps: 0, p95Ms: null, errors: 0 });
  expect(latestOf([second(0, 5, 10)], [])).toBeNull();
  expect(latestOf([{ ...second(0, 5, 10), partial: true }])).toBeNull();
  expect(latestOf()).toBeNull();
});

test('an agent whose users have ended does not hold the figures back', () => {
  const loads = [{ seconds: [second(1, 7, 10)], ended: true }, { seconds: [second(9, 5, 10)] }];
  expect(latestFigures(loads).tps).toBe(5);
});

test('a second is merged once however often it is asked for, and again for other agents', () => {
  const [own, other] = [second(7, 10, 2000), second(7, 10, 4000)];
  const { buckets } = own.latencyUs;
  let reads = 0;
  const get = () => {
    reads++;
    return buckets;
  };
  Object.defineProperty(own.latencyUs, 'buckets', { get });
  expect([latestOf([own]).p95Ms, latestOf([own]).p95Ms, reads]).toEqual([2, 2, 1]);
  expect([latestOf([other]).p95Ms, latestOf([own], [other]).tps]).toEqual([4, 20]);
});
