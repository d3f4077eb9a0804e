// Figures against load, and the spread of the times.
import {
  type Chart,
  type Curve,
  curvesOf,
  type LoadAxis,
  loadAxisOf,
  MAX_SERIES,
  type Point,
  type Series,
  TPS,
  timeChart,
} from '@benchyard/charts';
import type { IterationReport, ReportedIteration, RunReport } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text';
import { throughputAt } from '../analysis/scalability.js';
import { spread } from './server-tables.js';
import { replayedStatements, transactionNames } from './workload-tables.js';

const MODEL_STEPS = 60;
const MAX_BARS = 12;

export function seriesOf(
  { name, iterations }: Curve<ReportedIteration>,
  axis: LoadAxis,
  of: (iteration: ReportedIteration) => number | null | undefined,
): Series {
  return {
    name,
    style: 'dots',
    points: iterations.map((iteration) => [axis.of(iteration), of(iteration) ?? null]),
  };
}

export function limited<Item>(items: Item[], what: string): { shown: Item[]; note?: string } {
  return {
    shown: items.slice(0, MAX_SERIES),
    note:
      items.length > MAX_SERIES ? `${MAX_SERIES} of ${items.length} ${what}. The table has all.` : undefined,
  };
}

export function loadCharts({ iterations, scalability, goal }: RunReport): Chart[] {
  const axis = loadAxisOf(iterations);
  const { shown: curves, note } = limited(curvesOf(iterations), 'curves');
  const [first] = curves;
  if (!first || curves.every((curve) => curve.iterations.length < 2)) return [];
  const models = curves.flatMap(({ iterations: own, name }, color): Series[] => {
    const fit = scalability.find(({ transaction }) => transaction === own[0]?.transaction);
    const [least = 1, most = 1] = [own[0]?.users, own.at(-1)?.users];
    if (!fit) return [];
    const loads = Array.from(
      { length: MODEL_STEPS + 1 },
      (_, step) => least * (most / least) ** (step / MODEL_STEPS),
    );
    const points = loads.map((users): Point => [users, throughputAt(fit, users)]);
    return [{ name: `${name && `${name}: `}Universal Scalability Law`, style: 'model', color, points }];
  });
  const knee = curves.length === 1 ? scalability[0]?.kneeUsers : null;
  const isWithin =
    knee && knee >= (first.iterations[0]?.users ?? 0) && knee <= (first.iterations.at(-1)?.users ?? 0);
  const times =
    curves.length > 1
      ? curves.map((curve) => seriesOf(curve, axis, ({ latencyMs }) => latencyMs.p95))
      : (['mean', 'p50', 'p95', 'p99'] as const).map((name) =>
          seriesOf({ ...first, name }, axis, ({ latencyMs }) => latencyMs[name]),
        );
  const measured = curves.map((curve) =>
    seriesOf({ ...curve, name: curve.name || 'Measured' }, axis, ({ tps }) => tps),
  );
  const { x } = axis;
  const answer = iterations.find(({ iteration }) => iteration === goal?.iteration);
  return [
    {
      title: 'Throughput against load',
      note,
      x,
      y: TPS,
      series: [...measured, ...models],
      marks: isWithin ? [{ at: knee, label: 'knee' }] : [],
    },
    timeChart({
      title: `${curves.length > 1 ? 'p95 latency' : 'Latency'} against load`,
      x,
      series: times,
      marks: answer ? [{ at: axis.of(answer), label: 'goal met' }] : [],
    }),
  ];
}

export function barChart(
  title: string,
  categories: string[],
  bars: [name: string, of: (place: number) => number | null | undefined][],
): Chart {
  const series = bars.map(
    ([name, of]): Series => ({
      name,
      style: 'bars',
      points: categories.map((_, place) => [place, of(place) ?? null]),
    }),
  );
  // Bars stand on 0, which a logarithm does not have.
  return { title, wide: true, x: { label: '', categories }, y: { label: 'ms' }, series };
}

export const figuresOf = (
  { byTransaction }: IterationReport,
  name?: string,
): IterationReport['byTransaction'][number] | undefined => byTransaction.find((own) => own.name === name);

export function transactionCharts(run: RunReport): Chart[] {
  const { iterations } = run;
  const names = transactionNames(iterations);
  if (iterations.some(({ test }) => test))
    return [
      barChart(
        'Mean time of each query',
        names,
        iterations.map((own) => [
          describeLoad(own),
          (place) => figuresOf(own, names[place])?.transactionMs.mean,
        ]),
      ),
    ];
  if (iterations.some(({ replay }) => replay)) {
    const statements = replayedStatements(run).slice(0, MAX_BARS);
    return [
      barChart(
        'Mean time of the first statements of the table',
        statements.map(({ id }) => id ?? 'others'),
        [
          ['Captured', (place) => statements[place]?.capturedMs],
          ['Replayed', (place) => statements[place]?.replayedMs],
        ],
      ),
    ];
  }
  const [curve, ...others] = curvesOf(iterations);
  // With several curves, each transaction has its own already, or the table must tell.
  if (!curve || others.length > 0 || names.length < 2) return [];
  const [only, next] = curve.iterations as [ReportedIteration, ReportedIteration?];
  if (!next)
    return names.length > MAX_BARS
      ? []
      : [
          barChart(
            'Latency of each transaction',
            names,
            (['p50', 'p95', 'p99'] as const).map((name) => [
              name,
              (place) => figuresOf(only, names[place])?.latencyMs[name],
            ]),
          ),
        ];
  const axis = loadAxisOf(iterations);
  const { shown, note } = limited(names, 'transactions');
  const each = (of: (figures?: ReturnType<typeof figuresOf>) => number | null | undefined): Series[] =>
    shown.map((name) => seriesOf({ ...curve, name }, axis, (iteration) => of(figuresOf(iteration, name))));
  const { x } = axis;
  return [
    { title: 'Throughput of each transaction', note, x, y: TPS, series: each((own) => own?.tps) },
    timeChart({ title: 'p95 latency of each transaction', x, series: each((own) => own?.latencyMs.p95) }),
  ];
}

export function percentileChart(curves: [name: string, ReportedIteration][]): Chart {
  const percentiles = [
    ...new Set(curves.flatMap(([, { latencyCurve }]) => latencyCurve.map(({ percentile }) => percentile))),
  ].sort((a, b) => a - b);
  const categories = percentiles.map((percentile) =>
    percentile === 0 ? 'min' : percentile === 100 ? 'max' : String(percentile),
  );
  const series = curves.map(
    ([name, { latencyCurve }]): Series => ({
      name,
      style: 'dots',
      points: latencyCurve.map(({ percentile, ms }) => [percentiles.indexOf(percentile), ms]),
    }),
  );
  return timeChart({
    title: 'Latency by percentile',
    wide: true,
    x: { label: 'Percentile', categories },
    series,
  });
}

export const runPercentileChart = ({ iterations }: RunReport): Chart =>
  percentileChart(spread(iterations, MAX_SERIES).map((iteration) => [describeLoad(iteration), iteration]));
