import { adviceOnZone, InputError, messageOf } from '@benchyard/text';
import { Cron } from 'croner';

export interface Recurrence {
  cron: string;
  timeZone: string;
}

const EXAMPLE = 'Write minute, hour, day, month and weekday, as in "30 2 * * MON-FRI".';

const parse = ({ cron, timeZone }: Recurrence): Cron => new Cron(cron.trim(), { timezone: timeZone });

/** Undefined when no time is left. */
export function nextTime(recurrence: Recurrence, afterMs: number): number | undefined {
  return parse(recurrence).nextRun(new Date(afterMs))?.getTime();
}

/** The last time after `afterMs` that is not after `nowMs`. However many were missed, it is found in a few steps. */
export function latestTime(recurrence: Recurrence, afterMs: number, nowMs: number): number | undefined {
  const cron = parse(recurrence);
  const dueAfter = (ms: number): number | undefined => {
    const time = cron.nextRun(new Date(ms))?.getTime();
    return time !== undefined && time <= nowMs ? time : undefined;
  };
  let latest = dueAfter(afterMs);
  for (let ceiling = nowMs; latest !== undefined && dueAfter(latest) !== undefined; ) {
    const middle = Math.floor((latest + ceiling) / 2);
    const later = dueAfter(middle);
    if (later === undefined) ceiling = middle;
    else latest = later;
  }
  return latest;
}

export function checkRecurrence(recurrence: Recurrence, nowMs: number): void {
  const { cron, timeZone } = recurrence;
  try {
    new Intl.DateTimeFormat('en', { timeZone });
  } catch {
    throw new InputError(`There is no time zone "${timeZone}". ${adviceOnZone(timeZone)}`);
  }
  let next: number | undefined;
  try {
    // Croner would take such text for a date.
    if (cron.includes(':')) throw new Error('a time of day is no field');
    next = nextTime(recurrence, nowMs);
  } catch (error) {
    const fields = cron.trim().split(/\s+/).length;
    const reason =
      fields < 5 || fields > 7
        ? `it has ${fields} of 5 fields`
        : messageOf(error).replace(/^CronPattern: |\.$/g, '');
    throw new InputError(`"${cron}" is no cron expression (${reason}). ${EXAMPLE}`);
  }
  if (next === undefined) throw new InputError(`"${cron}" names no time that is still to come. ${EXAMPLE}`);
}
