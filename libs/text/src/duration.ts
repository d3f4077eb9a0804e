import { InputError } from './errors.js';

const UNIT_MS: Record<string, number> = {
  us: 0.001,
  µs: 0.001,
  ms: 1,
  s: 1000,
  m: 60_000,
  min: 60_000,
  h: 3_600_000,
  d: 86_400_000,
};
const PART = /(\d+(?:\.\d+)?|\.\d+) ?(us|µs|ms|min|s|m|h|d) ?/gy;

/** Timers overflow at 24.8 days, and a step adds several durations up. */
const MAX_DURATION_MS = 7 * 86_400_000;

/** Reads "250ms", "30s" or "1h30m" as milliseconds. */
export function parseDuration(written: string | number): number {
  const text = String(written).trim();
  if (text === '0') return 0;
  if (/^\d+(\.\d+)?$/.test(text))
    throw new InputError(`${text} needs a unit: write ${text}s, ${text}ms or ${text}m.`);
  const parts = [...text.matchAll(PART)];
  if (parts.length === 0 || parts.map(([part]) => part).join('') !== text) {
    throw new InputError(
      `"${text}" is not a duration. Write a number and a unit (us, ms, s, m, h, d), such as 30s.`,
    );
  }
  const totalMs = parts.reduce(
    (sum, [, amount, unit]) => sum + Number(amount) * (UNIT_MS[unit ?? ''] ?? 0),
    0,
  );
  if (totalMs > MAX_DURATION_MS) throw new InputError(`${text} is longer than the limit of 7d.`);
  return totalMs;
}

/** The shortest text that `parseDuration` reads back, to the microsecond. */
export function formatDuration(durationMs: number): string {
  if (durationMs > 0 && durationMs < 1000) return `${Number(durationMs.toFixed(3))}ms`;
  const hours = Math.floor(durationMs / 3_600_000);
  const minutes = Math.floor(durationMs / 60_000) % 60;
  const seconds = Number(((durationMs % 60_000) / 1000).toFixed(6));
  return `${hours ? `${hours}h` : ''}${minutes ? `${minutes}m` : ''}${seconds ? `${seconds}s` : ''}` || '0s';
}
