// Counts of times rounded to three significant digits. Histograms of any agents and seconds add up,
// a percentile of the sum is within 0.5% of the raw rows' value, and no time is too long or too short.

/** 0 to 999 exactly, then 900 values for each further digit, up to 2^53. */
const counts = new Uint32Array(1000 + 900 * 14);

function bucketOf(value: number): number {
  if (value < 1000) return value;
  let unit = 10;
  let first = 900;
  for (; value >= 1000 * unit; unit *= 10) first += 900;
  return first + Math.round(value / unit);
}

function valueOfBucket(bucket: number): number {
  if (bucket < 1000) return bucket;
  return (100 + ((bucket - 100) % 900)) * 10 ** Math.floor((bucket - 100) / 900);
}

export interface Histogram {
  min: number;
  max: number;
  sum: number;
  /** In ascending order. */
  values: number[];
  counts: number[];
}

/** Of `column` at the given rows, of which there is at least one. */
export function histogramOf(column: Float64Array, rows: readonly number[]): Histogram {
  let min = Infinity;
  let max = 0;
  let sum = 0;
  for (let index = 0; index < rows.length; index++) {
    const value = column[rows[index] as number] as number;
    if (value < min) min = value;
    if (value > max) max = value;
    sum += value;
    (counts[bucketOf(value)] as number)++;
  }
  const histogram: Histogram = { min, max, sum, values: [], counts: [] };
  for (let bucket = bucketOf(min), last = bucketOf(max); bucket <= last; bucket++) {
    if (counts[bucket] === 0) continue;
    histogram.values.push(valueOfBucket(bucket));
    histogram.counts.push(counts[bucket] as number);
    counts[bucket] = 0;
  }
  return histogram;
}
