// An alert's part of the job aggregate. Pure.
import type { JobEvent, JobStatus, WantedAlert } from '@benchyard/contracts';

/** After each failed attempt. When they are used up, the alert is given up. */
const RETRY_PAUSES_MS = [2000, 10_000, 60_000, 300_000, 1_800_000];
export const ATTEMPT_PATIENCE_MS = 20_000;

export interface AlertState extends WantedAlert {
  attempts: number;
  /** No attempt is made before it. */
  dueAtMs: number;
  failure: string;
  outcome?: 'sent' | 'failed';
}

export interface Failure {
  message: string;
  /** True when trying again would not help. */
  isFinal: boolean;
}

export type AlertCommand =
  { type: 'tryAlert'; alert: number } | { type: 'answerAlert'; alert: number; failure?: Failure };

export interface Verdict {
  status: JobStatus;
  passed: boolean;
  removed: boolean;
}

export const newAlert = (wanted: WantedAlert): AlertState => ({
  ...wanted,
  attempts: 0,
  dueAtMs: 0,
  failure: '',
});

/** Whoever stops a job knows of it, so that is no failure. */
export const isWanted = ({ onlyOnFailure }: WantedAlert, { status, passed, removed }: Verdict): boolean =>
  !removed && (!onlyOnFailure || (!passed && status !== 'stopped'));

export const isUnsettled = (alert: AlertState, verdict: Verdict): boolean =>
  !alert.outcome && isWanted(alert, verdict);

export function decideAlert(
  alerts: AlertState[],
  verdict: Verdict,
  command: AlertCommand,
  atMs: number,
): JobEvent[] {
  const alert = alerts[command.alert];
  if (!alert || !isUnsettled(alert, verdict)) return [];
  if (command.type === 'tryAlert')
    return alert.dueAtMs <= atMs ? [{ atMs, type: 'alertTried', alertTried: command.alert }] : [];
  const { failure } = command;
  const pauseMs = failure && !failure.isFinal ? RETRY_PAUSES_MS[alert.attempts - 1] : undefined;
  const alertAnswered = {
    alert: command.alert,
    failure: failure?.message ?? '',
    retryAtMs: pauseMs ? atMs + pauseMs : 0,
  };
  return [{ atMs, type: 'alertAnswered', alertAnswered }];
}

export function evolveAlerts(
  alerts: AlertState[],
  event: JobEvent & { type: 'alertTried' | 'alertAnswered' },
): AlertState[] {
  if (event.type === 'alertTried') {
    const alert = alerts[event.alertTried] as AlertState;
    // An attempt whose scheduler died is made again, once it cannot be under way any more.
    const dueAtMs = event.atMs + 2 * ATTEMPT_PATIENCE_MS;
    return alerts.with(event.alertTried, { ...alert, attempts: alert.attempts + 1, dueAtMs });
  }
  const { alert: index, failure, retryAtMs } = event.alertAnswered;
  const outcome = !failure ? 'sent' : retryAtMs === 0 ? 'failed' : undefined;
  return alerts.with(index, { ...(alerts[index] as AlertState), failure, dueAtMs: retryAtMs, outcome });
}
