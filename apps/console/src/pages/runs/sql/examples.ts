const LAST_RUN = 'run_id = (SELECT argMax(run_id, started_at) FROM runs)';

export const EXAMPLES: Record<string, string> = {
  'Peak throughput of each run': `SELECT started_at, run_id, name, round(max(tps), 1) AS peak_tps
FROM runs JOIN iterations USING (run_id)
WHERE iterations.status = 'completed'
GROUP BY started_at, run_id, name
ORDER BY started_at DESC LIMIT 100`,
  'Percentiles of each transaction': `SELECT iteration, name, count() AS transactions,
  quantileExact(0.5)(latency_us) AS p50_us, quantileExact(0.99)(latency_us) AS p99_us
FROM transactions
WHERE ${LAST_RUN}
  AND phase = 'measure' AND outcome != 'error'
GROUP BY iteration, name ORDER BY iteration, name`,
  'The share within 10 ms': `SELECT iteration, sumIf(transactions, latency_us <= 10000) / sum(transactions) AS share
FROM latencies
WHERE ${LAST_RUN}
GROUP BY iteration ORDER BY iteration`,
  'The slowest transactions': `SELECT started_at, iteration, user_id, name, outcome, latency_us
FROM transactions
WHERE ${LAST_RUN} AND phase = 'measure'
ORDER BY latency_us DESC LIMIT 20`,
  'When each error was seen': `SELECT name, error_code, count() AS errors, min(started_at) AS first, max(started_at) AS last
FROM transactions
WHERE ${LAST_RUN} AND outcome = 'error'
GROUP BY name, error_code ORDER BY errors DESC`,
};
