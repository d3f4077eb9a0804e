import type { CheckResult, Figures, IterationReport, RunReport } from '@benchyard/contracts';
import { count } from '@benchyard/text';
import { formatCount, formatMs, formatRate } from './numbers.js';
import { type Colors, inert } from './output.js';
import { formatTable } from './table.js';

const FIGURE_HEADINGS = ['>TPS', '>Mean', '>p50', '>p95', '>p99', '>Max', '>Transactions', '>Errors'];
const MAX_ERRORS_SHOWN = 10;
const WRAP_COLUMNS = 78;

function figureCells({
  tps,
  latencyMs: { mean, p50, p95, p99, max },
  transactions,
  errors,
}: Figures): string[] {
  return [
    formatRate(tps),
    ...[mean, p50, p95, p99, max].map(formatMs),
    formatCount(transactions),
    formatCount(errors),
  ];
}

function wrap(text: string): string {
  return inert(text)
    .replace(new RegExp(`(.{1,${WRAP_COLUMNS}})(?: +|$)`, 'g'), '$1\n')
    .trimEnd();
}

function heading(run: RunReport, colors: Colors): string {
  const status = (
    run.status === 'completed' ? colors.green : run.status === 'failed' ? colors.red : colors.yellow
  )(run.status);
  const agents = new Set(run.iterations.flatMap((iteration) => iteration.agents.map(({ name }) => name)));
  const facts = [
    run.benchmark ? `${run.kind} of ${run.benchmark} at scale ${run.scale}` : run.kind,
    count(agents.size, 'agent'),
    `seed ${run.seed}`,
  ];
  const lines = [
    `${colors.bold(inert(run.name))}: ${status} (run ${run.id})`,
    colors.dim(run.target),
    colors.dim(facts.join(', ')),
  ];
  return [...lines, ...(run.message ? [wrap(run.message)] : [])].join('\n');
}

/** Columns that are shown only when some iteration has something to say in them. */
const EXTRA_COLUMNS: Record<string, (iteration: IterationReport) => number | string> = {
  '>Rollbacks': ({ rollbacks }) => rollbacks,
  '>Retries': ({ retries }) => retries,
  '>Lost': ({ lost }) => lost,
  Status: ({ status }) => (status === 'completed' ? '' : status),
};

function loadTable({ iterations }: RunReport, colors: Colors): string {
  const extras = Object.entries(EXTRA_COLUMNS).filter(([, value]) => iterations.some(value));
  const rows = iterations.map((iteration) => [
    formatCount(iteration.users),
    ...figureCells(iteration),
    String(Number(iteration.seconds.toPrecision(4))),
    ...extras.map(([, value]) => value(iteration).toLocaleString('en-US')),
  ]);
  return `${formatTable(['>Users', ...FIGURE_HEADINGS, '>Seconds', ...extras.map(([name]) => name)], rows, colors)}\n${colors.dim('Times are latency in milliseconds.')}`;
}

function transactionTable({ iterations }: RunReport, colors: Colors): string {
  const rows = iterations.flatMap(({ users, byTransaction }) =>
    byTransaction.map((figures) => [figures.name, formatCount(users), ...figureCells(figures)]),
  );
  if (new Set(rows.map(([name]) => name)).size < 2) return '';
  return formatTable(
    ['Transaction', '>Users', ...FIGURE_HEADINGS],
    rows.sort(([a = ''], [b = '']) => a.localeCompare(b)),
    colors,
  );
}

function errorList({ iterations }: RunReport, colors: Colors): string {
  const merged = new Map<string, IterationReport['errorDetails'][number]>();
  for (const detail of iterations.flatMap(({ errorDetails }) => errorDetails)) {
    const key = `${detail.code} ${detail.transaction}`;
    merged.set(key, { ...detail, count: detail.count + (merged.get(key)?.count ?? 0) });
  }
  const lines = [...merged.values()]
    .sort((a, b) => b.count - a.count)
    .slice(0, MAX_ERRORS_SHOWN)
    .flatMap(({ transaction, code, count: times, message, statement }) => [
      `${colors.red(count(times, 'error'))} in ${inert(`${transaction} (${code}): ${message}`)}`,
      ...(statement ? [colors.dim(`  ${inert(statement).slice(0, 200)}`)] : []),
    ]);
  if (merged.size > MAX_ERRORS_SHOWN)
    lines.push(`The JSON report has ${merged.size - MAX_ERRORS_SHOWN} more kinds.`);
  return lines.join('\n');
}

function peak({ iterations }: RunReport): string {
  const [best, second] = iterations
    .filter(({ status }) => status === 'completed')
    .sort((a, b) => b.tps - a.tps);
  if (!best || !second) return '';
  return `Highest throughput: ${formatRate(best.tps)} tps with ${count(best.users, 'user')}, at a p95 of ${formatMs(best.latencyMs.p95)} ms.`;
}

export function formatReport(run: RunReport, colors: Colors): string {
  const figures =
    run.iterations.length > 0
      ? [loadTable(run, colors), transactionTable(run, colors), errorList(run, colors), peak(run)]
      : [];
  return [heading(run, colors), ...figures, ...run.notes.map((note) => colors.dim(wrap(note)))]
    .filter(Boolean)
    .join('\n\n');
}

export function formatChecks(checks: CheckResult[], colors: Colors): string {
  return checks
    .map(({ name, passed, detail }) =>
      passed ? `${colors.green('ok')}      ${name}` : `${colors.red('FAILED')}  ${name}: ${inert(detail)}`,
    )
    .join('\n');
}
