// Follows a job to its end, telling on standard error what it is doing.
import {
  type IterationView,
  type JobView,
  type LiveFigures,
  type Progress,
  phaseOf,
} from '@benchyard/contracts';
import {
  count,
  describeLoad,
  formatBytes,
  formatCount,
  formatDuration,
  formatMs,
  formatRate,
  indent,
  inert,
} from '@benchyard/text';
import type { Api } from '../platform/api.js';

import { clearStatus, showStatus, statusPauseMs, stderrColors, warn } from '../terminal/output.js';
import { rideOut } from './ride-out.js';

/** A little after the agents have told of each second. */
const LIVE_OFFSET_MS = 200;

const QUIET_WAIT_MS = 10_000;
/** Then a proxy may choose another scheduler. */
const ANSWER_LIMIT_MS = 10_000;

function figuresText({ tps, p95Ms, errors, dropped = 0 }: LiveFigures & { dropped?: number }): string {
  const p95 = p95Ms === null ? 'no data' : `${formatMs(p95Ms)} ms`;
  return `${formatRate(tps)} tps, p95 ${p95}${errors > 0 ? `, ${count(errors, 'error')}` : ''}${dropped > 0 ? `, ${formatCount(dropped)} dropped` : ''}`;
}

function clockText({ startedAtMs, warmupMs, durationMs }: IterationView): string {
  const wholeSeconds = (ms: number): string => formatDuration(1000 * Math.floor(Math.max(0, ms) / 1000));
  const elapsedMs = Date.now() - startedAtMs;
  if (elapsedMs < warmupMs) return `warm-up ${wholeSeconds(elapsedMs)} of ${formatDuration(warmupMs)}`;
  if (durationMs === 0) return wholeSeconds(elapsedMs - warmupMs);
  return elapsedMs > warmupMs + durationMs
    ? 'finishing'
    : `${wholeSeconds(elapsedMs - warmupMs)} of ${formatDuration(durationMs)}`;
}

function progressText({ activity, done, total, inBytes, secondsLeft }: Progress): string {
  if (total === 0) return activity;
  const format = inBytes ? formatBytes : formatCount;
  const step = secondsLeft === undefined || secondsLeft < 600 ? 1 : 60;
  const left = secondsLeft
    ? `, about ${formatDuration(1000 * step * Math.ceil(secondsLeft / step))} left`
    : '';
  return `${activity}, ${Math.floor((100 * done) / total)}% (${format(done)} of ${format(total)})${left}`;
}

/** The lines that stay on the screen, each under a key of its own. */
function historyOf(job: JobView): [key: string, line: string][] {
  // Its own agents are starting at first, which is no news.
  const isNews =
    job.waitingFor?.startsWith('job ') || Date.now() - Date.parse(job.submittedAt) > QUIET_WAIT_MS;
  if (job.waitingFor && isNews) return [[job.waitingFor, `Waiting for ${job.waitingFor}.`]];
  return job.steps.flatMap((step, index) => {
    const lines = {
      title: [stderrColors.bold(inert(step.title))],
      notice: step.notices.map((notice) => indent(notice, 2)),
      iteration: step.iterations.map((iteration) =>
        iteration.status !== 'running' && iteration.result
          ? `  ${describeLoad(iteration)}: ${figuresText(iteration.result)}${iteration.status === 'incomplete' ? ' (incomplete)' : ''}`
          : '',
      ),
      // The message of the step that ends the job is told last.
      message:
        step.message && (step.status === 'completed' || step !== job.steps.at(-1))
          ? [indent(step.message, 2)]
          : [],
    };
    return Object.entries(lines).flatMap(([kind, own]) =>
      own.map((line, place): [string, string] => [`${index} ${kind} ${place}`, line]),
    );
  });
}

/** Each reason is told once for an iteration, whatever its figures, and in full, which a status line may not be. */
function holdupOf({ progress, steps }: JobView): [key: string, line: string][] {
  if (!progress?.isHoldup) return [];
  const key = `${steps.length} ${steps.at(-1)?.iterations.length} ${progress.activity.replace(/[\d.]+ \w?B/, '')}`;
  return [[key, `  The load has ended, and is ${inert(progress.activity).replace(/\.$/, '')}.`]];
}

/** Shows what the job is doing, and returns how long that will stay current. */
function showProgress({ steps, progress, live, nodesDown }: JobView): number {
  const iteration = steps.at(-1)?.iterations.at(-1);
  const down = nodesDown.length > 0 ? `, waiting for ${inert(nodesDown.join(', '))}` : '';
  if (iteration?.status !== 'running' || progress?.isHoldup) {
    if (progress)
      showStatus(`  ${inert(progressText(progress))}${down}`, progress.total > 0 && progress.done > 0);
    return 500;
  }
  const figures = live ? `, ${figuresText(live)}` : '';
  showStatus(`  ${describeLoad(iteration)}: ${clockText(iteration)}${figures}${down}`, live !== null);
  const pauseMs = statusPauseMs();
  const untilLiveMs =
    (iteration.startedAtMs + iteration.warmupMs + LIVE_OFFSET_MS - Date.now() - pauseMs) % 1000;
  return Math.ceil(pauseMs + (untilLiveMs > 0 ? untilLiveMs : untilLiveMs + 1000));
}

export async function followJob(api: Api, submitted: JobView, interrupt: AbortSignal): Promise<JobView> {
  const { id } = submitted;
  const stop = (): void => void api.post(`/jobs/${id}/stop`, {}).catch(() => {});
  if (interrupt.aborted) stop();
  interrupt.addEventListener('abort', stop);
  const told = new Set<string>();
  try {
    for (let job = submitted; ; ) {
      for (const [key, line] of [...historyOf(job), ...holdupOf(job)]) {
        if (line === '' || told.has(key)) continue;
        warn(line);
        told.add(key);
      }
      if (phaseOf(job.status) === 'ended') return job;
      const waitMs = showProgress(job);
      const path = `/jobs/${id}?after=${job.version}&waitMs=${waitMs}`;
      job = await rideOut(api, id, () =>
        api.isEmbedded ? api.get<JobView>(path) : api.getWithin<JobView>(path, waitMs + ANSWER_LIMIT_MS),
      );
      // The request may have met a scheduler that was away.
      if (interrupt.aborted && !job.stopRequested && phaseOf(job.status) !== 'ended') stop();
    }
  } finally {
    clearStatus();
  }
}
