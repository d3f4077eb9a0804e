import { granules } from './001-results.js';

const PROBE = 'run_id, iteration, source, counter_group, probe, kind';

export const counters = [
  `CREATE TABLE IF NOT EXISTS counter_samples (
    run_id LowCardinality(String),
    iteration UInt32,
    source LowCardinality(String),
    counter_group LowCardinality(String),
    probe LowCardinality(String),
    kind LowCardinality(String),
    second UInt32,
    at_ms UInt64 CODEC(Delta, ZSTD),
    seconds Float64,
    names Array(LowCardinality(String)),
    amounts Array(Float64) CODEC(ZSTD)
  ) ENGINE = ReplacingMergeTree ORDER BY (${PROBE}, second) ${granules(1024)}`,

  `CREATE TABLE IF NOT EXISTS server_records (
    run_id String, iteration UInt32, node UInt16, record String CODEC(ZSTD)
  ) ENGINE = ReplacingMergeTree ORDER BY (run_id, iteration, node) ${granules(16)}`,

  // Where a counter's absence means 0, the join puts it back, so that an average over the view is right.
  `CREATE VIEW IF NOT EXISTS counters AS
  SELECT run_id, iteration, source, counter_group, name, kind, second,
    fromUnixTimestamp64Milli(toInt64(at_ms), 'UTC') AS sampled_at, seconds, amounts[indexOf(names, name)] AS value
  FROM (
    SELECT * FROM (SELECT * FROM counter_samples FINAL) AS samples
    JOIN (SELECT ${PROBE}, groupUniqArrayArray(names) AS every_name FROM counter_samples GROUP BY ${PROBE}) AS known
    USING (${PROBE})
  ) ARRAY JOIN every_name AS name
  WHERE has(names, name) OR counter_group IN ('server', 'wait', 'host') OR (counter_group = 'sql' AND kind = 'level')`,
];
