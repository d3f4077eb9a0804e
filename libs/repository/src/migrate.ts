import { ClickHouseError } from '@clickhouse/client';
import { ClickHouse } from './clickhouse.js';
import { explainClickHouse } from './connection.js';
import { results } from './migrations/001-results.js';
import { counters } from './migrations/002-counters.js';
import { reports } from './migrations/003-reports.js';

/**
 * Version N is the Nth entry, and a released entry never changes. Every statement must be safe to
 * repeat, since a process may die in the middle and several may start at once.
 */
const MIGRATIONS: readonly string[][] = [results, counters, reports];

export const TABLES_VERSION = MIGRATIONS.length;

async function storedVersion(clickhouse: ClickHouse, url: string): Promise<number> {
  try {
    const [row] = await clickhouse.select<{ newest: number }>(
      'SELECT max(version) AS newest FROM migrations',
    );
    return row?.newest ?? 0;
  } catch (error) {
    const type = error instanceof ClickHouseError ? error.type : undefined;
    if (type !== 'UNKNOWN_DATABASE' && type !== 'UNKNOWN_TABLE') throw error;
    if (type === 'UNKNOWN_DATABASE') {
      const server = new ClickHouse(url, 'default');
      await server
        .command('CREATE DATABASE IF NOT EXISTS {name:Identifier}', { name: clickhouse.database })
        .finally(() => server.close());
    }
    await clickhouse.command(
      'CREATE TABLE IF NOT EXISTS migrations (version UInt32, applied_at DateTime DEFAULT now()) ENGINE = MergeTree ORDER BY version',
    );
    return 0;
  }
}

/** Connects, and brings the tables up to this version. */
export async function openRepository(url: string, migrations = MIGRATIONS): Promise<ClickHouse> {
  const clickhouse = new ClickHouse(url);
  try {
    const stored = await storedVersion(clickhouse, url).catch((error) => {
      throw explainClickHouse(clickhouse.address, error);
    });
    if (stored > migrations.length) {
      throw new Error(
        `The results have format version ${stored}, and this Benchyard reads up to ${migrations.length}. Upgrade Benchyard.`,
      );
    }
    for (const [index, statements] of migrations.entries()) {
      if (index < stored) continue;
      for (const statement of statements) await clickhouse.command(statement);
      await clickhouse.insertRows('migrations', [{ version: index + 1 }]);
    }
    return clickhouse;
  } catch (error) {
    await clickhouse.close();
    throw error instanceof ClickHouseError ? explainClickHouse(clickhouse.address, error) : error;
  }
}
