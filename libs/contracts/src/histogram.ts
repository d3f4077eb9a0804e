// Counts of times rounded to three significant digits. Histograms of any agents and seconds add up,
// a percentile of the sum is within 0.5% of the raw rows' value, and no time is too long or too short.
import type { Histogram } from './generated/messages.js';

export function bucketOf(value: number): number {
  if (value < 1000) return value;
  let unit = 10;
  let first = 900;
  for (; value >= 1000 * unit; unit *= 10) first += 900;
  return first + Math.round(value / unit);
}

export function valueOfBucket(bucket: number): number {
  if (bucket < 1000) return bucket;
  return (100 + ((bucket - 100) % 900)) * 10 ** Math.floor((bucket - 100) / 900);
}

/** Gathers whole numbers into a histogram without allocating. */
export class Tally {
  /** 0 to 999 exactly, then 900 values for each further digit, up to 2^53. */
  readonly #counts = new Uint32Array(1000 + 900 * 14);
  #min = Infinity;
  #max = 0;
  #sum = 0;

  add(value: number): void {
    if (value < this.#min) this.#min = value;
    if (value > this.#max) this.#max = value;
    this.#sum += value;
    (this.#counts[bucketOf(value)] as number)++;
  }

  /** All that was added since the last call. */
  take(): Histogram {
    const counts = this.#counts;
    const [min, max] = [Math.min(this.#min, this.#max), this.#max];
    const histogram: Histogram = { min, max, sum: this.#sum, values: [], counts: [] };
    for (let bucket = bucketOf(min), last = bucketOf(max); bucket <= last; bucket++) {
      if (counts[bucket] === 0) continue;
      histogram.values.push(valueOfBucket(bucket));
      histogram.counts.push(counts[bucket] as number);
      counts[bucket] = 0;
    }
    [this.#min, this.#max, this.#sum] = [Infinity, 0, 0];
    return histogram;
  }
}

export function countOf(histograms: Histogram[]): number {
  return histograms.reduce((total, { counts }) => counts.reduce((sum, count) => sum + count, total), 0);
}

export function mergeHistograms(histograms: Histogram[]): Histogram {
  const filled = histograms.filter(({ counts }) => counts.length > 0);
  const last = Math.max(0, ...filled.map(({ values }) => bucketOf(values.at(-1) ?? 0)));
  const totals = new Float64Array(last + 1);
  for (const { values, counts } of filled)
    for (let index = 0; index < values.length; index++)
      (totals[bucketOf(values[index] as number)] as number) += counts[index] ?? 0;
  const buckets: number[] = [];
  for (let bucket = 0; bucket <= last; bucket++) if (totals[bucket] !== 0) buckets.push(bucket);
  const max = Math.max(0, ...filled.map((histogram) => histogram.max));
  return {
    min: Math.min(max, ...filled.map(({ min }) => min)),
    max,
    sum: filled.reduce((total, { sum }) => total + sum, 0),
    values: buckets.map(valueOfBucket),
    counts: buckets.map((bucket) => totals[bucket] as number),
  };
}

/** The nearest rank in all the histograms together, or null when they are empty. */
export function percentileOf(histograms: Histogram[], perMille: number): number | null {
  const { values, counts } =
    histograms.length === 1 ? (histograms[0] as Histogram) : mergeHistograms(histograms);
  let rank = Math.ceil((perMille * countOf(histograms)) / 1000);
  for (let index = 0; index < values.length; index++) {
    rank -= counts[index] ?? 0;
    if (rank <= 0) return values[index] as number;
  }
  return null;
}
