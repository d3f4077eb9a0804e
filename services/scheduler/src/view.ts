import type { Snapshot } from '@benchyard/bus';
import type { JobView } from '@benchyard/contracts';
import type { JobState } from './job.js';
import type { Runner } from './runner.js';

/** `runner` adds what only the scheduler that runs the job knows. */
export function toJobView(id: string, { state, sequence }: Snapshot<JobState>, runner?: Runner): JobView {
  return {
    id,
    name: state.submitted?.name ?? '',
    target: state.submitted?.target ?? '',
    status: state.status,
    message: state.message,
    version: sequence,
    passed: null,
    comment: null,
    start: 'now',
    share: { target: false, agents: false },
    position: null,
    waitingFor: null,
    scheduleId: null,
    submittedAt: new Date(0).toISOString(),
    scheduledFor: null,
    startedAt: null,
    endedAt: null,
    stopRequested: state.stopRequested,
    runIds: state.steps.flatMap(({ run }) => run?.id ?? []),
    stepCount: state.submitted?.stepCount ?? 0,
    alerts: [],
    progress: runner?.progress ?? null,
    live: runner?.crew.live ?? null,
    nodesDown: runner?.crew.nodesDown ?? [],
    steps: state.steps.map(
      ({ kind, title, status, message, checks, thresholds, messages, notices, run, iterations }) => ({
        kind,
        title,
        status,
        message,
        checks,
        thresholds,
        messages,
        notices,
        runId: run?.id ?? null,
        iterations: iterations.map(
          ({
            runId,
            number,
            users,
            rate,
            transaction,
            test = null,
            status,
            startedAtMs,
            warmupMs,
            durationMs,
          }) => ({
            iteration: number,
            users,
            rate: rate || null,
            transaction: transaction || null,
            test,
            status,
            startedAtMs,
            warmupMs,
            durationMs,
            result: runner?.results.get(runId)?.[number - 1] ?? null,
          }),
        ),
      }),
    ),
  };
}
