// Makes the projected tables agree with the event log, while others read and write them.
import type { ClickHouse } from './clickhouse.js';
import { firstTagRows } from './labels.js';
import { type Records, readDeleted, withoutRuns } from './projected.js';
import { iterationRow, jobRow, messageRow, runRow } from './records.js';

type Row = Record<string, unknown> & { version?: number };

interface Table {
  /** The first is a job's or a run's id. */
  key: ['job_id' | 'run_id', ...string[]];
  rowsOf(records: Records): Row[];
}

/** In the order of storing. */
const TABLES: Record<string, Table> = {
  job_records: { key: ['job_id', 'event'], rowsOf: ({ jobs }) => jobs.map(jobRow) },
  message_records: {
    key: ['job_id', 'version', 'position'],
    rowsOf: ({ messages }) => messages.map(messageRow),
  },
  iteration_records: {
    key: ['run_id', 'iteration'],
    rowsOf: ({ iterations }) => iterations.map(iterationRow),
  },
  run_records: { key: ['run_id'], rowsOf: ({ runs }) => runs.map(runRow) },
};

const MAX_PASSES = 3;
/** They travel in the URL. */
const MAX_KEYS_AT_ONCE = 1000;

const keyOf = (row: Row, columns: string[]): string => columns.map((column) => row[column]).join('/');
/** As text, since a damaged version may be too large for a number. */
const IDENTITY = 'identity';

/** A job that has ended goes with the last of its runs. */
function surviving(records: Records, deleted: Set<string>): Records {
  const kept = withoutRuns(records, deleted);
  const jobsOf = ({ runs }: Records): Set<string> => new Set(runs.map(({ record }) => record.jobId));
  const [hadRuns, hasRuns] = [jobsOf(records), jobsOf(kept)];
  const gone = new Set(
    records.jobs.flatMap(({ jobId, event }) =>
      event === 'ended' && hadRuns.has(jobId) && !hasRuns.has(jobId) ? jobId : [],
    ),
  );
  return {
    ...kept,
    jobs: kept.jobs.filter(({ jobId }) => !gone.has(jobId)),
    messages: kept.messages.filter(({ record }) => !gone.has(record.jobId)),
  };
}

const identitySql = (name: string, { key }: Table): string =>
  `concatWithSeparator('/', ${[...key, ...(name === 'job_records' ? [] : ['version'])].map((column) => `toString(${column})`)})`;

/** Gives how many rows it wrote or removed. */
async function repairTable(
  clickhouse: ClickHouse,
  name: string,
  stored: Row[],
  records: Records,
): Promise<number> {
  const table = TABLES[name] as Table;
  // Of a thing's commits, the last stands.
  const wanted = new Map(table.rowsOf(records).map((row) => [keyOf(row, table.key), row]));
  const doomed: unknown[] = [];
  let changed = 0;
  for (const row of stored) {
    const key = keyOf(row, table.key);
    const right = wanted.get(key);
    if (!right || (row.version ?? 0) > (right.version ?? 0)) doomed.push(row[IDENTITY]);
    if (!right) changed++;
    else if (Object.entries(right).every(([column, value]) => row[column] === value)) wanted.delete(key);
  }
  for (let first = 0; first < doomed.length; first += MAX_KEYS_AT_ONCE)
    await clickhouse.deleteRows(name, `${identitySql(name, table)} IN {doomed:Array(String)}`, {
      doomed: doomed.slice(first, first + MAX_KEYS_AT_ONCE),
    });
  await clickhouse.insertRows(name, [...wanted.values()]);
  return changed + wanted.size;
}

async function repairFirstTags(clickhouse: ClickHouse, { runs }: Records): Promise<number> {
  const stored = await clickhouse.select<Row>(
    "SELECT run_id, key FROM run_labels WHERE kind = 'tag' AND run_id IN {runIds:Array(String)}",
    { runIds: [...new Set(runs.map(({ record }) => record.id))] },
  );
  const tagOf = (row: Row): string => keyOf(row, ['run_id', 'key']);
  const wanted = new Map(firstTagRows(runs.map(({ record }) => record)).map((row) => [tagOf(row), row]));
  for (const row of stored) wanted.delete(tagOf(row));
  await clickhouse.insertRows('run_labels', [...wanted.values()]);
  return wanted.size;
}

/**
 * `readLog` gives all the records of the jobs as they are by then, oldest first. Only rows of those jobs are touched,
 * and a right one is never removed. Gives how many rows were wrong or missing.
 */
export async function repairRecords(
  clickhouse: ClickHouse,
  jobIds: string[],
  readLog: () => Promise<Records>,
): Promise<number> {
  let repaired = 0;
  let records = await readLog();
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const ids = { job_id: jobIds, run_id: [...new Set(records.runs.map(({ record }) => record.id))] };
    const stored = await Promise.all(
      Object.entries(TABLES).map(([name, table]) =>
        clickhouse.select<Row>(
          `SELECT *, ${identitySql(name, table)} AS ${IDENTITY} FROM ${name} FINAL WHERE ${table.key[0]} IN {ids:Array(String)}`,
          { ids: ids[table.key[0]] },
        ),
      ),
    );
    // After the tables, so that a row that the log does not account for cannot merely be newer.
    records = await readLog();
    const wanted = surviving(records, await readDeleted(clickhouse));
    let changed = await repairFirstTags(clickhouse, wanted);
    for (const [index, name] of Object.keys(TABLES).entries())
      changed += await repairTable(clickhouse, name, stored[index] ?? [], wanted);
    // A damaged row may have displaced one that ingest stored meanwhile, or hidden another beneath it.
    if (changed === 0) break;
    repaired += changed;
  }
  return repaired;
}
