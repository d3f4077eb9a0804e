// How far a mean over seconds may be from the truth. A slow second is mostly followed by another, so seconds
// are not independent, and treating them so would make the interval several times too narrow.

import jStat from 'jstat';
import { medianOf } from '../analysis/statistics.js';

export interface Noise {
  variance: number;
  degreesOfFreedom: number;
}

export const sumOf = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);

/** Between single seconds, quick noise would hide a slow drift. So correlation is measured between this many stretches. */
const STRETCHES = 12;

/** Between neighbouring stretches of `width` values. The bare estimate is too low, and cannot tell 1 from values near it. */
function correlationOf(deviations: number[], width: number): number {
  const sums = deviations.slice(width - 1).map((_, start) => sumOf(deviations.slice(start, start + width)));
  const products = (lag: number): number =>
    sumOf(sums.slice(lag).map((value, index) => value * (sums[index] ?? 0)));
  const seen = products(width) / products(0) || 0;
  const stretches = deviations.length / width;
  return Math.max(0, Math.min(seen + (1 + 4 * seen) / stretches, 1 - 2 / stretches));
}

/**
 * The variance of the mean is the series' power at frequency 0. It is taken from the slowest cosines, which are
 * nearly independent and so give a t distribution. Each is scaled up by what an AR(1) process loses at its frequency.
 * Undefined for fewer than two values.
 */
export function noiseOfMean(series: number[]): Noise | undefined {
  const { length } = series;
  if (length < 2) return undefined;
  const mean = sumOf(series) / length;
  const deviations = series.map((value) => value - mean);
  const width = Math.max(1, Math.round(length / STRETCHES));
  const correlation = correlationOf(deviations, width);
  const cosines = Math.min(length - 1, Math.max(3, Math.round(0.4 * length ** (2 / 3))));
  let power = 0;
  for (let order = 1; order <= cosines; order++) {
    const frequency = (Math.PI * order) / length;
    const projection = deviations.reduce(
      (sum, value, index) => sum + value * Math.cos(frequency * (index + 0.5)),
      0,
    );
    power +=
      (2 / length) *
      projection ** 2 *
      (1 + (2 * correlation * (1 - Math.cos(frequency * width))) / (1 - correlation) ** 2);
  }
  return { variance: power / cosines / length, degreesOfFreedom: cosines };
}

/** Of independent values. */
export function noiseOfSample(values: number[]): Noise | undefined {
  const { length } = values;
  const mean = sumOf(values) / length;
  const squares = sumOf(values.map((value) => (value - mean) ** 2));
  return length < 2 ? undefined : { variance: squares / (length - 1) / length, degreesOfFreedom: length - 1 };
}

/** Of one of the values. It comes from their median deviation, so that the few which really changed do not hide themselves. */
export function noiseOfOne(values: number[]): Noise | undefined {
  const middle = medianOf(values);
  const deviation = medianOf(values.map((value) => Math.abs(value - middle)));
  // Of a normal distribution it is 1 / 1.4826 standard deviations, and it is worth 37% as many values.
  return values.length < 6
    ? undefined
    : { variance: (1.4826 * deviation) ** 2, degreesOfFreedom: 0.37 * values.length };
}

/** Of independent parts, by Welch's rule. */
function noiseOfSum(parts: Noise[]): Noise {
  const variance = sumOf(parts.map((part) => part.variance));
  const welch = variance ** 2 / sumOf(parts.map((part) => part.variance ** 2 / part.degreesOfFreedom));
  return { variance, degreesOfFreedom: welch || sumOf(parts.map((part) => part.degreesOfFreedom)) };
}

export function noiseOfAverage(parts: Noise[]): Noise {
  const sum = noiseOfSum(parts);
  return { ...sum, variance: sum.variance / parts.length ** 2 };
}

export function noiseOfDifference(a: Noise, b: Noise): Noise {
  const sum = noiseOfSum([a, b]);
  // Equal runs of one length have the same noise, so what is known of each adds up.
  return a.degreesOfFreedom === b.degreesOfFreedom
    ? { ...sum, degreesOfFreedom: 2 * a.degreesOfFreedom }
    : sum;
}

/** Half the width of the interval that misses the truth with the chance `risk`. */
export function marginOf({ variance, degreesOfFreedom }: Noise, risk: number): number {
  return jStat.studentt.inv(1 - risk / 2, degreesOfFreedom) * Math.sqrt(variance);
}
