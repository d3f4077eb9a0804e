// What commits of the event log come to in the tables.
import type { Iteration, Run } from '@benchyard/contracts';
import type { ClickHouse } from './clickhouse.js';
import {
  type JobRecord,
  type StoredMessage,
  storeIterations,
  storeJobs,
  storeMessages,
  storeRuns,
  type Versioned,
} from './records.js';

export interface Records {
  jobs: JobRecord[];
  messages: Versioned<StoredMessage>[];
  iterations: Versioned<Iteration>[];
  runs: Versioned<Run>[];
}

/** Safe to repeat. Runs go last, so that one that shows as ended has all of its own. */
export async function storeRecords(clickhouse: ClickHouse, records: Records): Promise<void> {
  await storeJobs(clickhouse, records.jobs);
  await storeMessages(clickhouse, records.messages);
  await storeIterations(clickhouse, records.iterations);
  await storeRuns(clickhouse, records.runs);
}

export async function readDeleted(clickhouse: ClickHouse): Promise<Set<string>> {
  const marks = await clickhouse.select<{ run_id: string }>(
    "SELECT run_id FROM run_labels FINAL WHERE kind = 'deleted' AND value != ''",
  );
  return new Set(marks.map(({ run_id }) => run_id));
}

export function withoutRuns(records: Records, deleted: Set<string>): Records {
  return {
    jobs: records.jobs,
    messages: records.messages.filter(({ record }) => !deleted.has(record.runId)),
    iterations: records.iterations.filter(({ record }) => !deleted.has(record.runId)),
    runs: records.runs.filter(({ record }) => !deleted.has(record.id)),
  };
}
