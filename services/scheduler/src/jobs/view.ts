import type { Snapshot } from '@benchyard/bus';
import type { AlertView, JobListing, JobSubmitted, JobView, StepView } from '@benchyard/contracts';
import { isWanted } from '../alerts/state.js';
import type { Glance } from '../live/glance.js';
import type { Turn } from '../queue/turns.js';
import { hasEnded, type JobState } from './job.js';
import type { StepState } from './steps.js';

const timeOf = (ms: number): string | null => (ms > 0 ? new Date(ms).toISOString() : null);

/** `turns` has the queued jobs, in their order. */
export function toJobListing(id: string, state: JobState, turns: Map<string, Turn>): JobListing {
  const { name, target, whenIdle, sharesTarget, sharesAgents, scheduleId, dueAtMs } =
    state.submitted as JobSubmitted;
  const { status, message, stopRequested } = state;
  const turn = status === 'queued' ? turns.get(id) : undefined;
  return {
    id,
    name,
    target,
    status,
    message,
    passed: hasEnded(status) ? state.passed : null,
    comment: state.comment || null,
    start: whenIdle ? 'idle' : 'now',
    share: { target: sharesTarget, agents: sharesAgents },
    position: turn ? [...turns.keys()].indexOf(id) + 1 : null,
    waitingFor: turn && 'waitingFor' in turn ? turn.waitingFor : null,
    scheduleId: scheduleId || null,
    submittedAt: new Date(state.submittedAtMs).toISOString(),
    scheduledFor: timeOf(dueAtMs),
    startedAt: timeOf(state.startedAtMs),
    endedAt: timeOf(state.endedAtMs),
    stopRequested,
    runIds: state.steps.flatMap(({ run }) => run?.id ?? []),
  };
}

function toStepView(step: StepState): StepView {
  const { kind, title, status, message, checks, thresholds, messages, notices, run } = step;
  return {
    ...{ kind, title, status, message, checks, thresholds, messages, notices },
    badInput: step.badInput ?? false,
    runId: run?.id ?? null,
    iterations: step.iterations.map(
      ({
        result,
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
        ...{ test, status, startedAtMs, warmupMs, durationMs },
        result: result
          ? {
              ...result,
              p50Ms: result.p50Ms ?? null,
              p95Ms: result.p95Ms ?? null,
              p99Ms: result.p99Ms ?? null,
            }
          : null,
      }),
    ),
  };
}

function toAlertViews(state: JobState): AlertView[] {
  return state.alerts.map((alert) => ({
    to: alert.to,
    on: alert.onlyOnFailure ? 'failure' : 'end',
    status: alert.outcome ?? (hasEnded(state.status) && !isWanted(alert, state) ? 'unneeded' : 'waiting'),
    attempts: alert.attempts,
    message: alert.failure || null,
  }));
}

export function toJobView(
  id: string,
  { state, sequence }: Snapshot<JobState>,
  turns: Map<string, Turn>,
  glance: Glance,
): JobView {
  return {
    ...toJobListing(id, state, turns),
    version: sequence,
    removed: state.removed,
    stepCount: state.submitted?.stepCount ?? 0,
    ...glance,
    steps: state.steps.map(toStepView),
    alerts: toAlertViews(state),
  };
}
