// The charts on one time axis, where the measured phases of a run's iterations lie end to end.
import {
  type Chart,
  counterLabel,
  LATE_TOTALS,
  MAX_SERIES,
  type Point,
  type Series,
  type Tile,
  TPS,
  timeChart,
} from '@benchyard/charts';
import type { CounterReport, Interval, ReportedIteration, RunReport } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text';
import { counterKey, largestCounters, meanIn } from './server-tables.js';

const MAX_HEAT_COLUMNS = 120;
const MAX_OWN_COUNTER_CHARTS = 6;
const MAX_MARKS = 50;

/** An interval with its place on the axis. */
interface Slot {
  interval: Interval;
  index: number;
  from: number;
  to: number;
}

interface Stretch {
  iteration: ReportedIteration;
  start: number;
  slots: Slot[];
}

export class TimeAxis {
  readonly stretches: Stretch[];
  readonly seconds: number;

  constructor(iterations: ReportedIteration[]) {
    let start = 0;
    this.stretches = iterations.map((iteration) => {
      const slots = iteration.timeline
        .map((interval, index) => ({
          interval,
          index,
          from: start + interval.second,
          to: start + Math.min(iteration.seconds, interval.second + interval.seconds),
        }))
        // A sliver at the end holds only stragglers, and would look like a collapse or a spike.
        .filter(
          ({ interval, index, from, to }) =>
            to - from >= (index === 0 ? Number.MIN_VALUE : interval.seconds / 2),
        );
      start += iteration.seconds;
      return { iteration, start: start - iteration.seconds, slots };
    });
    this.seconds = start;
  }

  /** With a gap between iterations, since the time between them is left out. */
  series(name: string, of: (slot: Slot, iteration: ReportedIteration) => number | null | undefined): Series {
    const points = this.stretches.flatMap(({ iteration, start, slots }): Point[] => [
      [start, null],
      ...slots.map((slot): Point => [(slot.from + slot.to) / 2, of(slot, iteration) ?? null]),
    ]);
    return { name, style: 'line', points };
  }

  rate(name: string, figure: 'transactions' | 'errors'): Series {
    return this.series(name, ({ interval, from, to }) => interval[figure] / (to - from));
  }

  frame(withEvents = true): Pick<Chart, 'x' | 'wide' | 'bands' | 'marks'> {
    const events = withEvents ? this.stretches : [];
    const outages = events.flatMap(({ iteration, start }) => {
      const within = (second: number): number => start + Math.max(0, Math.min(iteration.seconds, second));
      return iteration.outages
        .filter(({ second, seconds }) => second + seconds > 0)
        .map(({ second, seconds }) => ({
          from: within(second),
          to: Math.max(within(second + seconds), within(second) + this.seconds / 500),
          label: 'outage',
          alarm: true,
        }));
    });
    const marks = events.flatMap(({ iteration, start }) =>
      iteration.checkpoints.flatMap(({ second }) =>
        second === null || second < 0 ? [] : [{ at: start + second, label: 'checkpoint' }],
      ),
    );
    const loads = this.stretches.map(({ iteration, start }) => ({
      from: start,
      to: start + iteration.seconds,
      label: describeLoad(iteration),
    }));
    return {
      wide: true,
      x: { label: 'Measured seconds', max: this.seconds },
      bands: [...loads, ...outages],
      marks: marks.slice(0, MAX_MARKS),
    };
  }
}

function heatTiles({ stretches }: TimeAxis): Tile[] {
  const merged = Math.ceil(stretches.reduce((sum, { slots }) => sum + slots.length, 0) / MAX_HEAT_COLUMNS);
  return stretches.flatMap(
    ({
      iteration: {
        heatMap: { edgesMs, counts },
      },
      slots,
    }) =>
      Array.from({ length: Math.ceil(slots.length / merged) }, (_, place) =>
        slots.slice(place * merged, (place + 1) * merged),
      ).flatMap((group) => {
        const sums = edgesMs
          .slice(1)
          .map((_, band) => group.reduce((sum, { index }) => sum + (counts[index]?.[band] ?? 0), 0));
        const total = sums.reduce((sum, count) => sum + count, 0);
        return sums.flatMap((count, band): Tile[] => {
          const top = edgesMs[band + 1] as number;
          return count > 0
            ? [[group[0]?.from ?? 0, group.at(-1)?.to ?? 0, edgesMs[band] || top / 2, top, count / total]]
            : [];
        });
      }),
  );
}

export function timelineCharts({ iterations }: RunReport): Chart[] {
  const axis = new TimeAxis(iterations);
  const errors = iterations.some((iteration) => iteration.errors > 0)
    ? [{ ...axis.rate('Failed', 'errors'), color: 8 }]
    : [];
  const times = (['p50', 'p95', 'p99', 'max'] as const).map((name) =>
    axis.series(name, ({ interval }) => interval[`${name}Ms`]),
  );
  return [
    {
      title: 'Throughput',
      ...axis.frame(),
      y: TPS,
      series: [axis.rate('Succeeded', 'transactions'), ...errors],
    },
    timeChart({ title: 'Latency', ...axis.frame(), series: times }),
    {
      title: 'Latency heat map',
      note: 'The more a tile stands out, the larger its share of the transactions that finished then.',
      ...axis.frame(),
      y: { label: 'ms (log scale)', log: true },
      series: [],
      tiles: heatTiles(axis),
    },
  ];
}

/** Counters of one unit share a chart. Any other has its own, with a line for each source. */
function chartTitleOf(counter: CounterReport): [title: string, unit: string] {
  if (counter.group === 'wait') return ['Waits', 'Sessions'];
  if (counter.group === 'agent') return ['How busy the agents were', '%'];
  if (counter.group === 'host' && counter.name.includes('_percent')) return ["The database's host", '%'];
  return [counterLabel(counter), ''];
}

export function counterCharts({ iterations, servers }: RunReport): Chart[] {
  const axis = new TimeAxis(iterations);
  const sampled = new Map(
    iterations.map((own) => [
      own,
      new Map(own.counterSeries.map((series) => [counterKey(series), series.values])),
    ]),
  );
  const headlines = servers.flatMap((server) => server.headlines);
  const order = ['wait', 'server', 'host', 'sql', 'prometheus', 'agent'];
  const counters = largestCounters(iterations)
    .filter((counter) => [...sampled.values()].some((series) => series.has(counterKey(counter))))
    .sort(
      (a, b) =>
        order.indexOf(a.group) - order.indexOf(b.group) ||
        headlines.indexOf(a.name) - headlines.indexOf(b.name),
    );
  const charts = new Map<string, CounterReport[]>();
  for (const counter of counters)
    charts.set(chartTitleOf(counter)[0], [...(charts.get(chartTitleOf(counter)[0]) ?? []), counter]);
  const seen = new Map<string, number>();
  return [...charts.values()].flatMap((members): Chart[] => {
    const first = members[0] as CounterReport;
    const [title, label] = chartTitleOf(first);
    seen.set(first.group, (seen.get(first.group) ?? 0) + 1);
    if (first.group !== 'server' && (seen.get(first.group) ?? 0) > MAX_OWN_COUNTER_CHARTS) return [];
    const hasSources = members.some(({ source }) => source !== first.source);
    const series = members.slice(0, MAX_SERIES).map((counter) => {
      const key = counterKey(counter);
      const name =
        label && counter.group !== 'agent'
          ? `${counter.name}${hasSources ? ` on ${counter.source}` : ''}`
          : counter.source;
      const idle = iterations.filter((iteration) => meanIn(iteration, counter) === 0);
      return axis.series(name, ({ index }, iteration) =>
        idle.includes(iteration) ? 0 : sampled.get(iteration)?.get(key)?.[index],
      );
    });
    const note = first.group === 'server' && seen.get('server') === 1 ? LATE_TOTALS : undefined;
    return [{ title, note, ...axis.frame(), y: { label }, series }];
  });
}
