// The tables of what the virtual users measured.
import type { Figures, NodeReport, ReportedIteration, RunReport } from '@benchyard/contracts';
import { describeLoad } from '@benchyard/text';
import { errorsOf } from '../analysis/errors.js';
import { type Column, column, type Specs, type Table, tableOf } from './table.js';

export const IN_MS = 'Times are latency in milliseconds.';

export type In<Part> = { iteration: ReportedIteration; part: Part };

export function partsOf<Part>(
  { iterations }: RunReport,
  of: (iteration: ReportedIteration) => Part[],
): In<Part>[] {
  return iterations.flatMap((iteration) => of(iteration).map((part) => ({ iteration, part })));
}

/** A run with one load need not name it in every row. */
export function loadColumns({ iterations }: RunReport): Specs<In<unknown>> {
  return {
    iteration: column('Iteration', 'count', ({ iteration }) => iteration.iteration, 'data'),
    load: column(
      'Load',
      'text',
      ({ iteration }) => describeLoad(iteration),
      iterations.length > 1 ? 'always' : 'data',
    ),
  };
}

const STATISTICS = {
  min: 'Min',
  mean: 'Mean',
  p50: 'p50',
  p90: 'p90',
  p95: 'p95',
  p99: 'p99',
  p999: 'p99.9',
  max: 'Max',
} as const;
const MAIN_STATISTICS = ['mean', 'p50', 'p95', 'p99', 'max'];
const TIMES = {
  latencyMs: 'Latency',
  transactionMs: 'Transaction time',
  responseMs: 'Response time',
  retrievalMs: 'Retrieval time',
} as const;

type Statistic = keyof typeof STATISTICS;

function statistics<Row>(of: (row: Row) => Figures['latencyMs'], shown: string[], time = ''): Specs<Row> {
  return Object.fromEntries(
    Object.entries(STATISTICS).map(([name, heading]) => [
      `${time && `${time}_`}${name}_ms`,
      column<Row>(
        time ? `${heading} ${time}` : heading,
        'ms',
        (row) => of(row)[name as Statistic],
        shown.includes(name) ? 'always' : 'data',
      ),
    ]),
  );
}

function figureColumns({ iterations }: RunReport): Specs<In<NodeReport | Figures>> {
  type Row = In<Partial<Figures> & Omit<Figures, 'dropped'>>;
  const isReplay = iterations.some(({ replay }) => replay);
  const total = (heading: string, figure: keyof Figures, shown: Column['shown']) =>
    column<Row>(heading, 'count', ({ part }) => part[figure] as number | undefined, shown);
  return {
    tps: column(isReplay ? 'Per second' : 'TPS', 'rate', ({ part }) => part.tps),
    ...statistics<Row>(({ part }) => part.latencyMs, MAIN_STATISTICS),
    own_p95_ms: column(
      'Own p95',
      'ms',
      ({ part, iteration }) => (iteration.paced ? part.transactionMs.p95 : null),
      'page',
    ),
    transactions: total(isReplay ? 'Statements' : 'Transactions', 'transactions', 'always'),
    errors: total('Errors', 'errors', 'always'),
    unknown_commits: total('In doubt', 'unknownCommits', 'used'),
    dropped: total('Dropped', 'dropped', 'used'),
    rollbacks: total('Rollbacks', 'rollbacks', 'used'),
    retries: total('Retries', 'retries', 'used'),
    deadlocks: total('Deadlocks', 'deadlocks', 'used'),
    rows: total('Rows', 'rows', 'data'),
    bytes: total('Bytes', 'bytes', 'data'),
    ...statistics<Row>(({ part }) => part.transactionMs, [], 'transaction'),
    ...statistics<Row>(({ part }) => part.responseMs, [], 'response'),
    ...statistics<Row>(({ part }) => part.retrievalMs, [], 'retrieval'),
  };
}

/** True when transactions ran alone, and then together. */
const endsInMix = ({ iterations }: RunReport): boolean =>
  iterations.some(({ transaction }) => transaction) &&
  iterations.some(({ transaction, test }) => !transaction && !test);

export function loadTable(run: RunReport): Table {
  const note = run.iterations.some(({ paced }) => paced)
    ? 'Times are latency in milliseconds, from the planned start. "Own p95" is from the actual start, and so leaves queueing out.'
    : IN_MS;
  return tableOf(
    { name: 'loads', title: 'Loads', note },
    partsOf(run, (iteration) => [iteration]),
    {
      iteration: column('Iteration', 'count', ({ part }) => part.iteration, 'data'),
      test: column('Test', 'text', ({ part }) => part.test, 'used'),
      transaction: column(
        'Transaction',
        'text',
        ({ part }) => part.transaction ?? (endsInMix(run) ? '(mix)' : null),
        'used',
      ),
      users: column(
        run.iterations.some(({ replay }) => replay) ? 'Sessions' : 'Users',
        'count',
        ({ part }) => part.users,
      ),
      rate: column('Rate', 'plain', ({ part }) => part.rate, 'used'),
      ...(figureColumns(run) as Specs<In<ReportedIteration>>),
      seconds: column('Seconds', 'seconds', ({ part }) => part.seconds),
      lost: column('Lost', 'count', ({ part }) => part.lost, 'used'),
      unfinished: column(
        'Status',
        'text',
        ({ part: { status } }) => (status === 'completed' ? '' : status),
        'page',
      ),
      status: column('Status', 'text', ({ part }) => part.status, 'data'),
    },
  );
}

export const byName = (a: string, b: string): number => a.localeCompare(b, 'en', { numeric: true });

export function transactionTable(run: RunReport): Table {
  const rows = partsOf(run, ({ byTransaction }) => byTransaction)
    .sort((a, b) => byName(a.part.name, b.part.name))
    .flatMap(({ iteration, part: whole }) => [
      { iteration, whole, part: whole as Figures, step: '' },
      ...whole.steps.map((part) => ({ iteration, whole, part, step: part.name })),
    ]);
  return tableOf({ name: 'transactions', title: 'Transactions' }, rows, {
    iteration: column('Iteration', 'count', ({ iteration }) => iteration.iteration, 'data'),
    transaction: column('Transaction', 'text', ({ whole }) => whole.name),
    ...(endsInMix(run) && {
      ran: column<(typeof rows)[number]>('Ran', 'text', ({ iteration }) =>
        iteration.transaction ? 'alone' : 'in the mix',
      ),
    }),
    step: column('Step', 'text', ({ step }) => step, 'used'),
    users: column('Users', 'count', ({ whole }) => whole.users),
    rate: column('Total rate', 'plain', ({ iteration }) => iteration.rate, 'used'),
    ...(figureColumns(run) as Specs<(typeof rows)[number]>),
  });
}

export function nodeTable(run: RunReport): Table {
  return tableOf(
    { name: 'nodes', title: 'Nodes' },
    partsOf(run, ({ byNode }) => byNode),
    {
      ...(loadColumns(run) as Specs<In<NodeReport>>),
      node: column('Node', 'text', ({ part }) => part.name),
      users: column('Users', 'count', ({ part }) => part.users),
      ...(figureColumns(run) as Specs<In<NodeReport>>),
    },
  );
}

export function timeTable(run: RunReport): Table {
  const rows = partsOf(run, (iteration) =>
    Object.entries(TIMES).map(([key, name]) => ({ name, times: iteration[key as keyof typeof TIMES] })),
  );
  const note =
    'In milliseconds. Latency counts from the planned start, and transaction time from the actual one. Response time ends at the first byte of each answer, and retrieval time is the rest of it.';
  return tableOf({ name: 'times', title: 'The four times', note }, rows, {
    ...(loadColumns(run) as Specs<(typeof rows)[number]>),
    time: column('Time', 'text', ({ part }) => part.name),
    ...statistics<(typeof rows)[number]>(({ part }) => part.times, Object.keys(STATISTICS)),
  });
}

export function volumeTable(run: RunReport): Table {
  return tableOf(
    { name: 'volume', title: 'Rows and bytes' },
    partsOf(run, (iteration) => [iteration]),
    {
      ...(loadColumns(run) as Specs<In<Figures>>),
      rows: column('Rows', 'count', ({ part }) => part.rows),
      rows_per_second: column('Rows a second', 'rate', ({ part }) => part.rowsPerSecond),
      bytes: column('Bytes', 'bytes', ({ part }) => part.bytes),
      bytes_per_second: column('Bytes a second', 'bytes', ({ part }) => part.bytesPerSecond),
    },
  );
}

export function errorTable({ iterations }: RunReport): Table {
  const [deadlocks, retries] = (['deadlocks', 'retries'] as const).map((figure) =>
    iterations.reduce((sum, own) => sum + own[figure], 0),
  );
  const note =
    deadlocks || retries
      ? `Deadlocks in all, retried or not: ${deadlocks}. Retries: ${retries}. A try that was retried is not listed here.`
      : undefined;
  return tableOf({ name: 'errors', title: 'Errors by code', note }, errorsOf(iterations), {
    count: column('Errors', 'count', ({ count }) => count),
    transaction: column('Transaction', 'text', ({ transaction }) => transaction),
    code: column('Code', 'text', ({ code }) => code),
    message: column('Sample message', 'code', ({ message }) => message),
    statement: column('Statement', 'code', ({ statement }) => statement, 'used'),
  });
}
