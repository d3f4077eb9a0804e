import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { SQL_LIMITS, type SqlLimits, type SqlResult } from '@benchyard/contracts';
import { formatBytes, formatCount, formatDuration, InputError } from '@benchyard/text';
import { ClickHouseError } from '@clickhouse/client';
import type { ClickHouse } from './clickhouse.js';

const MAX_ROWS = 1_000_000;
/** The result passes through one string. */
const MAX_RESULT_BYTES = 128_000_000;
const KILL_PAUSE_MS = 250;

/** ClickHouse quotes 64-bit integers. They become numbers wherever that keeps them exact. */
function unquote(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unquote);
  return typeof value === 'string' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

function explain({ type, message }: ClickHouseError, { timeoutMs, memoryBytes }: SqlLimits): string {
  const reasons: Record<string, string> = {
    READONLY: 'Queries here are read-only, and cannot change settings.',
    TIMEOUT_EXCEEDED: `The query took more than ${formatDuration(timeoutMs)}: choose one run with run_id, or raise --timeout.`,
    MEMORY_LIMIT_EXCEEDED: `The query needs more than ${formatBytes(memoryBytes)} of memory: choose one run with run_id, or raise --max-memory.`,
    TOO_MANY_ROWS_OR_BYTES: `The result has more than ${formatCount(MAX_ROWS)} rows or ${formatBytes(MAX_RESULT_BYTES)}: add a LIMIT, or use "report --format parquet".`,
  };
  return reasons[type ?? ''] ?? message.trim();
}

/** It tries until the query has ended, since one that has not yet started cannot be found. */
async function kill(clickhouse: ClickHouse, mark: string, hasEnded: () => boolean): Promise<void> {
  for (; !hasEnded(); await sleep(KILL_PAUSE_MS))
    await clickhouse.command(`KILL QUERY WHERE Settings['log_comment'] = '${mark}' ASYNC`);
}

/** Runs a user's own query, read-only. The `signal` ends it in the engine. */
export async function runFreeSql(
  clickhouse: ClickHouse,
  sql: string,
  limits: SqlLimits = SQL_LIMITS.usual,
  signal?: AbortSignal,
): Promise<SqlResult> {
  const query = sql.replace(/[\s;]+$/, '');
  // The embedded engine allows these even when read-only. The test is crude so that no comment or quote can hide them.
  if (/\b(outfile|file)\b/i.test(query))
    throw new InputError('A query cannot use files, or hold the word "file" or "outfile".');
  // It would also run every statement of a list, and hand back their results run together.
  if (query.replace(/'(?:[^'\\]|\\.)*'|--.*/g, '').includes(';'))
    throw new InputError('Give one query at a time.');
  if (signal?.aborted) throw new InputError('The query was cancelled.');
  // The embedded engine takes no query id from its caller.
  const mark = randomUUID();
  let hasEnded = false;
  // Where it cannot be killed, its time limit ends it.
  signal?.addEventListener('abort', () => kill(clickhouse, mark, () => hasEnded).catch(() => {}));
  try {
    const result = await clickhouse.patientClient.query({
      query,
      format: 'JSON',
      clickhouse_settings: {
        output_format_json_quote_64bit_integers: 1,
        max_result_rows: String(MAX_ROWS),
        max_result_bytes: String(MAX_RESULT_BYTES),
        max_execution_time: limits.timeoutMs / 1000,
        max_memory_usage: String(limits.memoryBytes),
        log_comment: mark,
        readonly: '1',
      },
    });
    const { meta: columns = [], data: rows } = await result.json<Record<string, unknown>>();
    for (const { name } of columns.filter(
      ({ type }) => /Int(64|128|256)/.test(type) && !type.includes('String'),
    )) {
      for (const row of rows) row[name] = unquote(row[name]);
    }
    return { columns, rows };
  } catch (error) {
    if (!(error instanceof ClickHouseError)) throw error;
    throw new InputError(explain(error, limits));
  } finally {
    hasEnded = true;
  }
}
