// How busy a workload is over time.
import type { WorkloadActivity } from '@benchyard/contracts';
import { type WorkloadFile, weightOf } from '../edit/workload-file.js';

const MAX_BUCKETS = 300;
const MAX_NAMES = 100;
// biome-ignore format: a list
const STEPS_MS = [10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000, 30_000, 60_000, 120_000, 300_000, 600_000, 1_800_000];
const HOUR_MS = 3_600_000;

function stepFor(seconds: number): number {
  const leastMs = (1000 * seconds) / MAX_BUCKETS;
  return STEPS_MS.find((stepMs) => stepMs > leastMs) ?? HOUR_MS * (Math.floor(leastMs / HOUR_MS) + 1);
}

/** `seconds` is the time of its last event. */
export async function activityOf(file: WorkloadFile, seconds: number): Promise<WorkloadActivity> {
  const stepMs = stepFor(seconds);
  const buckets: WorkloadActivity['buckets'] = [];
  const [open, users, databases] = [new Set<string>(), new Set<string>(), new Set<string>()];
  let startedAt: string | null = null;
  for await (const { header, events } of file.batches()) {
    startedAt = typeof header.startedAt === 'string' ? header.startedAt : null;
    for (const event of events) {
      const index = Math.floor(event.atUs / 1000 / stepMs);
      while (buckets.length <= index) buckets.push({ statements: 0, errors: 0, sessions: open.size });
      const bucket = buckets[index] as (typeof buckets)[number];
      if (event.kind === 'disconnect') open.delete(event.session);
      else bucket.sessions = Math.max(bucket.sessions, open.add(event.session).size);
      if (event.kind === 'sql') {
        bucket.statements += weightOf(event);
        if (event.error) bucket.errors += weightOf(event);
      } else if (event.kind === 'connect') {
        if (event.user && users.size < MAX_NAMES) users.add(event.user);
        if (event.database && databases.size < MAX_NAMES) databases.add(event.database);
      }
    }
  }
  return { startedAt, stepMs, buckets, users: [...users], databases: [...databases] };
}
