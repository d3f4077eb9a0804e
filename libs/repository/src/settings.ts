import type { ClickHouse } from './clickhouse.js';

/** `restoring` is the checksum of the backup whose restore has begun, and is empty once that has ended. */
export type Setting = 'raw_rows_days' | 'restoring';

export async function readSetting(clickhouse: ClickHouse, name: Setting): Promise<string | undefined> {
  const [row] = await clickhouse.select<{ value: string }>(
    'SELECT value FROM repository_settings FINAL WHERE name = {name:String}',
    { name },
  );
  return row?.value;
}

export function writeSetting(clickhouse: ClickHouse, name: Setting, value: string): Promise<void> {
  return clickhouse.insertRows('repository_settings', [{ name, value }]);
}
