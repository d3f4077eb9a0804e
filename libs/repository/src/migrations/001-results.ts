// Every table replaces rows that have the same key, and is read with FINAL. Storing anything twice,
// in any grouping and from any number of processes, therefore changes no figure.

// A part is on disk before its insert returns, so the parts that a merge replaced need not be kept long.
export const DURABLE =
  'SETTINGS fsync_after_insert = 1, fsync_part_directory = 1, min_rows_to_fsync_after_merge = 1, old_parts_lifetime = 5';
/** An insert is one file, and not one for each column, which takes a third less CPU. Merged parts are divided. */
const FEW_FILES = 'min_bytes_for_wide_part = 200000000';
const PHASE = "Enum8('warmup' = 0, 'measure' = 1)";
const OUTCOME = "Enum8('ok' = 0, 'rollback' = 1, 'error' = 2)";

const histogram = (name: string): string => `
  ${name}_min UInt64, ${name}_max UInt64, ${name}_sum UInt64,
  ${name}_values Array(UInt64) CODEC(Delta, ZSTD), ${name}_counts Array(UInt64) CODEC(T64, ZSTD)`;

const rowsView = (view: string, names: string, condition: string): string => `
  CREATE VIEW IF NOT EXISTS ${view} AS
  SELECT run_id, iteration, splitByChar('/', transaction_rows.agent)[1] AS agent,
    greatest(toUInt16OrZero(splitByChar('/', transaction_rows.agent)[2]), 1) AS process, user_id, ${names}, node + 1 AS node, phase, outcome,
    subtractMicroseconds(started_at, wait_us) AS planned_at, started_at,
    transaction_us, response_us, retrieval_us, wait_us + transaction_us AS latency_us,
    rows, bytes, retries, deadlocks, error_code
  FROM transaction_rows FINAL WHERE ${condition}`;

export const results = [
  `CREATE TABLE IF NOT EXISTS transaction_rows (
    run_id LowCardinality(String),
    iteration UInt32,
    agent LowCardinality(String),
    batch UInt32,
    position UInt16 CODEC(Delta, LZ4),
    user_id UInt32 CODEC(T64, ZSTD),
    name LowCardinality(String),
    step LowCardinality(String),
    node UInt16,
    phase ${PHASE},
    outcome ${OUTCOME},
    started_at DateTime64(6, 'UTC') CODEC(Delta, ZSTD),
    wait_us UInt64 CODEC(T64, ZSTD),
    transaction_us UInt64 CODEC(T64, ZSTD),
    response_us UInt64 CODEC(T64, ZSTD),
    retrieval_us UInt64 CODEC(T64, ZSTD),
    rows UInt64 CODEC(T64, ZSTD),
    bytes UInt64 CODEC(T64, ZSTD),
    retries UInt16,
    deadlocks UInt16,
    error_code LowCardinality(String)
  ) ENGINE = ReplacingMergeTree PARTITION BY toYYYYMM(started_at)
  ORDER BY (run_id, iteration, agent, batch, position) ${DURABLE}, ${FEW_FILES}`,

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
  ORDER BY (run_id, iteration, agent, batch, phase, second, name, position, node, outcome, error_code) ${DURABLE}`,

  // A record is the event's message as JSON, and its version is the event's place in the log.
  `CREATE TABLE IF NOT EXISTS run_records (
    run_id String, started_at_ms UInt64, record String, version UInt64
  ) ENGINE = ReplacingMergeTree(version) ORDER BY run_id ${DURABLE}`,

  `CREATE TABLE IF NOT EXISTS iteration_records (
    run_id String, iteration UInt32, record String, version UInt64
  ) ENGINE = ReplacingMergeTree(version) ORDER BY (run_id, iteration) ${DURABLE}`,

  `CREATE TABLE IF NOT EXISTS message_records (
    job_id String, version UInt64, position UInt16, run_id String, at_ms UInt64, source String, text String
  ) ENGINE = ReplacingMergeTree ORDER BY (job_id, version, position) ${DURABLE}`,

  // A step's time is also in its transaction's row, so the two are never in one view.
  rowsView('transactions', 'name', "step = ''"),
  rowsView('steps', 'name, step', "step != ''"),
];
