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

/** A percentile is the nearest rank: the smallest time that the given share of transactions did not exceed. */
export function distributionSql(time: 'transaction' | 'response' | 'retrieval' | 'latency'): string {
  const histogram = `sumMapIf(${time}_values, ${time}_counts, ${SUCCEEDED})`;
  const count = `sumIf(count, ${SUCCEEDED})`;
  const ranks = `arrayMap(share -> intDiv(share * ${count} + 999, 1000), [${Object.values(PERCENTILES_PER_MILLE)}])`;
  const percentiles = `arrayMap(rank -> ${histogram}.1[arrayFirstIndex(seen -> seen >= rank, arrayCumSum(${histogram}.2))], ${ranks})`;
  return `tuple(${count}, minIf(${time}_min, ${SUCCEEDED}), maxIf(${time}_max, ${SUCCEEDED}), sumIf(${time}_sum, ${SUCCEEDED}), ${percentiles})`;
}

export function toDistribution(stored?: StoredDistribution): Distribution {
  const [count = 0, min = 0, max = 0, sum = 0, percentiles = []] = stored ?? [];
  // Rounding to three digits must not carry a percentile past the exact extremes.
  const ms = (us: number): number | null =>
    count === 0 ? null : Math.round(1000 * Math.min(Math.max(us, min), max)) / 1e6;
  const named = Object.keys(PERCENTILES_PER_MILLE).map((name, index) => [name, ms(percentiles[index] ?? 0)]);
  return { min: ms(min), mean: ms(sum / count), ...Object.fromEntries(named), max: ms(max) };
}
