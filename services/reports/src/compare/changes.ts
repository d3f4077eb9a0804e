// What differs between two runs beside their figures, and so may explain them. No interval is given for these.

import type {
  CounterChange,
  ReportedIteration,
  RunReport,
  SettingChange,
  StatementChange,
} from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text';
import { isApart } from '../analysis/statistics.js';
import type { Pair } from './matching.js';

/** A counter or a statement's time that changed by less is not listed. */
const NOTICEABLE = 1.2;
/** Fewer waiting sessions than this, or fewer events in a whole iteration, are chance. */
const FEWEST = { sessions: 0.1, events: 20 };
const MAX_FOR_A_LOAD = 15;

function changedBetween(of: string, base: Map<string, string>, other: Map<string, string>): SettingChange[] {
  return [...new Set([...base.keys(), ...other.keys()])]
    .map((name) => ({ of, name, base: base.get(name) ?? null, value: other.get(name) ?? null }))
    .filter((change) => change.base !== change.value);
}

function flatten(value: unknown, path: string): [string, string][] {
  if (value === null || value === undefined) return [];
  if (typeof value !== 'object') return [[path, String(value)]];
  if (Array.isArray(value) && value.every((item) => typeof item !== 'object'))
    return [[path, value.join(', ')]];
  return Object.entries(value).flatMap(([key, child]) => flatten(child, path ? `${path}.${key}` : key));
}

/** Of the steps, only the run's own: two runs may be steps of one job. */
function jobOf({ job, target, scale, options, iterations }: RunReport): Map<string, string> {
  const { steps, name: _, tags: __, ...rest } = job?.document ?? {};
  const [step] = Object.values((steps as object[] | undefined)?.[(job?.step ?? 0) - 1] ?? {});
  const agents = Math.max(0, ...iterations.map((iteration) => iteration.agents.length));
  return new Map(flatten({ ...rest, target, scale, options, agents, step: { ...step, name: null } }, ''));
}

export function settingChanges(base: RunReport, other: RunReport): SettingChange[] {
  const versionOf = ({ job }: RunReport): Map<string, string> =>
    new Map(job ? [['version', job.benchyardVersion]] : []);
  const ofServers = base.servers.flatMap((server) => {
    const twin = other.servers.find(({ node }) => node === server.node);
    if (!twin) return [];
    // Settings that one run could not read have not all changed.
    const bothRead = [server, twin].every(({ settings }) => Object.keys(settings).length > 0);
    const [before, after] = [server, twin].map(
      ({ version, settings }) =>
        new Map([['version', version], ...Object.entries(bothRead ? settings : {}).sort()]),
    );
    return changedBetween(`node ${server.node}`, before as Map<string, string>, after as Map<string, string>);
  });
  return [
    ...ofServers,
    ...changedBetween('job', jobOf(base), jobOf(other)),
    ...changedBetween('Benchyard', versionOf(base), versionOf(other)),
  ];
}

/** Two servers have different addresses, so a source is known by its place. */
function countersOf({ servers }: RunReport, iteration: ReportedIteration, twin: ReportedIteration) {
  const endpointsOf = ({ counters }: ReportedIteration): string[] =>
    [
      ...new Set(
        counters
          .filter(({ group }) => group === 'host' || group === 'prometheus')
          .map(({ source }) => source),
      ),
    ].sort();
  const shared = endpointsOf(twin);
  const own = endpointsOf(iteration).filter((source) => !shared.includes(source));
  const placeOf = (source: string): string => {
    const node = servers.find(({ name }) => name === source)?.node;
    return node ? `node ${node}` : own.includes(source) ? `endpoint ${own.indexOf(source) + 1}` : source;
  };
  return iteration.counters
    .filter(({ group, name }) => group !== 'agent' && !/uptime/i.test(name))
    .map(({ source, group, name, kind, mean }) => {
      const isRate = kind === 'rate' && group !== 'wait' && iteration.tps > 0 && twin.tps > 0;
      const isChance = isRate
        ? mean * iteration.seconds < FEWEST.events
        : group === 'wait' && mean < FEWEST.sessions;
      const unit: CounterChange['unit'] = isRate ? 'per transaction' : 'level';
      return {
        source: placeOf(source),
        group,
        name,
        unit,
        mean,
        value: isRate ? mean / iteration.tps : mean,
        isChance,
      };
    });
}

function countersChangedIn(runs: [RunReport, RunReport], [base, other]: Pair): CounterChange[] {
  const sides = [countersOf(runs[0], base, other), countersOf(runs[1], other, base)];
  const keyOf = ({ source, group, name }: Pick<CounterChange, 'source' | 'group' | 'name'>): string =>
    `${source} ${group} ${name}`;
  const [before, after] = sides.map((side) => new Map(side.map((counter) => [keyOf(counter), counter])));
  const headlines = runs.flatMap(({ servers }) => servers.flatMap((server) => server.headlines));
  // A server lists no counter that stayed at 0. Absence means 0 only where both runs could read it.
  const wasRead = (source: string, group: string): boolean =>
    sides.every((side) =>
      side.some((own) => own.source === source && own.group === (group === 'wait' ? 'server' : group)),
    );
  const weightOf = ({ group, name, base: a, value: b }: CounterChange): number =>
    group === 'wait'
      ? Math.abs(a - b)
      : Number(headlines.includes(name)) + Math.abs(a - b) / (Math.abs(a) + Math.abs(b));
  return [...new Map(sides.flat().map((counter) => [keyOf(counter), counter]))]
    .flatMap(([key, { source, group, name, unit }]): CounterChange[] => {
      const [a, b] = [before?.get(key), after?.get(key)];
      const isKnown = (a && b) || (group !== 'sql' && group !== 'prometheus' && wasRead(source, group));
      // What goes on at the same pace whatever the load, such as a clock, has not changed either.
      const hasChanged =
        isApart(a?.value ?? 0, b?.value ?? 0, NOTICEABLE) &&
        Math.abs((b?.mean ?? 0) / (a?.mean ?? 0) - 1) > 0.02;
      // A wait is mostly a count of the sessions that were seen in it, once a second.
      const [seen = 0, seenNow = 0] = [a, b].map(
        (own) => (own?.mean ?? 0) * Math.min(base.seconds, other.seconds),
      );
      if (group === 'wait' && Math.abs(seen - seenNow) < 3 * Math.sqrt(seen + seenNow)) return [];
      return isKnown && hasChanged && !((a?.isChance ?? true) && (b?.isChance ?? true))
        ? [{ load: describeLoad(base), source, group, name, unit, base: a?.value ?? 0, value: b?.value ?? 0 }]
        : [];
    })
    .sort((a, b) => weightOf(b) - weightOf(a));
}

export function counterChanges(
  runs: [RunReport, RunReport],
  pairs: Pair[],
): Record<'counters' | 'waits', CounterChange[]> {
  const byLoad = pairs.map((pair) => countersChangedIn(runs, pair));
  const only = (isWait: boolean): CounterChange[] =>
    byLoad.flatMap((changes) =>
      changes.filter(({ group }) => (group === 'wait') === isWait).slice(0, MAX_FOR_A_LOAD),
    );
  return { counters: only(false), waits: only(true) };
}

/** All nodes together. */
function statementsOf({ topStatements }: ReportedIteration): Map<string, { calls: number; totalMs: number }> {
  const totals = new Map<string, { calls: number; totalMs: number }>();
  for (const { text, calls, totalMs } of topStatements) {
    const earlier = totals.get(text);
    totals.set(text, { calls: calls + (earlier?.calls ?? 0), totalMs: totalMs + (earlier?.totalMs ?? 0) });
  }
  return totals;
}

export function statementChanges([base, other]: Pair): StatementChange[] {
  const [before, after] = [statementsOf(base), statementsOf(other)];
  if (before.size === 0 || after.size === 0) return [];
  const shareIn = (side: typeof before, text: string): number =>
    (side.get(text)?.totalMs ?? 0) / [...side.values()].reduce((sum, { totalMs }) => sum + totalMs, 0) || 0;
  const weightOf = (text: string): number => Math.max(shareIn(before, text), shareIn(after, text));
  const addedMs = (text: string): number => {
    const [a, b] = [before.get(text), after.get(text)];
    return a && b ? Math.abs(b.totalMs - (a.totalMs * b.calls) / a.calls) : ((a ?? b)?.totalMs ?? 0);
  };
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((text) => weightOf(text) >= 0.01)
    .sort((a, b) => addedMs(b) - addedMs(a))
    .map((text) => {
      const [a, b] = [before.get(text), after.get(text)];
      const [baseMeanMs = null, meanMs = null] = [a, b].map((own) => own && own.totalMs / own.calls);
      return {
        load: describeLoad(base),
        text,
        baseCalls: a?.calls ?? null,
        calls: b?.calls ?? null,
        baseMeanMs,
        meanMs,
      };
    })
    .filter(
      ({ baseMeanMs, meanMs }) =>
        baseMeanMs === null || meanMs === null || isApart(baseMeanMs, meanMs, NOTICEABLE),
    );
}
