// The tables that only a benchmark or a replay has.
import type { IterationReport, ReplayedStatement, RunReport } from '@benchyard/contracts';
import { formatMs } from '@benchyard/text';
import { partTable } from './detail-tables.js';
import { byName } from './figure-tables.js';
import { column, type Table, tableOf } from './table.js';

export function metricTable(run: RunReport): Table {
  return partTable({ name: 'metrics', title: "The benchmark's own figures" }, run, ({ metrics }) => metrics, {
    name: column('Name', 'text', ({ name }) => name, 'data'),
    label: column('Figure', 'text', ({ label }) => label),
    value: column('Value', 'rate', ({ value }) => value),
  });
}

export const transactionNames = (iterations: IterationReport[]): string[] =>
  [...new Set(iterations.flatMap(({ byTransaction }) => byTransaction.map(({ name }) => name)))].sort(byName);

/** A standard test's time for each query: one column for a single user, and the range for several where there is room. */
export function queryTable({ iterations: all }: RunReport): Table {
  const iterations = all.filter(({ test }) => test);
  const hasRange = (users: number): boolean => users > 1 && iterations.length <= 2;
  const times = iterations.flatMap(({ test, users, byTransaction }) =>
    (hasRange(users) ? (['mean', 'min', 'max'] as const) : (['mean'] as const)).map((figure) => [
      `${test?.toLowerCase().replace(/\W/g, '_')}_${figure}_ms`,
      column<string>(
        `${test?.[0]?.toUpperCase()}${test?.slice(1)}${hasRange(users) ? ` ${figure}` : ''}`,
        'ms',
        (name) => byTransaction.find((own) => own.name === name)?.transactionMs[figure],
      ),
    ]),
  );
  return tableOf(
    {
      name: 'queries',
      title: 'Queries',
      note: `Times are ${iterations.length > 2 ? 'means, ' : ''}in milliseconds.`,
    },
    transactionNames(iterations),
    {
      query: column<string>('Query', 'text', (name) => name),
      rows: column<string>('Rows', 'count', (name) => {
        const first = iterations
          .flatMap(({ byTransaction }) => byTransaction)
          .find((own) => own.name === name);
        return first?.transactions ? Math.round(first.rows / first.transactions) : null;
      }),
      ...Object.fromEntries(times),
    },
  );
}

const urgencyOf = ({ newErrors, slower, rowsDiffer }: ReplayedStatement): number =>
  newErrors ? 3 : slower ? 2 : rowsDiffer ? 1 : 0;

/** Those that changed come first. One without a captured time has the mean of all its executions. */
export function replayedStatements({ iterations: [first] }: RunReport): ReplayedStatement[] {
  const meanOf = (name: string): number | null =>
    first?.byTransaction.find((own) => own.name === name)?.transactionMs.mean ?? null;
  return (first?.replay?.statements ?? [])
    .toSorted((a, b) => urgencyOf(b) - urgencyOf(a))
    .map((statement) => ({ ...statement, replayedMs: statement.replayedMs ?? meanOf(statement.name) }));
}

export function statementTable(run: RunReport): Table {
  const rows = replayedStatements(run);
  const roundTripMs = run.iterations[0]?.replay?.roundTripMs;
  const note = rows.some(({ capturedMs }) => capturedMs !== null)
    ? `Mean times. "Was" is the capture's.${roundTripMs ? ` "Now" includes a round trip of ${formatMs(roundTripMs)} ms.` : ''}`
    : 'Mean times. The capture has none to set beside them.';
  return tableOf({ name: 'statements', title: 'Captured beside replayed', note }, rows, {
    id: column('Id', 'text', ({ id }) => id),
    statement: column('Statement', 'code', ({ text }) => text),
    executed: column('Executed', 'count', ({ executed }) => executed),
    captured_ms: column('Was ms', 'ms', ({ capturedMs }) => capturedMs, 'used'),
    replayed_ms: column('Now ms', 'ms', ({ replayedMs }) => replayedMs),
    captured_rows: column('Was rows', 'count', ({ capturedRows }) => capturedRows, 'used'),
    replayed_rows: column('Now rows', 'count', ({ replayedRows }) => replayedRows, 'used'),
    new_errors: column('New errors', 'count', ({ newErrors }) => newErrors, 'used'),
    old_errors: column('Old errors', 'count', ({ failed, newErrors }) => failed - newErrors, 'used'),
    skipped: column('Skipped', 'count', ({ skipped }) => skipped, 'used'),
    max_lag_ms: column('Latest start', 'ms', ({ maxLagMs }) => maxLagMs, 'data'),
    change: column(
      'Change',
      'text',
      ({ slower, rowsDiffer }) => [slower && 'slower', rowsDiffer && 'other rows'].filter(Boolean).join(', '),
      'used',
    ),
  });
}
