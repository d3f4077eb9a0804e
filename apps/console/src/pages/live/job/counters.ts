import { type Chart, counterLabel, MAX_SERIES, type Series } from '@benchyard/charts';
import type { CounterGroup } from '@benchyard/contracts';
import { pointsOf, type TimeAxis } from './charts';
import { probeOf, type Sample } from './heard';

export const GROUPS: Record<CounterGroup, string> = {
  server: 'Server',
  wait: 'Waits',
  host: "The database's host",
  sql: "The job's own SQL",
  prometheus: 'Prometheus',
  agent: 'Agents',
};

const USUAL_HEADLINES = 3;
const AGENTS_BUSY = 'agent:busy_percent';

export interface Counter {
  /** As it stands in the address. */
  key: string;
  group: CounterGroup;
  name: string;
  label: string;
}

/** All that have been named, by key. */
export function countersOf(samples: Sample[]): Map<string, Counter> {
  const counters = new Map<string, Counter>();
  for (const { group, kind, names } of samples)
    for (const name of names) {
      const key = `${group}:${name}`;
      if (!counters.has(key))
        counters.set(key, { key, group, name, label: counterLabel({ group, name, kind }) });
    }
  return counters;
}

/** In the order in which they first moved, so that no chart gives way to a later one. */
export const usualKeys = (counters: Map<string, Counter>, headlines: string[]): string[] => [
  ...[...counters.values()]
    .filter(({ group, name }) => group === 'server' && headlines.includes(name))
    .slice(0, USUAL_HEADLINES)
    .map(({ key }) => key),
  AGENTS_BUSY,
];

/** A line for each source. A sample that does not name the counter says that it was 0. */
export function counterChart({ key, group, name, label }: Counter, samples: Sample[], axis: TimeAxis): Chart {
  const ofGroup = samples.filter((sample) => sample.group === group);
  const probes = new Map(
    ofGroup.filter(({ names }) => names.includes(name)).map((own) => [own.source, probeOf(own)]),
  );
  const series = [...probes]
    .sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }))
    .map(([source, probe]): Series => {
      const own = ofGroup.filter((sample) => probeOf(sample) === probe);
      return {
        name: source,
        style: 'line',
        points: pointsOf(own, axis, ({ names, values }) => values[names.indexOf(name)] ?? 0),
      };
    });
  const notes = [
    series.length > MAX_SERIES && `${MAX_SERIES} of ${series.length} sources.`,
    key === AGENTS_BUSY && 'Near 100%, the agent limits the load and not the database.',
  ];
  return {
    title: key === AGENTS_BUSY ? 'How busy the agents are' : label,
    note: notes.filter(Boolean).join(' '),
    ...axis.frame,
    y: { label: name.includes('_percent') ? '%' : '' },
    series: series.slice(0, MAX_SERIES),
  };
}
