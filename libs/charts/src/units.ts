// How reports and the live view name and scale their figures.
import type { Chart } from '@benchyard/contracts';

export const TPS = { label: 'Transactions a second' };

/** A wide range is drawn by its logarithm, or the short times would all lie on the floor. */
export function timeChart(chart: Omit<Chart, 'y'>): Chart {
  const times = chart.series.flatMap(({ points }) => points.flatMap(([, ms]) => ms || []));
  const [least, most] = [
    times.reduce((a, b) => Math.min(a, b), Infinity),
    times.reduce((a, b) => Math.max(a, b), 0),
  ];
  const log = most > 30 * least;
  return { ...chart, y: { label: log ? 'ms (log scale)' : 'ms', log } };
}

export const counterLabel = ({ group, name, kind }: Record<'group' | 'name' | 'kind', string>): string =>
  group === 'wait' ? `sessions in ${name}` : kind === 'rate' ? `${name}/s` : name;

export const LATE_TOTALS =
  'A server may publish its totals late, so a dip that the throughput does not share is no stall.';
