// A time's distribution over the succeeded transactions of any set of roll-ups.
import { type Distribution, PERCENTILES_PER_MILLE } from '@benchyard/contracts';

/** The rows that figures count. A timed step is a part of one of them. */
export const MEASURED = "phase = 'measure' AND step = ''";
export const SUCCEEDED = "outcome IN ('ok', 'rollback')";

/** What `distributionSql` selects, in microseconds. */
export type StoredDistribution = [
  count: number,
  min: number,
  max: number,
  sum: number,
  percentiles: number[],
];

export const TIMES = ['transaction', 'response', 'retrieval', 'latency'] as const;
export type Time = (typeof TIMES)[number];

const PER_MILLION = Object.values(PERCENTILES_PER_MILLE).map((share) => 1000 * share);

export const histogramSql = (time: Time): string => `sumMapIf(${time}_values, ${time}_counts, ${SUCCEEDED})`;

/** A percentile is the nearest rank: the smallest time that the given share of transactions did not exceed. */
export function distributionSql(time: Time, perMillion: readonly number[] = PER_MILLION): string {
  const histogram = histogramSql(time);
  const count = `sumIf(count, ${SUCCEEDED})`;
  const ranks = `arrayMap(share -> intDiv(share * ${count} + 999999, 1000000), [${perMillion}])`;
  const percentiles = `arrayMap(rank -> ${histogram}.1[arrayFirstIndex(seen -> seen >= rank, arrayCumSum(${histogram}.2))], ${ranks})`;
  return `tuple(${count}, minIf(${time}_min, ${SUCCEEDED}), maxIf(${time}_max, ${SUCCEEDED}), sumIf(${time}_sum, ${SUCCEEDED}), ${percentiles})`;
}

/** Rounding to three digits must not carry a percentile past the exact extremes. */
export function toMs(us: number, [count, min, max]: StoredDistribution): number | null {
  return count === 0 ? null : Math.round(1000 * Math.min(Math.max(us, min), max)) / 1e6;
}

export function toDistribution(stored: StoredDistribution = [0, 0, 0, 0, []]): Distribution {
  const [count, min, max, sum, percentiles] = stored;
  const ms = (us: number): number | null => toMs(us, stored);
  const named = Object.keys(PERCENTILES_PER_MILLE).map((name, index) => [name, ms(percentiles[index] ?? 0)]);
  return { min: ms(min), mean: ms(sum / count), ...Object.fromEntries(named), max: ms(max) };
}

export function perSecond(amount: number, seconds: number): number {
  return seconds > 0 ? Number((amount / seconds).toPrecision(10)) : 0;
}
