// What differs between two runs, with its noise, before anything is judged.
import { isCompleted } from '@benchyard/charts';
import {
  type ComparedFigure,
  type Difference,
  type Figures,
  type IterationReport,
  MAX_THROUGHPUT,
  type RunReport,
} from '@benchyard/contracts';
import type { Course } from '@benchyard/repository';
import { describeLoad } from '@benchyard/text';
import { type Estimate, estimatesOf, noiseBetween } from './estimates.js';
import { type Noise, noiseOfAverage, noiseOfOne, noiseOfSample } from './noise.js';
import { ALL_LOADS } from './words.js';

/** One execution of a query is easily this much off, however well the others agree. */
const QUERY_FACTOR = 2;

export type Measured = Pick<
  IterationReport,
  'users' | 'rate' | 'transaction' | 'test' | 'background' | 'byTransaction'
> &
  Figures & { courses: Map<string, Course> };

/** A difference before it is known how many others share the risk with it. */
export interface Gap extends Pick<Difference, 'load' | 'transaction' | 'figure' | 'base' | 'value'> {
  noise?: Noise;
  /** Of the change, where it does not come from noise. */
  interval?: [low: number, high: number];
  /** A smaller change gets no verdict, whatever the tolerance. */
  leastFactor?: number;
}

type Place = Pick<Gap, 'load' | 'transaction'>;

function geometricMeans(gaps: Gap[]): Pick<Gap, 'base' | 'value'> {
  const meanOf = (key: 'base' | 'value'): number =>
    Math.exp(gaps.reduce((sum, gap) => sum + Math.log(gap[key]), 0) / gaps.length);
  return { base: meanOf('base'), value: meanOf('value') };
}

function gapsBetween(place: Place, base: Record<string, Estimate>, other: Record<string, Estimate>): Gap[] {
  return Object.entries(base).flatMap(([figure, before]) => {
    const after = other[figure] as Estimate;
    if (before.value === null || after.value === null || before.value + after.value === 0) return [];
    // A factor needs both sides. Where nothing succeeded, the error share tells.
    const noise =
      figure === 'errorShare' || before.value * after.value > 0 ? noiseBetween(before, after) : undefined;
    return [{ ...place, figure: figure as ComparedFigure, base: before.value, value: after.value, noise }];
  });
}

/** A standard test runs each query once a user, so its noise is how much the queries' changes disagree. */
function queryGaps(load: string, pairs: [name: string, base: Figures, other: Figures][]): Gap[] {
  const times = pairs.flatMap(([transaction, { latencyMs: before }, { latencyMs: after }]): Gap[] =>
    before.mean && after.mean
      ? [{ load, transaction, figure: 'meanMs', base: before.mean, value: after.mean }]
      : [],
  );
  const broken = pairs.flatMap(([transaction, before, after]): Gap[] => {
    const [base, value] = [before, after].map(({ transactions }) => Number(transactions === 0)) as [
      number,
      number,
    ];
    return base === value
      ? []
      : [{ load, transaction, figure: 'errorShare', base, value, interval: [value - base, value - base] }];
  });
  if (times.length === 0) return broken;
  const changes = times.map(({ base, value }) => Math.log(value / base));
  return [
    { load, transaction: null, figure: 'queryMs', ...geometricMeans(times), noise: noiseOfSample(changes) },
    ...times.map((time) => ({ ...time, noise: noiseOfOne(changes), leastFactor: QUERY_FACTOR })),
    ...broken,
  ];
}

export function gapsOf(base: Measured, other: Measured): Gap[] {
  const load = describeLoad(base);
  const pairs = base.byTransaction
    .toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
    .flatMap((before): [string, Figures, Figures][] => {
      const after = other.byTransaction.find(({ name }) => name === before.name);
      return after ? [[before.name, before, after]] : [];
    });
  const loadGaps = ([name, before, after]: (typeof pairs)[number]): Gap[] =>
    gapsBetween(
      { load, transaction: name || null },
      estimatesOf(before, base.courses.get(name)),
      estimatesOf(after, other.courses.get(name)),
    );
  if (base.test) {
    const queries = pairs.filter(([name]) => name !== base.background);
    return [
      ...queryGaps(load, queries),
      ...pairs.filter((pair) => !queries.includes(pair)).flatMap(loadGaps),
    ];
  }
  const isMix = base.byTransaction.length > 1 || other.byTransaction.length > 1;
  return [...loadGaps(['', base, other]), ...(isMix ? pairs.flatMap(loadGaps) : [])];
}

/** A change that is lost in the noise of each load may be plain in all of them together. */
export function gapsOverLoads(gaps: Gap[]): Gap[] {
  return (['tps', 'meanMs', 'p95Ms'] as const).flatMap((figure) => {
    const own = gaps.filter((gap) => gap.figure === figure && gap.transaction === null && gap.noise);
    const noise = noiseOfAverage(own.map((gap) => gap.noise as Noise));
    return own.length > 1
      ? [{ load: ALL_LOADS, transaction: null, figure, ...geometricMeans(own), noise }]
      : [];
  });
}

/**
 * A search knows its limit only to lie between the load that met the goal and the next that did not, and noise
 * easily moves it by one. So the interval leaves out 0 only when one run missed below what the other met.
 */
export function goalGaps(base: RunReport, other: RunReport): Gap[] {
  // With `max-throughput`, fewer users at the peak are no worse, and the loads' own throughput tells.
  if (!base.goal || base.goal.until !== other.goal?.until || base.goal.until === MAX_THROUGHPUT) return [];
  const [[met, missed], [metNow, missedNow]] = [base, other].map(({ goal, iterations }) => {
    const answer = goal?.rate ?? goal?.users ?? 0;
    const higher = iterations
      .filter(isCompleted)
      .map(({ rate, users }) => rate ?? users)
      .filter((load) => load > answer);
    return [answer, Math.min(...higher)];
  }) as [[number, number], [number, number]];
  if (met + metNow === 0) return [];
  return [
    {
      load: ALL_LOADS,
      transaction: null,
      figure: 'goal',
      base: met,
      value: metNow,
      interval: [metNow / missed - 1, missedNow / met - 1],
    },
  ];
}
