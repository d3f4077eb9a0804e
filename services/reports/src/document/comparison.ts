import { type Chart, curvesOf, loadAxisOf, type Series, TPS, timeChart } from '@benchyard/charts';
import type { Comparison, Difference, ReportedIteration, RunReport } from '@benchyard/contracts';
import { describeLoad, formatShare } from '@benchyard/text';
import { loadsOf, some } from '../compare/matching.js';
import { describeDifference } from '../compare/words.js';
import * as changes from './comparison-tables.js';
import type { Case, Document } from './document.js';
import { barChart, figuresOf, limited, percentileChart, seriesOf } from './load-charts.js';
import { findingTable } from './run.js';
import { firstRows, type Table } from './table.js';
import { TimeAxis } from './time-charts.js';
import { transactionNames } from './workload-tables.js';

const BRIEF_ROWS = { transactions: 30, settings: 20, others: 8 };
const LEVELS = { better: 'good', worse: 'problem', 'not distinguishable': 'fact' } as const;

const labelOf = ({ id, name, tags }: RunReport, place: number): string =>
  `${place === 0 ? 'Base ' : ''}${id} (${[name, ...tags.slice(0, 3)].join(', ')})`;

function curveCharts(runs: RunReport[]): Chart[] {
  const axis = loadAxisOf(runs.flatMap(({ iterations }) => iterations));
  const { shown, note } = limited(
    runs.flatMap((run, place) =>
      curvesOf(run.iterations, axis).map((curve) => ({
        ...curve,
        name: [labelOf(run, place), curve.name].filter(Boolean).join(': '),
      })),
    ),
    'curves',
  );
  if (shown.every(({ iterations }) => iterations.length < 2)) return [];
  const { x } = axis;
  return [
    {
      title: 'Throughput against load',
      note,
      x,
      y: TPS,
      series: shown.map((curve) => seriesOf(curve, axis, ({ tps }) => tps)),
    },
    timeChart({
      title: 'p95 latency against load',
      x,
      series: shown.map((curve) => seriesOf(curve, axis, ({ latencyMs }) => latencyMs.p95)),
    }),
  ];
}

/** Of the base's highest load that the others have too, or of a standard test's first part. */
function chartsOfOneLoad(runs: RunReport[]): Chart[] {
  const loads = runs.map(loadsOf);
  const sharing = (own: ReportedIteration): number =>
    loads.filter((known) => known.has(describeLoad(own))).length;
  const [chosen] = [...(loads[0]?.values() ?? [])].sort(
    (a, b) =>
      sharing(b) - sharing(a) ||
      (a.test ? a.iteration - b.iteration : (b.rate ?? 0) - (a.rate ?? 0) || b.users - a.users),
  );
  if (!chosen) return [];
  const load = describeLoad(chosen);
  const named = runs.flatMap((run, place): [string, ReportedIteration][] => {
    const own = loads[place]?.get(load);
    return own ? [[labelOf(run, place), own]] : [];
  });
  const names = transactionNames([chosen]);
  if (chosen.test)
    return [
      barChart(
        `Mean time of each query, with ${load}`,
        names,
        named.map(([label, own]) => [label, (place) => figuresOf(own, names[place])?.latencyMs.mean]),
      ),
    ];
  const axes = named.map(([label, own]) => ({ label, axis: new TimeAxis([own]) }));
  const frame = {
    wide: true,
    x: { label: 'Measured seconds', max: Math.max(...axes.map(({ axis }) => axis.seconds)) },
  };
  const each = (of: (axis: TimeAxis, label: string) => Series): Series[] =>
    axes.map(({ axis, label }) => of(axis, label));
  return [
    {
      title: `Throughput with ${load}`,
      ...frame,
      y: TPS,
      series: each((axis, label) => axis.rate(label, 'transactions')),
    },
    timeChart({
      title: `p95 latency with ${load}`,
      ...frame,
      series: each((axis, label) => axis.series(label, ({ interval }) => interval.p95Ms)),
    }),
    { ...percentileChart(named), title: `Latency by percentile, with ${load}` },
  ];
}

/** Without a share to fail at, whatever is worse fails. */
function casesOf({ comparisons, failOnRegression }: Comparison): Case[] {
  const fails = ({ regression, verdict }: Difference): boolean =>
    failOnRegression === null ? verdict === 'worse' : regression;
  const tell = (differences: Difference[]): string => differences.map(describeDifference).join('\n');
  return comparisons.flatMap(({ runId, differences, findings }) => [
    ...[...new Set(differences.map(({ load }) => load))].map((load) => {
      const own = differences.filter((difference) => difference.load === load);
      return {
        name: `Run ${runId} with ${load}`,
        failure: tell(own.filter(fails)) || undefined,
        output: tell(own.filter(({ transaction }) => transaction === null)),
      };
    }),
    ...findings
      .filter(({ kind }) => kind === 'unfinished')
      .map(({ text }) => ({ name: `Run ${runId} completes`, failure: text })),
  ]);
}

export function comparisonDocument(comparison: Comparison): Document {
  const { runs, comparisons, verdict, failOnRegression, regression } = comparison;
  const findings = [
    ...new Map(comparisons.flatMap((own) => own.findings).map((finding) => [finding.text, finding])).values(),
  ];
  // The users beside a test's queries are its load.
  const backgrounds = new Map(runs[0]?.iterations.map((own) => [describeLoad(own), own.background]));
  const isOfLoad = ({ load, transaction }: Difference): boolean =>
    transaction === null || transaction === backgrounds.get(load);
  const ofLoads = changes.differenceTable(comparison, 'Each load', isOfLoad);
  const ofTransactions = (title: string, keep: (own: Difference) => boolean): Table => ({
    ...changes.differenceTable(comparison, title, (own) => !isOfLoad(own) && keep(own)),
    note: undefined,
  });
  const runTable = changes.runTable(comparison);
  const settings = changes.settingChangeTable(comparison);
  const others = [
    changes.counterChangeTable(comparison, 'waits'),
    changes.counterChangeTable(comparison, 'counters'),
    changes.statementChangeTable(comparison),
  ];
  const isTest = Boolean(runs[0]?.iterations.some(({ test }) => test));
  const changed = ofTransactions(
    isTest ? 'Each query' : 'Transactions that changed',
    (own) => isTest || own.verdict !== 'not distinguishable',
  );
  const gate = regression
    ? 'failed'
    : `no regression of ${formatShare(failOnRegression ?? 0)} or more was shown`;
  return {
    title: `Comparison of ${some(runs.map(({ name }) => name))}`,
    outcome: { word: verdict, level: LEVELS[verdict] },
    facts: failOnRegression === null ? [] : [['Regression check', gate]],
    findings,
    tables: [changes.differenceTable(comparison), runTable, settings, ...others, findingTable(findings)],
    brief: [
      runTable,
      ofLoads,
      firstRows(changed, BRIEF_ROWS.transactions),
      firstRows(settings, BRIEF_ROWS.settings),
      ...others.map((table) => firstRows(table, BRIEF_ROWS.others)),
    ],
    sections: () => [
      { title: 'Load', blocks: [runTable, ...curveCharts(runs), ofLoads, ...chartsOfOneLoad(runs)] },
      {
        title: 'Transactions',
        blocks: [changed],
        folded: isTest ? [] : [ofTransactions('Every transaction', () => true)],
      },
      { title: 'What else changed', blocks: [settings, ...others] },
    ],
    cases: casesOf(comparison),
    notes: [...new Set(runs.flatMap(({ notes }) => notes))],
  };
}
