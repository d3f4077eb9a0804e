export type Labels = Record<string, string>;

export interface Sample {
  labels: Labels;
  value: number;
}

/** Plain data, so that a process can send its own to a supervisor, and nothing is loaded until a scrape. */
export interface Metric {
  name: string;
  help: string;
  type: 'counter' | 'gauge';
  values: Sample[];
}

const metricOf =
  (type: Metric['type']) =>
  (name: string, help: string, value: number | Sample[]): Metric => ({
    name,
    help,
    type,
    values: typeof value === 'number' ? [{ labels: {}, value }] : value,
  });

/** Its name ends in `_total`. */
export const counter = metricOf('counter');
export const gauge = metricOf('gauge');

/** One sample for each key, as in `byLabel('state', { idle: 3, busy: 1 })`. */
export const byLabel = (label: string, values: Record<string, number>): Sample[] =>
  Object.entries(values).map(([key, value]) => ({ labels: { [label]: key }, value }));

/** Tells one process's metrics from another's. */
export const withLabels = (metrics: Metric[], labels: Labels): Metric[] =>
  metrics.map((metric) => ({
    ...metric,
    values: metric.values.map((sample) => ({ ...sample, labels: { ...sample.labels, ...labels } })),
  }));

/** Prometheus's text. Metrics of one name are joined, and samples with equal labels added up. */
export async function formatMetrics(metrics: Metric[]): Promise<string> {
  const { AggregatorRegistry } = await import('prom-client');
  return AggregatorRegistry.aggregate([
    metrics.map((metric) => ({ ...metric, aggregator: 'sum' })),
  ]).metrics();
}
