// The tables that break an iteration down: by who ran it, and by when.
import type { Interval, IterationReport, RunReport } from '@benchyard/contracts';
import { IN_MS, type In, loadColumns, partsOf } from './figure-tables.js';
import { column, type Specs, type Table, tableOf } from './table.js';

/** A table with a row for each part of each iteration. */
export function partTable<Part>(
  about: Pick<Table, 'name' | 'title' | 'note'>,
  run: RunReport,
  of: (iteration: RunReport['iterations'][number]) => Part[],
  specs: Specs<Part>,
): Table {
  const own = Object.entries(specs).map(([key, spec]) => [
    key,
    { ...spec, of: ({ part }: In<Part>) => spec.of(part) },
  ]);
  return tableOf<In<Part>>(about, partsOf(run, of), { ...loadColumns(run), ...Object.fromEntries(own) });
}

export function agentTable(run: RunReport): Table {
  const hasSeveral = run.iterations.some(({ agents }) => agents.some(({ processes }) => processes > 1));
  return partTable({ name: 'agents', title: 'Agents', note: IN_MS }, run, ({ agents }) => agents, {
    agent: column('Agent', 'text', ({ name }) => name),
    processes: column('Processes', 'count', ({ processes }) => processes, hasSeveral ? 'always' : 'data'),
    users: column('Users', 'count', ({ users }) => users),
    tps: column('TPS', 'rate', ({ tps }) => tps),
    mean_ms: column('Mean', 'ms', ({ latencyMs }) => latencyMs.mean),
    p95_ms: column('p95', 'ms', ({ latencyMs }) => latencyMs.p95),
    max_ms: column('Max', 'ms', ({ latencyMs }) => latencyMs.max),
    transactions: column('Transactions', 'count', ({ transactions }) => transactions),
    errors: column('Errors', 'count', ({ errors }) => errors),
    cpu_seconds: column('CPU seconds', 'seconds', ({ cpuSeconds }) => cpuSeconds),
    busy: column('Busy', 'share', ({ busy }) => busy),
    late_ms: column('Late', 'ms', ({ lateMs }) => lateMs, 'used'),
    clock_offset_ms: column('Clock offset', 'ms', ({ clock }) => clock?.offsetMs ?? null, 'used'),
    clock_uncertainty_ms: column('Uncertainty', 'ms', ({ clock }) => clock?.uncertaintyMs ?? null, 'used'),
    state: column(
      'State',
      'text',
      ({ lost, saturated }) => (lost ? 'lost' : saturated ? 'saturated' : ''),
      'used',
    ),
  });
}

export function userTable(run: RunReport): Table {
  const isCut = run.iterations.some(
    ({ byUser, users, replay }) => byUser.length < users && (!replay || byUser.length >= 1000),
  );
  const note = isCut
    ? `${IN_MS} Of more than 1,000 users, these have the most errors and then the highest mean.`
    : IN_MS;
  return partTable({ name: 'users', title: 'Users', note }, run, ({ byUser }) => byUser, {
    user: column('User', 'count', ({ user }) => user),
    agent: column('Agent', 'text', ({ agent }) => agent),
    tps: column('TPS', 'rate', ({ tps }) => tps),
    min_ms: column('Min', 'ms', ({ minMs }) => minMs),
    mean_ms: column('Mean', 'ms', ({ meanMs }) => meanMs),
    max_ms: column('Max', 'ms', ({ maxMs }) => maxMs),
    transactions: column('Transactions', 'count', ({ transactions }) => transactions),
    errors: column('Errors', 'count', ({ errors }) => errors),
    rows: column('Rows', 'count', ({ rows }) => rows),
    bytes: column('Bytes', 'bytes', ({ bytes }) => bytes),
  });
}

/** The whole run's slowest first. */
export function slowestTable(run: RunReport): Table {
  const hasNodes = run.iterations.some(({ byNode }) => byNode.length > 1);
  const table = partTable(
    { name: 'slowest', title: 'The slowest transactions', note: IN_MS },
    run,
    ({ slowest }) => slowest,
    {
      transaction: column('Transaction', 'text', ({ name }) => name),
      latency_ms: column('Latency', 'ms', ({ latencyMs }) => latencyMs),
      transaction_ms: column(
        'Own time',
        'ms',
        ({ transactionMs }) => transactionMs,
        run.iterations.some(({ paced }) => paced) ? 'always' : 'data',
      ),
      second: column('Second of its load', 'seconds', ({ second }) => second),
      started_at: column('Started (UTC)', 'time', ({ startedAt }) => startedAt),
      user: column('User', 'count', ({ user }) => user),
      agent: column('Agent', 'text', ({ agent }) => agent),
      node: column('Node', 'count', ({ node }) => node, hasNodes ? 'always' : 'data'),
      rows: column('Rows', 'count', ({ rows }) => rows),
      error_code: column('Error', 'text', ({ errorCode }) => errorCode, 'used'),
    },
  );
  const place = table.columns.findIndex(({ key }) => key === 'latency_ms');
  return { ...table, rows: table.rows.sort((a, b) => Number(b[place]) - Number(a[place])) };
}

export function timelineTable(run: RunReport): Table {
  const note = `${IN_MS} A row without a length holds what finished after the end.`;
  const intervalsOf = ({ timeline, seconds }: IterationReport): Interval[] =>
    timeline.map((interval) => ({
      ...interval,
      seconds: Math.min(interval.seconds, Number((seconds - interval.second).toFixed(6))),
    }));
  return partTable({ name: 'timeline', title: 'Time line', note }, run, intervalsOf, {
    second: column('Second', 'count', ({ second }) => second),
    seconds: column('Length', 'seconds', ({ seconds }) => (seconds > 0 ? seconds : null)),
    transactions: column('Transactions', 'count', ({ transactions }) => transactions),
    errors: column('Errors', 'count', ({ errors }) => errors),
    mean_ms: column('Mean', 'ms', ({ meanMs }) => meanMs),
    p50_ms: column('p50', 'ms', ({ p50Ms }) => p50Ms),
    p95_ms: column('p95', 'ms', ({ p95Ms }) => p95Ms),
    p99_ms: column('p99', 'ms', ({ p99Ms }) => p99Ms),
    max_ms: column('Max', 'ms', ({ maxMs }) => maxMs),
  });
}

export function percentileTable(run: RunReport): Table {
  return partTable({ name: 'percentiles', title: 'Percentiles' }, run, ({ latencyCurve }) => latencyCurve, {
    percentile: column('Percentile', 'plain', ({ percentile }) => percentile),
    latency_ms: column('Latency', 'ms', ({ ms }) => ms),
  });
}

export function outageTable(run: RunReport): Table {
  return partTable({ name: 'outages', title: 'Outages' }, run, ({ outages }) => outages, {
    node: column('Node', 'text', ({ name }) => name),
    second: column('Second of its load', 'seconds', ({ second }) => second),
    seconds: column('Seconds', 'seconds', ({ seconds }) => seconds),
    connections_lost: column('Connections lost', 'count', ({ connectionsLost }) => connectionsLost),
    recovered: column('Came back', 'text', ({ recovered }) => (recovered ? 'yes' : 'no')),
    reason: column('Reason', 'code', ({ reason }) => reason),
  });
}

export function checkpointTable(run: RunReport): Table {
  return partTable({ name: 'checkpoints', title: 'Checkpoints' }, run, ({ checkpoints }) => checkpoints, {
    when: column(
      'Checkpoint',
      'text',
      ({ second }) => (second === null ? 'before the load' : `at ${second.toFixed(1)} s`),
      'page',
    ),
    second: column('Second of its load', 'seconds', ({ second }) => second, 'data'),
    duration_ms: column('Took ms', 'ms', ({ durationMs }) => durationMs),
  });
}

export function messageTable({ messages }: RunReport): Table {
  return tableOf(
    { name: 'messages', title: 'Messages' },
    messages.filter(({ text }) => text !== ''),
    {
      at: column('Time (UTC)', 'time', ({ at }) => at),
      source: column('Source', 'text', ({ source }) => source),
      text: column('Message', 'code', ({ text }) => text),
    },
  );
}

export function thresholdTable({ thresholds }: RunReport): Table {
  return tableOf({ name: 'thresholds', title: 'Thresholds' }, thresholds, {
    result: column('Result', 'verdict', ({ passed }) => (passed ? 'ok' : 'FAILED')),
    condition: column('Threshold', 'text', ({ condition }) => condition),
    detail: column('Measured', 'text', ({ detail }) => detail),
  });
}
