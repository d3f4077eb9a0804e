// Whether an iteration's mean stands for it, or the server was still changing.

import type { Interval, IterationReport } from '@benchyard/contracts';
import { formatMs, formatRate } from '@benchyard/text';
import { isApart, meanOf, medianOf } from './statistics.js';

const MIN_INTERVALS = 6;
const MIN_TRANSACTIONS = 100;
/** Between the first and the last third. */
const DRIFT = { tps: 1.25, latency: 2 };
/** The standard deviation as a share of the mean, beyond what chance gives such counts. */
const SWING = 0.3;

const medianMsOf = (intervals: Interval[]): number => medianOf(intervals.flatMap(({ p50Ms }) => p50Ms ?? []));
const countsOf = (intervals: Interval[]): number[] => intervals.map(({ transactions }) => transactions);

/** How it was unsteady, or undefined. A replay and a sequence of queries change by design, and an outage has its own finding. */
export function unsteadinessOf(iteration: IterationReport): string | undefined {
  const { timeline, seconds, transactions, replay, test, background, outages } = iteration;
  const changesByDesign = replay || (test && !background);
  const whole = timeline.filter((interval) => interval.second + interval.seconds <= seconds);
  if (
    changesByDesign ||
    outages.length > 0 ||
    whole.length < MIN_INTERVALS ||
    transactions < MIN_TRANSACTIONS
  )
    return undefined;
  const third = Math.floor(whole.length / 3);
  const [first, last] = [whole.slice(0, third), whole.slice(-third)];
  const tps = (count: number): string => formatRate(count / (whole[0]?.seconds ?? 1));

  const [early, late] = [meanOf(countsOf(first)), meanOf(countsOf(last))];
  if (isApart(early, late, DRIFT.tps) && Math.abs(early - late) > 4 * Math.sqrt((early + late) / third))
    return `throughput ${late < early ? 'fell' : 'rose'} from ${tps(early)} tps in its first third to ${tps(late)} in its last`;

  const counts = countsOf(whole);
  const mean = meanOf(counts);
  const variance = meanOf(counts.map((count) => (count - mean) ** 2));
  if (variance - 3 * mean > (SWING * mean) ** 2)
    return `throughput swung between ${tps(Math.min(...counts))} and ${tps(Math.max(...counts))} tps`;

  const [earlyMs, lateMs] = [medianMsOf(first), medianMsOf(last)];
  return isApart(earlyMs, lateMs, DRIFT.latency) && Math.abs(earlyMs - lateMs) >= 1 && mean >= 20
    ? `the median latency went from ${formatMs(earlyMs)} ms in its first third to ${formatMs(lateMs)} ms in its last`
    : undefined;
}
