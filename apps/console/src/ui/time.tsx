import type { ReactNode } from 'react';

/** An ISO time, or milliseconds since 1970. */
type Moment = string | number;

const two = (value: number): string => String(value).padStart(2, '0');

/** 14:05:09, in the browser's zone. */
export function formatClock(at: Moment): string {
  const time = new Date(at);
  return [time.getHours(), time.getMinutes(), time.getSeconds()].map(two).join(':');
}

/** 2025-03-01 14:05, in the browser's zone. */
export function formatTime(at: Moment): string {
  const time = new Date(at);
  return `${time.getFullYear()}-${two(time.getMonth() + 1)}-${two(time.getDate())} ${formatClock(at).slice(0, 5)}`;
}

/** To the second, or to the minute from an hour on. */
export function formatElapsed(ms: number): string {
  const seconds = Math.max(0, Math.round(ms / 1000));
  const minutes = Math.floor(seconds / 60);
  if (minutes === 0) return `${seconds} s`;
  return minutes < 60
    ? `${minutes} min ${seconds % 60} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function Time({ at }: { at: Moment | null | undefined }): ReactNode {
  if (!at) return '-';
  const time = new Date(at);
  return (
    <time dateTime={time.toISOString()} title={time.toString()}>
      {formatTime(at)}
    </time>
  );
}
