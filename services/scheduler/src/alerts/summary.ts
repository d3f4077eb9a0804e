import type { AlertBody, JobListing } from '@benchyard/contracts';
import { type ClickHouse, reportIterations } from '@benchyard/repository';
import { count, formatMs, formatRate, shorten } from '@benchyard/text';
import { loadOf } from '../jobs/history.js';
import type { JobState } from '../jobs/job.js';

/** In the text. A goal may have hundreds. */
const MAX_LINES = 30;
const MAX_NAME = 100;

export function headlineOf({ name, status, passed }: JobListing): string {
  const verdict = {
    completed: passed ? 'passed' : 'did not pass',
    stopped: 'was stopped',
    incomplete: 'ended incomplete',
  }[status as string];
  return `Benchyard: ${shorten(name.replace(/\s+/g, ' '), MAX_NAME)} ${verdict ?? 'failed'}`;
}

function failuresOf({ steps }: JobState): string[] {
  return steps.flatMap(({ thresholds, checks }) => [
    ...thresholds
      .filter(({ passed }) => !passed)
      .map(({ condition, detail }) => `Threshold ${condition}: ${detail}`),
    ...checks.filter(({ passed }) => !passed).map(({ name, detail }) => `Check ${name}: ${detail}`),
  ]);
}

/** The figures are the report's own. Only those of a completed iteration are final in the log. */
async function iterationsOf(clickhouse: ClickHouse, { steps }: JobState): Promise<AlertBody['iterations']> {
  const figures: AlertBody['iterations'] = [];
  for (const record of steps.flatMap(({ iterations }) => iterations)) {
    const { runId, number: iteration, result } = record;
    const [report] = record.status === 'completed' ? [] : await reportIterations(clickhouse, [record]);
    const { tps = 0, errors = 0 } = report ?? result ?? {};
    const p95Ms = report ? report.latencyMs.p95 : (result?.p95Ms ?? null);
    const status = report?.status ?? record.status;
    figures.push({ runId, iteration, load: loadOf(record), status, tps, p95Ms, errors });
  }
  return figures;
}

function lineOf({ load, status, tps, p95Ms, errors }: AlertBody['iterations'][number]): string {
  const p95 = p95Ms === null ? 'no data' : `${formatMs(p95Ms)} ms`;
  return `${load}: ${formatRate(tps)} tps, p95 ${p95}, ${count(errors, 'error')}${status === 'completed' ? '' : ` (${status})`}`;
}

const firstOf = (lines: string[]): string[] =>
  lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), `and ${lines.length - MAX_LINES} more`] : lines;

export async function summarise(
  clickhouse: ClickHouse,
  job: JobListing,
  state: JobState,
  publicUrl: string | undefined,
): Promise<AlertBody> {
  // ClickHouse being away may be the very reason for the alert.
  const iterations = await iterationsOf(clickhouse, state).catch(() => undefined);
  const failures = failuresOf(state);
  const url = publicUrl ? `${publicUrl.replace(/\/+$/, '')}/jobs/${job.id}` : null;
  const runs = state.steps.flatMap(({ run, title }) => {
    if (!run) return [];
    const own = (iterations ?? []).filter(({ runId }) => runId === run.id).map(lineOf);
    return [[`Run ${run.id}, ${title}`, ...firstOf(own), run.goal?.answer, ...run.warnings, ...run.notes]];
  });
  const paragraphs = [
    [`${headlineOf(job)}.`, job.status !== 'stopped' && job.message],
    [
      `Job: ${job.id}`,
      `Target: ${job.target}`,
      `Ended: ${job.endedAt}`,
      job.comment && `Comment: ${job.comment}`,
    ],
    firstOf(failures),
    ...runs,
    [!iterations && 'The figures could not be read from ClickHouse.', url],
  ];
  return {
    event: job.passed ? 'job.passed' : job.status === 'stopped' ? 'job.stopped' : 'job.failed',
    text: paragraphs
      .map((lines) => lines.filter(Boolean).join('\n'))
      .filter(Boolean)
      .join('\n\n'),
    url,
    job,
    failures,
    iterations: iterations ?? [],
  };
}
