// strftime's codes, in UTC and English. The npm package of that name formats UTC by way of local time,
// and is an hour out around a change of the clocks.
import { InputError } from '@benchyard/text';

export const DAY_MS = 86_400_000;

const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const SHORTHANDS: Record<string, string> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  R: '%H:%M',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  X: '%H:%M:%S',
  c: '%a %b %e %H:%M:%S %Y',
};

/** How to read each field, and the width and filler of a number. */
const FIELDS: Record<
  string,
  [read: (date: Date) => string | number | undefined, width?: number, filler?: string]
> = {
  Y: [(date) => date.getUTCFullYear(), 4],
  y: [(date) => date.getUTCFullYear() % 100, 2],
  m: [(date) => date.getUTCMonth() + 1, 2],
  d: [(date) => date.getUTCDate(), 2],
  e: [(date) => date.getUTCDate(), 2, ' '],
  j: [(date) => (date.getTime() - new Date(date).setUTCMonth(0, 1)) / DAY_MS + 1, 3],
  H: [(date) => date.getUTCHours(), 2],
  I: [(date) => date.getUTCHours() % 12 || 12, 2],
  M: [(date) => date.getUTCMinutes(), 2],
  S: [(date) => date.getUTCSeconds(), 2],
  L: [(date) => date.getUTCMilliseconds(), 3],
  f: [(date) => 1000 * date.getUTCMilliseconds(), 6],
  s: [(date) => Math.floor(date.getTime() / 1000)],
  p: [(date) => (date.getUTCHours() < 12 ? 'AM' : 'PM')],
  B: [(date) => MONTHS[date.getUTCMonth()]],
  b: [(date) => MONTHS[date.getUTCMonth()]?.slice(0, 3)],
  A: [(date) => DAYS[date.getUTCDay()]],
  a: [(date) => DAYS[date.getUTCDay()]?.slice(0, 3)],
  w: [(date) => date.getUTCDay()],
  u: [(date) => date.getUTCDay() || 7],
  z: [() => '+0000'],
  Z: [() => 'UTC'],
  '%': [() => '%'],
};

export const DATE_CODES = [...Object.keys(FIELDS), ...Object.keys(SHORTHANDS)]
  .map((code) => `%${code}`)
  .join(' ');

export function compileDateFormat(format: string): (timeMs: number) => string {
  const expanded = format.replace(/%(.)/g, (code, letter: string) => SHORTHANDS[letter] ?? code);
  const parts = [...expanded.matchAll(/%(-?)(.?)|[^%]+/g)].map(
    ([text, unpadded, letter]): ((date: Date) => string) => {
      if (letter === undefined) return () => text;
      const [read, width = 0, filler = '0'] = FIELDS[letter] ?? [];
      if (!read) throw new InputError(`${text} is not a date code. Use ${DATE_CODES}.`);
      return (date) => String(read(date)).padStart(unpadded ? 0 : width, filler);
    },
  );
  return (timeMs) => {
    const date = new Date(timeMs);
    return parts.map((part) => part(date)).join('');
  };
}
