import { parseDuration } from './duration.js';
import { InputError } from './errors.js';

const ADVICE =
  'Give a time of day such as 22:00, a date and time such as "2027-03-01 22:00", or a wait such as +30m.';

const WRITTEN = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d?):(\d\d)(?::(\d\d)(\.\d+)?)? ?(Z|[+-]\d\d:?\d\d)?$/i;

// Swedish dates are ISO dates.
const localText = (at: Date): string => at.toLocaleString('sv');

/** A time without an offset is in the process's time zone, and one without a date is the next such. */
export function parseStartTime(text: string, nowMs: number, place: string): Date {
  const refuse = (problem: string): never => {
    throw new InputError(`${place}: ${problem}`);
  };
  const [, wait] = /^(?:\+|in )?\s*(\d[\d.]*\s*[a-z].*)$/.exec(text.trim()) ?? [];
  if (wait) {
    try {
      return new Date(nowMs + Math.round(parseDuration(wait)));
    } catch {
      refuse(`"${text}" is no wait. ${ADVICE}`);
    }
  }
  const [, date, hour, minute, second = '00', fraction = '', offset] = WRITTEN.exec(text.trim()) ?? [];
  if (hour === undefined || (offset && !date)) return refuse(`"${text}" is no time. ${ADVICE}`);
  const time = `${hour.padStart(2, '0')}:${minute}:${second}`;
  const on = (day: string): Date => new Date(`${day}T${time}${fraction}${offset?.toUpperCase() ?? ''}`);
  const today = localText(new Date(nowMs)).slice(0, 10);
  const tomorrow = new Date(Date.parse(today) + 86_400_000).toISOString().slice(0, 10);
  const day = date ?? (on(today).getTime() > nowMs ? today : tomorrow);
  const at = on(day);
  // JavaScript takes 30 February for 2 March.
  if (Number.isNaN(at.getTime()) || new Date(day).toISOString().slice(0, 10) !== day)
    refuse(`"${text}" is no time. ${ADVICE}`);
  if (!offset && localText(at) !== `${day} ${time}`)
    refuse(`The clocks never show ${day} ${time} in this time zone. Choose another time.`);
  return at;
}
