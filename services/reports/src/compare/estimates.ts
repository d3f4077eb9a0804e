// Each figure that is compared, with its noise: of its logarithm, so that a change is a factor, but for the error share.

import type { Figures } from '@benchyard/contracts';
import type { Course } from '@benchyard/repository';
import { medianOf } from '../analysis/statistics.js';
import { type Noise, noiseOfDifference, noiseOfMean, sumOf } from './noise.js';

export interface Estimate {
  /** Null when nothing succeeded. */
  value: number | null;
  noise?: Noise;
  /** How far each interval pulls the figure. */
  series: number[];
  /** What counting or rounding alone gives, for a series too coarse to show it. */
  leastVariance: number;
}

/** Times are whole microseconds, and a percentile has three digits. */
const RESOLUTION = { us: 0.5, share: 0.003 };
/** A run that swings this many times as far as the other, and not just for a moment, has changed within itself. */
const RESTLESS = { factor: 3, leastIntervals: 8, moments: 2, momentShare: 0.05 };

/** Only the `filled` intervals, which hold something, tell anything. */
function estimate(value: number | null, series: number[], filled: number, leastVariance: number): Estimate {
  const own = filled < 2 ? undefined : noiseOfMean(series);
  const noise = own && {
    variance: Math.max(own.variance, leastVariance),
    degreesOfFreedom: Math.min(own.degreesOfFreedom, filled - 1),
  };
  return { value, noise, series, leastVariance };
}

/** Of the sum of `parts` over the sum of `wholes`, in units of `unit`. */
function ofRatio(
  value: number | null,
  parts: number[],
  wholes: number[],
  unit: number,
  leastVariance: number,
): Estimate {
  const [ratio, meanWhole] = [sumOf(parts) / sumOf(wholes), sumOf(wholes) / wholes.length];
  const series = parts.map((part, index) => (part - ratio * (wholes[index] ?? 0)) / meanWhole / unit);
  return estimate(value, series, unit > 0 ? wholes.filter((whole) => whole > 0).length : 0, leastVariance);
}

function logQuantile({ quantiles }: Course, share: number): number {
  const next = Math.max(
    1,
    quantiles.findIndex((known, index) => known.share >= share || index === quantiles.length - 1),
  );
  const [low, high] = quantiles
    .slice(next - 1, next + 1)
    .map((known) => ({ ...known, log: Math.log(Math.max(1, known.us)) }));
  if (!low || !high) return 0;
  return (
    low.log + (high.log - low.log) * Math.min(1, Math.max(0, (share - low.share) / (high.share - low.share)))
  );
}

/** Woodruff's way: the noise of the share above p95, carried over by the slope of the distribution there. */
function ofP95(value: number | null, course: Course, above: number[], succeeded: number[]): Estimate {
  const count = sumOf(succeeded);
  const { noise, series, leastVariance } = ofRatio(value, above, succeeded, 1, (0.95 * 0.05) / count);
  const at = logQuantile(course, 0.95);
  // Three errors each way, which is about as far as an interval reaches. The steeper side counts.
  const carried = (variance: number): number => {
    const reach = [-3, 3].map(
      (errors) => Math.abs(logQuantile(course, 0.95 + errors * Math.sqrt(variance)) - at) / 3,
    );
    return Math.max(...reach, RESOLUTION.share, RESOLUTION.us / Math.exp(at)) ** 2;
  };
  // With fewer, p95 is one of the few longest times, which say nothing about their own noise.
  if (!noise || count < 100) return { value, series, leastVariance };
  return {
    value,
    series,
    noise: { ...noise, variance: carried(noise.variance) },
    leastVariance: carried(leastVariance),
  };
}

/** What finished after the last whole interval is in the figures, so it must be in their noise. */
const withTail = (values: number[]): number[] => [...values.slice(0, -2), sumOf(values.slice(-2))];

export function estimatesOf(
  figures: Figures,
  known: Course | undefined,
): Record<'tps' | 'meanMs' | 'p95Ms' | 'errorShare', Estimate> {
  const course = known ?? { transactions: [], errors: [], latencyUs: [], aboveP95: [], quantiles: [] };
  const inTime = course.transactions.slice(0, -1);
  const [succeeded, errors, count] = [withTail(course.transactions), withTail(course.errors), sumOf(inTime)];
  const tries = figures.errors + figures.transactions;
  // Agresti and Caffo's share, which has noise also when none or all have failed.
  const share = (figures.errors + 1) / (tries + 2);
  return {
    tps: estimate(
      figures.tps,
      inTime.map((own) => (own * inTime.length) / count),
      count > 0 ? inTime.length : 0,
      1 / count ** 2,
    ),
    meanMs: ofRatio(
      figures.latencyMs.mean,
      withTail(course.latencyUs),
      succeeded,
      1000 * (figures.latencyMs.mean ?? 0),
      0,
    ),
    p95Ms: ofP95(figures.latencyMs.p95, course, withTail(course.aboveP95), succeeded),
    errorShare: ofRatio(
      figures.errors / tries || 0,
      errors,
      succeeded.map((own, index) => own + (errors[index] ?? 0)),
      1,
      (share * (1 - share)) / (tries + 2),
    ),
  };
}

/** The mean square of the distances from the median, without the `spared` largest. */
function swingOf(series: number[], spared = 0): number {
  const middle = medianOf(series);
  const squares = series
    .map((value) => (value - middle) ** 2)
    .sort((a, b) => b - a)
    .slice(spared);
  return sumOf(squares) / squares.length;
}

function isRestless({ series }: Estimate, beside: Estimate): boolean {
  const moments = Math.max(RESTLESS.moments, Math.floor(RESTLESS.momentShare * series.length));
  return (
    Math.min(series.length, beside.series.length) >= RESTLESS.leastIntervals &&
    swingOf(series, moments) > RESTLESS.factor ** 2 * swingOf(beside.series)
  );
}

/**
 * A collapse in mid-run would count as that run's noise, and the worse it was, the better it would hide. Equal runs
 * have the same noise, so there the calm run's stands for both.
 */
export function noiseBetween(a: Estimate, b: Estimate): Noise | undefined {
  if (!a.noise || !b.noise) return undefined;
  const [calm, restless] = isRestless(a, b) ? [b, a] : isRestless(b, a) ? [a, b] : [];
  if (!calm?.noise || !restless) return noiseOfDifference(a.noise, b.noise);
  const { variance, degreesOfFreedom } = calm.noise;
  return {
    variance:
      variance + Math.max(restless.leastVariance, (variance * calm.series.length) / restless.series.length),
    degreesOfFreedom,
  };
}
