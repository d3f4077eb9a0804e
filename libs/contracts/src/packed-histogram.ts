// Histograms as heartbeats carry them. A scheduler gets each several times, and reads its buckets once.
import type { Histogram, PackedHistogram } from './generated/messages.js';
import { bucketOf, valueOfBucket } from './histogram.js';

/** No bucket that is written has this count. */
const SKIP = 0;

export function packHistogram({ min, max, sum, values, counts }: Histogram): PackedHistogram {
  const bytes: number[] = [];
  const write = (number: number): void => {
    let rest = number;
    for (; rest >= 128; rest = Math.floor(rest / 128)) bytes.push(128 + (rest % 128));
    bytes.push(rest);
  };
  let [next, count] = [0, 0];
  for (let index = 0; index < values.length; index++) {
    const bucket = bucketOf(values[index] as number);
    if (bucket > next) {
      write(SKIP);
      write(bucket - next);
    }
    write(counts[index] as number);
    count += counts[index] as number;
    next = bucket + 1;
  }
  return { min, max, sum, count, buckets: new Uint8Array(bytes) };
}

function addBuckets(totals: Float64Array, bytes: Uint8Array): void {
  let bucket = 0;
  let isSkip = false;
  for (let at = 0; at < bytes.length; ) {
    let byte = bytes[at++] as number;
    let number = byte & 127;
    for (let unit = 128; byte >= 128; unit *= 128) {
      byte = bytes[at++] ?? 0;
      number += (byte & 127) * unit;
    }
    if (isSkip) bucket += number;
    else if (number !== SKIP) (totals[bucket++] as number) += number;
    isSkip = !isSkip && number === SKIP;
  }
}

/** What `mergeHistograms` gives for those that were packed. */
export function mergePacked(histograms: PackedHistogram[]): Histogram {
  const totals = new Float64Array(1 + bucketOf(histograms.reduce((most, { max }) => Math.max(most, max), 0)));
  const merged: Histogram = { min: Infinity, max: 0, sum: 0, values: [], counts: [] };
  for (const { min, max, sum, count, buckets } of histograms) {
    if (count === 0) continue;
    merged.min = Math.min(merged.min, min);
    merged.max = Math.max(merged.max, max);
    merged.sum += sum;
    addBuckets(totals, buckets);
  }
  for (let bucket = 0; bucket < totals.length; bucket++) {
    if (totals[bucket] === 0) continue;
    merged.values.push(valueOfBucket(bucket));
    merged.counts.push(totals[bucket] as number);
  }
  return { ...merged, min: Math.min(merged.min, merged.max) };
}
