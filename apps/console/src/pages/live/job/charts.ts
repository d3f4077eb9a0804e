// The charts of one run, from what its job's stream has told. Pure.
import {
  type Chart,
  curvesOf,
  loadAxisOf,
  MAX_SERIES,
  type Point,
  type Series,
  TPS,
  timeChart,
} from '@benchyard/charts';
import type { IterationView, LiveSecond, SecondFigures } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text/words';

const PERCENTILES = ['p50', 'p95', 'p99'] as const;
const RED = 8;

/** A point stands at the end of its second. */
export interface TimeAxis {
  frame: Pick<Chart, 'x' | 'bands'>;
  at(place: { iteration: number; second: number }): number;
}

export function timeAxisOf(iterations: IterationView[], seconds: LiveSecond[]): TimeAxis {
  const since = (ms: number): number => Math.round((ms - (iterations[0]?.startedAtMs ?? 0)) / 1000);
  const zeros = iterations.map(({ startedAtMs, warmupMs }) => since(startedAtMs + warmupMs));
  const at: TimeAxis['at'] = ({ iteration, second }) => (zeros[iteration - 1] ?? Number.NaN) + second + 1;
  const [first] = seconds;
  const min = first ? Math.max(0, at(first) - 1) : 0;
  const ends = new Map(seconds.map((second) => [second.iteration, at(second)]));
  const ratesDiffer = iterations.some(({ rate }) => rate !== iterations[0]?.rate);
  const bands = iterations.flatMap((own, place) => {
    const [zero = 0, to] = [zeros[place], ends.get(own.iteration)];
    if (to === undefined) return [];
    const from = Math.max(min, zero);
    // Every second band is shaded, and so the warm-up comes second.
    return [
      { from: Math.min(from, to), to, label: describeLoad(ratesDiffer ? own : { ...own, rate: null }) },
      { from: Math.max(min, since(own.startedAtMs)), to: Math.min(from, to), label: '' },
    ];
  });
  const max = Math.max(min + 10, ...ends.values());
  const label = `Seconds since the run began${seconds.some(({ second }) => second < 0) ? ' (warm-up shaded)' : ''}`;
  return { at, frame: { x: { label, whole: true, min, max }, bands } };
}

interface Timed {
  iteration: number;
  second: number;
  /** How many it covers. */
  seconds?: number;
}

/** No line crosses from one iteration to the next, or over seconds of which nothing is known. */
export function pointsOf<Item extends Timed>(
  items: Item[],
  { at }: TimeAxis,
  of: (item: Item) => number | null,
): Point[] {
  return items.flatMap((item, place): Point[] => {
    const before = items[place - 1];
    const point: Point = [at(item), of(item)];
    if (Number.isNaN(point[0])) return [];
    const follows =
      before?.iteration === item.iteration &&
      item.second - before.second <= Math.max(1, Math.round(item.seconds ?? 1));
    return !before || follows ? [point] : [[at(before) + 0.5, null], point];
  });
}

export function timeCharts(seconds: LiveSecond[], axis: TimeAxis): Chart[] {
  const line = (name: string, of: (figures: SecondFigures) => number | null): Series => ({
    name,
    style: 'line',
    points: pointsOf(seconds, axis, ({ figures }) => figures && of(figures)),
  });
  const errors = { ...line('Failed', (figures) => figures.errors), color: RED };
  const hasErrors = errors.points.some(([, amount]) => amount);
  return [
    {
      title: 'Throughput',
      ...axis.frame,
      y: TPS,
      series: [line('Succeeded', ({ tps }) => tps), ...(hasErrors ? [errors] : [])],
    },
    timeChart({
      title: 'Latency',
      ...axis.frame,
      series: PERCENTILES.map((name) => line(name, (figures) => figures[`${name}Ms`])),
    }),
  ];
}

/** The report's curves, as far as iterations have completed. */
export function loadCharts(iterations: IterationView[]): Chart[] {
  const axis = loadAxisOf(iterations);
  const curves = curvesOf(iterations).slice(0, MAX_SERIES);
  const [first] = curves;
  if (!first || iterations.length < 2) return [];
  const dots = (
    name: string,
    own: IterationView[],
    figure: keyof NonNullable<IterationView['result']>,
  ): Series => ({
    name,
    style: 'dots',
    points: own.map((iteration) => [axis.of(iteration), iteration.result?.[figure] ?? null]),
  });
  const { x } = axis;
  const rates = curves.map((curve) => dots(curve.name || 'Measured', curve.iterations, 'tps'));
  return [
    { title: 'Throughput against load', x, y: TPS, series: rates },
    curves.length > 1
      ? timeChart({
          title: 'p95 latency against load',
          x,
          series: curves.map((curve) => dots(curve.name, curve.iterations, 'p95Ms')),
        })
      : timeChart({
          title: 'Latency against load',
          x,
          series: PERCENTILES.map((name) => dots(name, first.iterations, `${name}Ms`)),
        }),
  ];
}
