// Every table replaces rows that have the same key, and is read with FINAL. Storing anything twice,
// in any grouping and from any number of processes, therefore changes no figure.

// A part is on disk before its insert returns, so the parts that a merge replaced need not be kept long.
export const DURABLE =
  'SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1, old_parts_lifetime = 5';
/** An insert is one file, and not one for each column, which takes a third less CPU. Merged parts are divided. */
const FEW_FILES = 'min_bytes_for_wide_part = 200000000';
/** Reading one run reads a granule of each part, which by default would be 8,192 wide rows of other runs. */
export const granules = (rows: number): string => `${DURABLE}, index_granularity = ${rows}`;
const PHASE = "Enum8('warmup' = 0, 'measure' = 1)";
const OUTCOME = "Enum8('ok' = 0, 'rollback' = 1, 'error' = 2)";

const histogram = (name: string): string => `
  ${name}_min UInt64, ${name}_max UInt64, ${name}_sum UInt64,
  ${name}_values Array(UInt64) CODEC(Delta, ZSTD), ${name}_counts Array(UInt64) CODEC(T64, ZSTD)`;

const NUMBER = 'Array(UInt64) CODEC(T64, ZSTD)';
const WORD = 'Array(LowCardinality(String))';

/** A batch has an array `all_NAME` of each. It may be shorter than the batch, and its last value then stands for the rest. */
const ARRAYS = {
  user_id: 'Array(UInt32) CODEC(T64, ZSTD)',
  name: WORD,
  step: WORD,
  node: 'Array(UInt16)',
  phase: `Array(${PHASE})`,
  outcome: `Array(${OUTCOME})`,
  start_us: 'Array(UInt64) CODEC(Delta, ZSTD)',
  wait_us: NUMBER,
  transaction_us: NUMBER,
  response_us: NUMBER,
  retrieval_us: NUMBER,
  rows: NUMBER,
  bytes: NUMBER,
  retries: 'Array(UInt16)',
  deadlocks: 'Array(UInt16)',
  error_code: WORD,
};

type RawColumn = keyof typeof ARRAYS;

/** A subquery with a row for each transaction and timed step. ClickHouse unfolds every one of `columns`, used or not. */
export function rawRows(columns = Object.keys(ARRAYS) as RawColumn[], ofBatches = 'true'): string {
  const unfolded = columns.map((name) => `arrayResize(all_${name}, row_count, all_${name}[-1]) AS ${name}`);
  const startedAt = columns.includes('start_us') ? ', addMicroseconds(base_at, start_us) AS started_at' : '';
  return `(
    SELECT run_id, iteration, agent, batch, ${columns}${startedAt}, position
    FROM transaction_batches FINAL ARRAY JOIN range(row_count) AS position, ${unfolded} WHERE ${ofBatches}
  )`;
}

const rowsView = (view: string, names: string, condition: string): string => `
  CREATE VIEW IF NOT EXISTS ${view} AS
  SELECT run_id, iteration, splitByChar('/', raw.agent)[1] AS agent,
    greatest(toUInt16OrZero(splitByChar('/', raw.agent)[2]), 1) AS process, user_id, ${names}, node + 1 AS node, phase, outcome,
    subtractMicroseconds(started_at, wait_us) AS planned_at, started_at,
    transaction_us, response_us, retrieval_us, wait_us + transaction_us AS latency_us,
    rows, bytes, retries, deadlocks, error_code
  FROM ${rawRows()} AS raw WHERE ${condition}`;

export const results = [
  // With a row for each transaction, sorting and comparing keys would be most of an insert, a merge and a FINAL.
  `CREATE TABLE IF NOT EXISTS transaction_batches (
    run_id String,
    iteration UInt32,
    agent String,
    batch UInt32,
    row_count UInt32,
    base_at DateTime64(6, 'UTC') CODEC(Delta, ZSTD),
    ${Object.entries(ARRAYS).map(([name, type]) => `all_${name} ${type}`)}
  ) ENGINE = ReplacingMergeTree PARTITION BY toYYYYMM(base_at)
  ORDER BY (run_id, iteration, agent, batch) ${DURABLE}, ${FEW_FILES}, index_granularity_bytes = 2000000`,

  `CREATE TABLE IF NOT EXISTS rollups (
    run_id LowCardinality(String),
    iteration UInt32,
    agent LowCardinality(String),
    batch UInt32,
    phase ${PHASE},
    second Int32,
    name LowCardinality(String),
    step LowCardinality(String),
    position UInt16,
    node UInt16,
    outcome ${OUTCOME},
    error_code LowCardinality(String),
    count UInt64, rows UInt64, bytes UInt64, retries UInt64, deadlocks UInt64,
    ${['transaction', 'response', 'retrieval', 'latency'].map(histogram).join(',')}
  ) ENGINE = ReplacingMergeTree
  ORDER BY (run_id, iteration, agent, batch, phase, second, name, position, node, outcome, error_code) ${granules(256)}`,

  // A record is the event's message as JSON, and its version is the event's place in the log.
  `CREATE TABLE IF NOT EXISTS run_records (
    run_id String, started_at_ms UInt64, record String, version UInt64
  ) ENGINE = ReplacingMergeTree(version) ORDER BY run_id ${granules(64)}`,

  `CREATE TABLE IF NOT EXISTS iteration_records (
    run_id String, iteration UInt32, record String, version UInt64
  ) ENGINE = ReplacingMergeTree(version) ORDER BY (run_id, iteration) ${granules(64)}`,

  `CREATE TABLE IF NOT EXISTS message_records (
    job_id String, version UInt64, position UInt16, run_id String, at_ms UInt64, source String, text String
  ) ENGINE = ReplacingMergeTree ORDER BY (job_id, version, position) ${granules(256)}`,

  // A step's time is also in its transaction's row, so the two are never in one view.
  rowsView('transactions', 'name', "step = ''"),
  rowsView('steps', 'name, step', "step != ''"),
];
