// The tables of what the servers were doing.
import { counterLabel } from '@benchyard/charts';
import type { CounterReport, ReportedIteration, RunReport } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text';
import { partTable } from './detail-tables.js';
import { column, type Table, tableOf } from './table.js';

const MAX_LOADS = 5;
const WAITS_SHOWN = 4;
const OTHERS_SHOWN = 8;

type Named = Pick<CounterReport, 'source' | 'group' | 'name' | 'kind'>;

export const counterKey = ({ source, group, name }: Named): string => JSON.stringify([source, group, name]);

/** Spread evenly, from the first to the last. */
export function spread<Item>(items: Item[], limit: number): Item[] {
  const step = Math.max(1, (items.length - 1) / (limit - 1));
  return items.slice(0, limit).map((_, index) => items[Math.round(index * step)] as Item);
}

/** Each counter once, by its highest mean. */
export function largestCounters(iterations: ReportedIteration[]): CounterReport[] {
  const largestFirst = iterations.flatMap(({ counters }) => counters).sort((a, b) => b.mean - a.mean);
  // A key keeps the place of its first entry.
  return [...new Map(largestFirst.map((counter) => [counterKey(counter), counter])).values()];
}

/** Source by source: the few that say most. */
function chooseCounters({ servers }: RunReport, iterations: ReportedIteration[]): CounterReport[] {
  const distinct = largestCounters(iterations);
  const sources = new Set([...servers.map(({ name }) => name), ...distinct.map(({ source }) => source)]);
  return [...sources].flatMap((source) => {
    const own = (group: CounterReport['group']): CounterReport[] =>
      distinct.filter((counter) => counter.source === source && counter.group === group);
    const headlines = servers.find(({ name }) => name === source)?.headlines ?? [];
    return [
      ...headlines.flatMap((headline) => own('server').filter(({ name }) => name === headline)),
      ...own('wait').slice(0, WAITS_SHOWN),
      ...own('host')
        .filter(({ name }) => name.includes('_percent'))
        .slice(0, WAITS_SHOWN),
      ...[...own('sql'), ...own('prometheus')].slice(0, OTHERS_SHOWN),
    ];
  });
}

export function meanIn({ counters }: ReportedIteration, counter: CounterReport): number | null {
  // A counter that never moved is not listed, but its group is, unless that could not be read.
  const wasRead = counter.group !== 'sql' && counters.some(({ source }) => source === counter.source);
  return counters.find((own) => counterKey(own) === counterKey(counter))?.mean ?? (wasRead ? 0 : null);
}

/** With a column for each of a few loads. */
export function mainCounterTable(run: RunReport): Table {
  // A part of a standard test that is over within a second would show totals that had no time to move.
  const lasting = run.iterations.filter(({ test, seconds }) => !test || seconds >= 1);
  const sampled = lasting.length > 0 ? lasting : run.iterations;
  const iterations = spread(sampled, MAX_LOADS);
  const counters = chooseCounters(run, iterations);
  const hasSources = new Set(counters.map(({ source }) => source)).size > 1;
  const note =
    sampled.length > MAX_LOADS
      ? `${MAX_LOADS} of ${run.iterations.length} loads. "--table counters" has all.`
      : undefined;
  const loads = iterations.map((iteration) => {
    const { users, rate, transaction, test } = iteration;
    const heading = rate ? `${rate.toLocaleString('en-US')}/s` : describeLoad({ users, rate, transaction });
    return [
      `load_${iteration.iteration}`,
      column<CounterReport>(test ?? heading, 'rate', (counter) => meanIn(iteration, counter)),
    ];
  });
  return tableOf({ name: 'counters', title: 'The main counters', note }, counters, {
    source: column<CounterReport>('Source', 'text', ({ source }) => source, hasSources ? 'always' : 'data'),
    counter: column<CounterReport>('Counter (mean)', 'text', counterLabel),
    ...Object.fromEntries(loads),
  });
}

export function counterTable(run: RunReport): Table {
  return partTable({ name: 'counters', title: 'All counters' }, run, ({ counters }) => counters, {
    source: column('Source', 'text', ({ source }) => source),
    group: column('Group', 'text', ({ group }) => group),
    name: column('Counter', 'text', ({ name }) => name),
    kind: column('Kind', 'text', ({ kind }) => kind),
    mean: column('Mean', 'rate', ({ mean }) => mean),
    max: column('Max', 'rate', ({ max }) => max),
  });
}

export function topStatementTable(run: RunReport, heading = 'Statement'): Table {
  return partTable(
    { name: 'top-statements', title: "The server's top statements" },
    run,
    ({ topStatements }) => topStatements,
    {
      statement: column(heading, 'code', ({ text }) => text),
      node: column('Node', 'count', ({ node }) => node, run.servers.length > 1 ? 'always' : 'data'),
      calls: column('Calls', 'count', ({ calls }) => calls),
      mean_ms: column('Mean ms', 'ms', ({ totalMs, calls }) => totalMs / calls),
      total_ms: column('Total ms', 'ms', ({ totalMs }) => totalMs, 'data'),
      rows: column('Rows', 'count', ({ rows }) => rows, 'data'),
    },
  );
}

/** Of the last iteration that has any, since each keeps only its own longest. */
export function lastStatementTable(run: RunReport): Table {
  const iterations = run.iterations.filter(({ topStatements }) => topStatements.length > 0).slice(-1);
  return topStatementTable({ ...run, iterations }, `Top statements with ${iterations.map(describeLoad)}`);
}

export function settingTable({ servers }: RunReport): Table {
  const rows = servers.flatMap(({ name: node, settings }) =>
    Object.entries(settings)
      .sort(([a], [b]) => a.localeCompare(b, 'en'))
      .map(([name, value]) => ({ node, name, value })),
  );
  return tableOf({ name: 'settings', title: 'Server settings' }, rows, {
    node: column('Node', 'text', ({ node }) => node, servers.length > 1 ? 'always' : 'data'),
    name: column('Setting', 'text', ({ name }) => name),
    value: column('Value', 'code', ({ value }) => value),
  });
}
