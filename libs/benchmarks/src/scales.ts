// Which scales a benchmark has, and how many users each allows.
import { count, formatCount, InputError } from '@benchyard/text';
import type { Benchmark, Scale } from './contract.js';

/** It follows "The scale is". */
export function describeScales({ max, step, hundredths }: Scale): string {
  const whole = step
    ? `1, or a multiple of ${step} up to ${formatCount(max)}`
    : `a whole number from 1 to ${formatCount(max)}`;
  return hundredths ? `${whole}, or 0.01 to 0.99 in hundredths` : whole;
}

export function checkScale({ name, scale: scales }: Benchmark, scale: number): void {
  const { description, max, step = 1, hundredths } = scales;
  const fits =
    scale < 1 ? hundredths && Number(scale.toFixed(2)) === scale : scale === 1 || scale % step === 0;
  if (fits && scale > 0 && scale <= max) return;
  throw new InputError(`The scale of ${name} counts ${description}. It is ${describeScales(scales)}.`);
}

/** Why a load of this many users cannot run. A scale of 0 is not known yet, and so may be the largest. */
export function refuseUsers(
  { name, scale: { max, usersPerUnit } }: Benchmark,
  scale: number,
  users: number,
): string | undefined {
  if (!usersPerUnit || users <= usersPerUnit * (scale || max)) return undefined;
  const needed = Math.ceil(users / usersPerUnit);
  return needed > max
    ? `${name} has data for at most ${count(usersPerUnit * max, 'user')}, and this load has ${formatCount(users)}.`
    : `At scale ${formatCount(scale)}, ${name} has data for ${count(usersPerUnit * scale, 'user')}, and this load has ${formatCount(users)}. Use fewer, or create the data at a scale of ${formatCount(needed)} or more.`;
}
