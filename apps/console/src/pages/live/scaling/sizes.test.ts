import { expect, test } from 'vitest';
import { scalingCharts, sizeOf } from './sizes';

function jobOn(nodes, status, ...rates) {
  const iterations = rates.map((tps, place) => ({
    status: 'completed',
    users: place + 1,
    rate: null,
    result: { tps },
  }));
  return {
    target: Array(nodes).fill('postgres://db/shop').join(', '),
    steps: [{ iterations: [] }, { status, iterations }],
  };
}

test('each size counts with its best load, once all its loads have completed', () => {
  const jobs = [jobOn(2, 'completed', 100, 80), jobOn(3, 'completed', 90, 120), jobOn(4, 'stopped', 50)];
  const [{ series }] = scalingCharts(jobs.map(sizeOf));
  expect(series.map(({ points }) => points.join(' '))).toEqual(['2,100 3,120', '2,100 3,150']);
});
