// With one user nothing queues, so what a client adds to the times that it reports shows in the median.
import { parseTarget } from '@benchyard/drivers';
import { type Bench, pgbench, runMix, type Settings } from './bench.js';
import { WARMUP_SECONDS } from './comparison.js';
import { POINT_SELECT, withAccounts } from './pgbench.js';
import { takeTurns } from './turns.js';

async function ownMedianUs(settings: Settings, url: string): Promise<number> {
  const { latencyMs } = await runMix(settings, url, {
    users: 1,
    warmup: `${WARMUP_SECONDS}s`,
    duration: `${settings.seconds}s`,
    ...POINT_SELECT.workload,
  });
  return 1000 * (latencyMs.p50 ?? Number.NaN);
}

/** A line of the log has the microseconds taken as its third field, and the second when it ended as its fifth. */
async function pgbenchMedianUs(settings: Settings, url: string): Promise<number> {
  const flags = ['-c', '1', '-T', String(WARMUP_SECONDS + settings.seconds)];
  const { log } = await pgbench(settings, parseTarget(url), POINT_SELECT.script, flags);
  const lines = log
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));
  const warmSecond = (lines[0]?.[4] ?? Number.NaN) + WARMUP_SECONDS;
  const measured = lines.filter((fields) => (fields[4] as number) >= warmSecond);
  const timesUs = Float64Array.from(measured, (fields) => fields[2] as number).sort();
  return timesUs[timesUs.length >> 1] ?? Number.NaN;
}

export const latency: Bench = {
  title: "the median time of a point select from one user, beside pgbench's log",
  run: (settings) =>
    withAccounts(settings, async (url) => {
      const [ours, theirs] = await takeTurns(
        settings,
        () => ownMedianUs(settings, url),
        () => pgbenchMedianUs(settings, url),
      );
      const above = ours.map((medianUs, round) => medianUs - (theirs[round] as number));
      return [
        { label: 'Benchyard, µs', samples: ours },
        { label: 'pgbench, µs', samples: theirs },
        { label: 'µs above pgbench', samples: above, atMost: 10 },
      ];
    }),
};
