// How throughput grows with the nodes, from one job for each size of a cluster. Pure.
import { type Chart, curvesOf, loadAxisOf, MAX_SERIES, type Point, TPS } from '@benchyard/charts';
import type { IterationView, JobView } from '@benchyard/contracts';
import { count } from '@benchyard/text/words';

export interface Size {
  job: JobView;
  nodes: number;
  /** Those that completed. */
  iterations: IterationView[];
  /** These two are missing until its load has completed, since a part of it would understate the size. */
  best?: IterationView;
  runId?: string;
}

export const tpsOf = (iteration?: IterationView): number | null => iteration?.result?.tps ?? null;

export function sizeOf(job: JobView): Size {
  const step = job.steps.find(({ iterations }) => iterations.length > 0);
  const iterations = curvesOf(step?.iterations ?? []).flatMap((curve) => curve.iterations);
  const size = { job, iterations, nodes: job.target.split(/, (?=[a-z]+:)/).length };
  if (step?.status !== 'completed') return size;
  const [best] = iterations.toSorted((a, b) => (tpsOf(b) ?? 0) - (tpsOf(a) ?? 0));
  return { ...size, best, runId: step.runId ?? undefined };
}

/** `sizes` rise. */
export function scalingCharts(sizes: Size[]): Chart[] {
  const measured = sizes.filter(({ best }) => best);
  const [first] = measured;
  if (!first) return [];
  const perNode = (tpsOf(first.best) ?? 0) / first.nodes;
  const byNodes = (of: (size: Size) => number | null): Point[] =>
    measured.map((size) => [size.nodes, of(size)]);
  const axis = loadAxisOf(measured.flatMap(({ iterations }) => iterations));
  const curves = measured.flatMap(({ nodes, iterations }) =>
    curvesOf(iterations, axis).map((curve) => ({
      name: [count(nodes, 'node'), curve.name].filter(Boolean).join(', '),
      style: 'dots' as const,
      points: curve.iterations.map((own): Point => [axis.of(own), tpsOf(own)]),
    })),
  );
  return [
    {
      title: 'Highest throughput against nodes',
      x: { label: 'Nodes', whole: true },
      y: TPS,
      series: [
        { name: 'Measured', style: 'dots', points: byNodes(({ best }) => tpsOf(best)) },
        { name: 'In proportion', style: 'model', points: byNodes(({ nodes }) => nodes * perNode) },
      ],
    },
    { title: 'Throughput against load', x: axis.x, y: TPS, series: curves.slice(0, MAX_SERIES) },
  ];
}
