import { DURABLE, granules } from './001-results.js';

const text = (key: string, column = key): string => `JSONExtractString(record, '${key}') AS ${column}`;
const time = (ms: string): string => `fromUnixTimestamp64Milli(toInt64(${ms}), 'UTC')`;

export const reports = [
  `CREATE TABLE IF NOT EXISTS job_records (
    job_id String, event LowCardinality(String), record String CODEC(ZSTD)
  ) ENGINE = ReplacingMergeTree ORDER BY (job_id, event) ${granules(64)}`,

  // `basis` says what the summary was made from, and `stored` lets one of more rows replace it.
  `CREATE TABLE IF NOT EXISTS iteration_summaries (
    run_id String, iteration UInt32, basis String, summary String CODEC(ZSTD), stored UInt64
  ) ENGINE = ReplacingMergeTree(stored) ORDER BY (run_id, iteration) ${granules(16)}`,

  // An empty value takes a label back.
  `CREATE TABLE IF NOT EXISTS run_labels (
    run_id String, kind LowCardinality(String), key String, value String, version UInt64
  ) ENGINE = ReplacingMergeTree(version) ORDER BY (run_id, kind, key) ${DURABLE}`,

  `CREATE TABLE IF NOT EXISTS repository_settings (
    name String, value String
  ) ENGINE = ReplacingMergeTree ORDER BY name ${DURABLE}`,

  `CREATE OR REPLACE VIEW runs AS
  SELECT run_id, ${text('jobId', 'job_id')}, ${['name', 'kind', 'status', 'target', 'profile', 'benchmark'].map((key) => text(key))},
    nullIf(JSONExtractFloat(record, 'scale'), 0) AS scale, JSONExtractUInt(record, 'seed') AS seed,
    ${time('started_at_ms')} AS started_at, ${time("nullIf(JSONExtractUInt(record, 'endedAtMs'), 0)")} AS ended_at,
    tags, comment, NOT pruned AS has_raw_rows
  FROM (SELECT * FROM run_records FINAL) AS records
  LEFT JOIN (
    SELECT run_id, arraySort(groupArrayIf(key, kind = 'tag')) AS tags, anyIf(value, kind = 'comment') AS comment,
      max(kind = 'pruned') AS pruned, max(kind = 'deleted') AS deleted
    FROM run_labels FINAL WHERE value != '' GROUP BY run_id
  ) AS labels USING (run_id)
  WHERE NOT deleted`,

  // A lost agent may have loaded for longer than the others, and its rows would raise the rate.
  `CREATE OR REPLACE VIEW iterations AS
  SELECT run_id, iteration, JSONExtractUInt(record, 'users') AS users, ${text('status')},
    if(arrayExists(own -> JSONExtractBool(own, 'lost'), JSONExtractArrayRaw(record, 'agents')), NULL,
      JSONExtractFloat(record, 'measuredMs') / 1000) AS seconds, nullIf(JSONExtractFloat(record, 'rate'), 0) AS rate,
    nullIf(JSONExtractString(record, 'transaction'), '') AS transaction,
    transactions, transactions / nullIf(seconds, 0) AS tps, errors
  FROM (SELECT * FROM iteration_records FINAL) AS records
  LEFT JOIN (
    SELECT toString(run_id) AS run_id, iteration, sumIf(count, outcome != 'error') AS transactions, sumIf(count, outcome = 'error') AS errors
    FROM rollups FINAL WHERE phase = 'measure' AND step = '' GROUP BY run_id, iteration
  ) AS totals USING (run_id, iteration)`,

  `CREATE VIEW IF NOT EXISTS timeline AS
  SELECT run_id, iteration, second, name, sumIf(count, outcome != 'error') AS transactions, sumIf(count, outcome = 'error') AS errors,
    sumIf(latency_sum, outcome != 'error') / nullIf(transactions, 0) AS mean_latency_us,
    maxOrNullIf(latency_max, outcome != 'error') AS max_latency_us
  FROM rollups FINAL WHERE phase = 'measure' AND step = '' GROUP BY run_id, iteration, second, name`,

  `CREATE VIEW IF NOT EXISTS latencies AS
  SELECT run_id, iteration, second, name, latency_us, transactions
  FROM rollups FINAL ARRAY JOIN latency_values AS latency_us, latency_counts AS transactions
  WHERE phase = 'measure' AND step = '' AND outcome != 'error'`,

  `CREATE VIEW IF NOT EXISTS server_settings AS
  SELECT run_id, iteration, node, setting.1 AS name, setting.2 AS value
  FROM server_records FINAL ARRAY JOIN JSONExtractKeysAndValues(record, 'settings', 'String') AS setting`,

  `CREATE VIEW IF NOT EXISTS top_statements AS
  SELECT run_id, iteration, node, JSONExtractString(statement, 'text') AS text, JSONExtractUInt(statement, 'calls') AS calls,
    JSONExtractFloat(statement, 'totalMs') AS total_ms, JSONExtractUInt(statement, 'rows') AS rows
  FROM server_records FINAL ARRAY JOIN JSONExtractArrayRaw(record, 'topStatements') AS statement`,
];
