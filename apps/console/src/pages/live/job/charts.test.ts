import { MAX_PAST_SECONDS } from '@benchyard/contracts/live-api';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { loadCharts, timeAxisOf, timeCharts } from './charts';
import { counterChart, countersOf } from './counters';
import { hear, NOTHING } from './heard';

const iteration = (number, more = {}) => ({
  ...{ iteration: number, users: 4 * number, rate: null, transaction: null, test: null, status: 'completed' },
  ...{ startedAtMs: 10_000 * number, warmupMs: 1000, result: { tps: 100 * number }, ...more },
});
const second = (number, tps, of = 1) => ({
  runId: 'r',
  iteration: of,
  second: number,
  atMs: 1000 * number,
  figures: tps === null ? null : { tps },
});
const told = (numbers) => numbers.map((number) => ({ name: 'second', data: second(number, 1) }));

test('a line breaks where an agent is missing, where seconds are, and between iterations', () => {
  const seconds = [second(-1, 5), second(0, null), second(1, 0), second(4, 7), second(-1, 9, 2)];
  const [throughput] = timeCharts(seconds, timeAxisOf([iteration(1), iteration(2)], seconds));
  expect(throughput.series[0].points.join(' ')).toBe('1,5 2, 3,0 3.5, 6,7 6.5, 11,9');
});

test('only completed iterations lie on the curve', () => {
  const [curve] = loadCharts([iteration(2), iteration(1), iteration(3, { status: 'stopped' })]);
  expect(curve.series[0].points.join(' ')).toBe('4,100 8,200');
});

test('a counter is 0 where its own probe does not name it', () => {
  const sample = (number, probe, names) => ({
    source: 'db',
    group: 'server',
    kind: 'rate',
    iteration: 1,
    second: number,
    probe,
    names,
    values: [7],
  });
  const samples = [
    sample(0, 'a', []),
    sample(0, 'b', ['reads']),
    sample(1, 'a', ['commits']),
    sample(1, 'b', []),
  ];
  const chart = counterChart(
    countersOf(samples).get('server:commits'),
    samples,
    timeAxisOf([iteration(1)], []),
  );
  expect([chart.title, chart.series[0].points.join(' ')]).toEqual(['commits/s', '2,0 3,7']);
});

test('a stream that starts again repeats no second', () => {
  fc.assert(
    fc.property(fc.array(fc.nat(30)), (lengths) => {
      const upTo = (length) => [...Array(length).keys()];
      const { seconds } = lengths.reduce((known, length) => hear(known, told(upTo(length))), NOTHING);
      expect(seconds.map((own) => own.second)).toEqual(upTo(Math.max(0, ...lengths)));
    }),
    { seed: 8 },
  );
});

test('a page that stays open keeps the latest seconds, and its axis moves on', () => {
  const { seconds } = hear(NOTHING, told([...Array(MAX_PAST_SECONDS + 50).keys()]));
  expect(timeAxisOf([iteration(1)], seconds).frame.x).toMatchObject({ min: 51, max: MAX_PAST_SECONDS + 51 });
});
