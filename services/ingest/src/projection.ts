import type { Iteration, JobEvent, Run } from '@benchyard/contracts';
import { type ClickHouse, storeIterations, storeRuns } from '@benchyard/repository';

/** Keeps the tables of runs and iterations in step with the event log. */
export async function project(
  clickhouse: ClickHouse,
  commits: { events: JobEvent[]; sequence: number }[],
): Promise<void> {
  const runs: { record: Run; version: number }[] = [];
  const iterations: { record: Iteration; version: number }[] = [];
  for (const { events, sequence: version } of commits) {
    for (const event of events) {
      if (event.type === 'runStarted') runs.push({ record: event.runStarted, version });
      if (event.type === 'runEnded') runs.push({ record: event.runEnded, version });
      if (event.type === 'iterationStarted') iterations.push({ record: event.iterationStarted, version });
      if (event.type === 'iterationEnded') iterations.push({ record: event.iterationEnded, version });
    }
  }
  // Iterations go first, so that a run that shows as ended has all of its own.
  await storeIterations(clickhouse, iterations);
  await storeRuns(clickhouse, runs);
}
