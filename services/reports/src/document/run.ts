import { benchmarks } from '@benchyard/benchmarks';
import type { Finding, Listing, ReplayReport, RunReport } from '@benchyard/contracts';
import { count, describeLoad, formatMs, formatRate } from '@benchyard/text';
import { stringify } from 'yaml';
import * as details from './detail-tables.js';
import type { Case, Document, Section } from './document.js';
import * as figures from './figure-tables.js';
import { loadCharts, runPercentileChart, transactionCharts } from './load-charts.js';
import * as server from './server-tables.js';
import { column, firstRows, type Table, tableOf } from './table.js';
import { counterCharts, timelineCharts } from './time-charts.js';
import { metricTable, queryTable, statementTable } from './workload-tables.js';

const BRIEF_ROWS = { statements: 15, errors: 10, topStatements: 5, checkpoints: 10 };
const PAGE_ROWS = { slowest: 20, statements: 100, topStatements: 10, folded: 2000 };
const LEVELS = {
  completed: 'good',
  running: 'fact',
  stopped: 'warning',
  incomplete: 'problem',
  failed: 'problem',
} as const;

/** Of a ranking, whose further rows nobody misses. */
const top = (table: Table, limit: number): Table => ({ ...table, rows: table.rows.slice(0, limit) });

function replayFacts({ speed, order, copies, readOnly }: ReplayReport): string[] {
  return [
    speed === null ? 'no waiting' : `speed ${speed}`,
    `${order} order`,
    ...(copies > 1 ? [`${copies} copies`] : []),
    ...(readOnly ? ['read-only'] : []),
  ];
}

function describeTest({ benchmark, kind, scale, options, iterations, seed }: RunReport): string {
  const known = benchmarks.find(({ name }) => name === benchmark);
  const isFlag = (option: string): boolean => !{ ...known?.options, ...known?.runOptions }[option]?.max;
  const agents = new Set(iterations.flatMap((iteration) => iteration.agents.map(({ name }) => name)));
  return [
    benchmark ? `${kind === 'standard' ? 'standard test' : kind} of ${benchmark} at scale ${scale}` : kind,
    ...iterations.flatMap(({ replay }) => (replay ? replayFacts(replay) : [])),
    ...Object.entries(options).map(([name, value]) => (isFlag(name) ? name : `${name} ${value}`)),
    count(agents.size, 'agent'),
    `seed ${seed}`,
  ].join(', ');
}

export const describeTarget = ({ profile, target }: RunReport): string =>
  profile ? `${profile}: ${target}` : target;

/** What follows the product and its number is the build. */
export const describeServers = ({ servers }: RunReport): string =>
  [...new Set(servers.map(({ version }) => version.replace(/ (on|\(|-) ?\S.*/, '')))]
    .filter(Boolean)
    .join(', ');

function factsOf(run: RunReport): Document['facts'] {
  const facts: Document['facts'] = [
    ['Run', run.id],
    ['Started', `${run.startedAt.slice(0, 19).replace('T', ' ')} UTC`],
    ['Target', describeTarget(run)],
    ['Server', describeServers(run)],
    ['Test', describeTest(run)],
    ['Tags', run.tags.join(', ')],
    ['Comment', run.comment ?? ''],
  ];
  return facts.filter(([, value]) => value !== '');
}

export function findingTable(findings: Finding[]): Table {
  return tableOf({ name: 'findings', title: 'Findings' }, findings, {
    level: column('Level', 'text', ({ level }) => level),
    kind: column('Kind', 'text', ({ kind }) => kind),
    text: column('Finding', 'text', ({ text }) => text),
  });
}

function recipeOf({ job, seed, servers }: RunReport): Listing {
  const facts = [
    job &&
      `Step ${job.step} of this job made the run, on Benchyard ${job.benchyardVersion}, with seed ${seed}.`,
    ...servers.map(({ name, version }) => version && `${name} was ${version}.`),
    'Passwords, secret variables and the content of the files that it names are left out.',
  ];
  return {
    title: 'The job',
    note: facts.filter(Boolean).join(' '),
    code: job ? stringify(job.document, { lineWidth: 0 }) : '',
  };
}

function casesOf({ status, message, iterations, thresholds }: RunReport): Case[] {
  return [
    {
      name: 'The run completes',
      failure: status === 'completed' ? undefined : (message ?? `Its status is ${status}.`),
    },
    ...iterations.map((own) => ({
      name: `Load ${own.iteration}: ${describeLoad(own)}`,
      seconds: own.seconds,
      failure: own.status === 'completed' ? undefined : `Its status is ${own.status}.`,
      output: `${formatRate(own.tps)} tps, ${own.transactions > 0 ? `p95 ${formatMs(own.latencyMs.p95)} ms, ` : ''}${count(own.errors, 'error')}`,
    })),
    ...thresholds.map(({ condition, passed, detail }) => ({
      name: condition,
      ...(passed ? { output: detail } : { failure: detail }),
    })),
  ];
}

export function runDocument(run: RunReport): Document {
  const tables = {
    loads: figures.loadTable(run),
    transactions: figures.transactionTable(run),
    metrics: metricTable(run),
    queries: queryTable(run),
    statements: statementTable(run),
    thresholds: details.thresholdTable(run),
    times: figures.timeTable(run),
    volume: figures.volumeTable(run),
    percentiles: details.percentileTable(run),
    timeline: details.timelineTable(run),
    errors: figures.errorTable(run),
    outages: details.outageTable(run),
    checkpoints: details.checkpointTable(run),
    slowest: details.slowestTable(run),
    nodes: figures.nodeTable(run),
    agents: details.agentTable(run),
    users: details.userTable(run),
    counters: server.counterTable(run),
    topStatements: server.topStatementTable(run),
    settings: server.settingTable(run),
    messages: details.messageTable(run),
    findings: findingTable(run.findings),
  };
  const { loads, metrics, queries, statements, errors } = tables;
  // They would only repeat the table of loads, or of queries or statements.
  const isMix = run.iterations.some(
    ({ byTransaction: own }) => own.length > 1 || own.some(({ steps }) => steps.length > 0),
  );
  const transactions =
    isMix && queries.rows.length + statements.rows.length === 0 ? [tables.transactions] : [];
  const nodes = run.iterations.some(({ byNode }) => byNode.length > 1) ? [tables.nodes] : [];
  const [mainCounters, lastStatements] = [server.mainCounterTable(run), server.lastStatementTable(run)];
  const folded = (...long: Table[]): Table[] => long.map((table) => firstRows(table, PAGE_ROWS.folded));

  const sections = (): Section[] => [
    { title: 'Load', blocks: [...loadCharts(run), loads, metrics, tables.thresholds] },
    {
      title: 'Transactions',
      blocks: [
        ...transactionCharts(run),
        ...transactions,
        queries,
        firstRows(statements, PAGE_ROWS.statements),
      ],
    },
    { title: 'Over time', blocks: [...timelineCharts(run), tables.outages, tables.checkpoints] },
    {
      title: 'Counters and waits',
      blocks: [...counterCharts(run), mainCounters, top(lastStatements, PAGE_ROWS.topStatements)],
      folded: folded(tables.counters),
    },
    {
      title: 'Times',
      blocks: [runPercentileChart(run), tables.times, top(tables.slowest, PAGE_ROWS.slowest), tables.volume],
    },
    { title: 'Errors', blocks: [errors] },
    { title: 'Nodes, agents and users', blocks: [...nodes, tables.agents], folded: folded(tables.users) },
    { title: 'Messages', blocks: [tables.messages] },
    { title: 'To repeat the run', blocks: [recipeOf(run)], folded: [tables.settings] },
  ];
  return {
    title: run.name,
    outcome: { word: run.status, level: LEVELS[run.status] },
    facts: factsOf(run),
    findings: run.findings,
    tables: Object.values(tables),
    brief: [
      ...[loads, metrics, ...transactions, queries, firstRows(statements, BRIEF_ROWS.statements), ...nodes],
      firstRows(errors, BRIEF_ROWS.errors),
      mainCounters,
      top(lastStatements, BRIEF_ROWS.topStatements),
      firstRows(tables.checkpoints, BRIEF_ROWS.checkpoints),
      tables.messages,
      tables.thresholds,
    ],
    sections,
    cases: casesOf(run),
    notes: [...new Set(run.servers.flatMap(({ hints }) => hints)), ...run.notes],
  };
}
