import { MAX_PAST_SECONDS, packHistogram, Tally } from '@benchyard/contracts';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Assembly } from './assembly.js';
import { Backlog } from './backlog.js';
import { Feeds } from './feeds.js';

const tally = new Tally();

function second(number, count, partial = false) {
  for (let added = 0; added < count; added++) tally.add(1000);
  return { number, errors: 0, latencyUs: packHistogram(tally.take()), errorCounts: [], partial };
}

const PLACE = { runId: 'r', iteration: 1, allUsers: 4, measureStartMs: 5000, firstSecond: 0, headlines: [] };
const beat = (agents, seconds, ended = false) => ({ ...PLACE, agents, seconds, ended });
const rates = (seconds) => seconds.map(({ second, figures }) => [second, figures?.tps ?? null]);

test('however heartbeats interleave, each second comes once and in order, with all agents or with no figures', () => {
  const turns = fc.array(fc.record({ agent: fc.nat(2), isHeard: fc.boolean() }), { maxLength: 60 });
  fc.assert(
    fc.property(turns, (taken) => {
      const assembly = new Assembly(beat(3, []));
      const told = [[], [], []];
      const completed = taken.flatMap(({ agent, isHeard }) => {
        told[agent].push(second(told[agent].length, 10 ** agent));
        return isHeard ? assembly.hear(`${agent}`, beat(3, told[agent].slice(-3))) : [];
      });
      completed.push(...told.flatMap((own, agent) => assembly.hear(`${agent}`, beat(3, own.slice(-3)))));
      expect(completed.length).toBeGreaterThanOrEqual(Math.min(...told.map(({ length }) => length)));
      for (const [index, { second, figures, missingAgents }] of completed.entries())
        expect([second, figures?.tps]).toEqual([index, missingAgents === 0 ? 111 : undefined]);
    }),
    { seed: 8 },
  );
});

test('an agent whose users have ended counts as idle, and the last part of a second is left out', () => {
  const assembly = new Assembly(beat(2, []));
  expect(assembly.hear('a', beat(2, [second(0, 5), second(1, 2, true)], true))).toEqual([]);
  const rest = [second(0, 10), second(1, 10), second(2, 10), second(3, 1, true)];
  expect(rates(assembly.hear('b', beat(2, rest, true)))).toEqual([
    [0, 15],
    [1, 12],
    [2, 10],
  ]);
});

test('a silent agent makes a gap, not a dip', () => {
  const seconds = Array.from({ length: 11 }, (_, number) => second(number, 5));
  expect(new Assembly(beat(2, [])).hear('a', beat(2, seconds))).toMatchObject([
    { second: 0, atMs: 5000, missingAgents: 1, figures: null },
  ]);
});

test('a backlog keeps the latest that fit', () => {
  const backlog = new Backlog(Infinity, 10);
  for (const number of [1, 2, 3, 4]) backlog.add({ number, name: 'counters', json: 'four' });
  expect([0, 3, 4].map((after) => backlog.after(after).map(({ number }) => number))).toEqual([
    [3, 4],
    [4],
    [],
  ]);
});

test('a long job keeps its latest seconds, and jobs of long ago are forgotten', () => {
  vi.useFakeTimers();
  const feeds = new Feeds({ listen: () => {} });
  const tell = (jobId, number) =>
    feeds.hearAgent({ agentId: 'a', tasks: [{ jobId, load: beat(1, [second(number, 1)]) }] });
  for (let number = 0; number < MAX_PAST_SECONDS + 7; number++) tell('long', number);
  const kept = feeds.after('long', 0);
  expect([kept.length, JSON.parse(kept[0].json).second]).toEqual([MAX_PAST_SECONDS, 7]);
  for (let job = 0; job < 5; job++) {
    vi.advanceTimersByTime(3_600_000);
    tell(`${job}`, 0);
  }
  vi.useRealTimers();
  expect([feeds.after('long', 0).length, feeds.after('0', 0).length]).toEqual([0, 1]);
});
