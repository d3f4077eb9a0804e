// Writes times without making a Date or a string for each, which would cost more than the rest of a trade's row.
import type { RowWriter } from '../../contract.js';
import { allocateLetters } from '../../rows/filling.js';
import { DAY_MS, dateText } from '../calendar.js';

const [DATE_LENGTH, TIMESTAMP_LENGTH, ZERO] = [10, 19, 48];
const dates = new Map<number, string>();
const stamp = allocateLetters(TIMESTAMP_LENGTH);
stamp.bytes.write('0000-00-00 00:00:00');
let stampedDay: number | undefined;

function setDay(day: number): void {
  if (day === stampedDay) return;
  if (!dates.has(day)) dates.set(day, dateText(day * DAY_MS));
  stamp.bytes.write(dates.get(day) as string, 'latin1');
  stampedDay = day;
}

function setPair(at: number, value: number): void {
  stamp.bytes[at] = ZERO + Math.floor(value / 10);
  stamp.bytes[at + 1] = ZERO + (value % 10);
}

export function writeDate(out: RowWriter, timeMs: number): void {
  setDay(Math.floor(timeMs / DAY_MS));
  out.excerpt(stamp, 0, DATE_LENGTH);
}

export function writeTimestamp(out: RowWriter, timeMs: number): void {
  const day = Math.floor(timeMs / DAY_MS);
  const seconds = ((timeMs - day * DAY_MS) / 1000) | 0;
  setDay(day);
  setPair(11, Math.floor(seconds / 3600));
  setPair(14, Math.floor(seconds / 60) % 60);
  setPair(17, seconds % 60);
  out.excerpt(stamp, 0, TIMESTAMP_LENGTH);
}
