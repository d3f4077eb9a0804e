import type { SqlResult } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import { ClickHouseError } from '@clickhouse/client';
import type { ClickHouse } from './clickhouse.js';

const MAX_ROWS = 1_000_000;
const MAX_SECONDS = 60;

/** ClickHouse quotes 64-bit integers. They become numbers wherever that keeps them exact. */
function unquote(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(unquote);
  return typeof value === 'string' && Number.isSafeInteger(Number(value)) ? Number(value) : value;
}

/** Runs a user's own query, read-only. */
export async function runFreeSql(clickhouse: ClickHouse, sql: string): Promise<SqlResult> {
  const query = sql.replace(/[\s;]+$/, '');
  // The embedded engine allows these even when read-only. The test is crude so that no comment or quote can hide them.
  if (/\b(outfile|file)\b/i.test(query))
    throw new InputError('A query cannot use files, or hold the word "file" or "outfile".');
  // It would also run every statement of a list, and hand back their results run together.
  if (query.replace(/'(?:[^'\\]|\\.)*'|--.*/g, '').includes(';'))
    throw new InputError('Give one query at a time.');
  try {
    const result = await clickhouse.client.query({
      query,
      format: 'JSON',
      clickhouse_settings: {
        output_format_json_quote_64bit_integers: 1,
        max_result_rows: String(MAX_ROWS),
        max_execution_time: MAX_SECONDS,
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
    throw new InputError(error.type === 'READONLY' ? 'Queries here are read-only.' : error.message.trim());
  }
}
