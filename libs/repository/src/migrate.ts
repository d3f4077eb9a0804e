import { InputError } from '@benchyard/text';
import { ClickHouseError } from '@clickhouse/client';
import { ClickHouse } from './clickhouse.js';
import { explainClickHouse } from './connection.js';
import { results } from './migrations/001-results.js';
import { counters } from './migrations/002-counters.js';
import { reports } from './migrations/003-reports.js';
import { createDatabaseSql, replicated, requireOneShard } from './replication.js';
import { readSetting } from './settings.js';

/**
 * Version N is the Nth entry, and a released entry never changes. Every statement must be safe to
 * repeat, since a process may die in the middle and several may start at once.
 */
export const MIGRATIONS: readonly string[][] = [results, counters, reports];

export const TABLES_VERSION = MIGRATIONS.length;

export const MIGRATIONS_TABLE =
  'CREATE TABLE IF NOT EXISTS migrations (version UInt32, applied_at DateTime DEFAULT now()) ENGINE = MergeTree ORDER BY version';

/** Another process has made it between this one's look and its attempt, as replicas allow. */
const MADE_MEANWHILE = /^(TABLE|DATABASE|REPLICA)_ALREADY_EXISTS$/;

const typeOf = (error: unknown): string => (error instanceof ClickHouseError && error.type) || '';

async function define(clickhouse: ClickHouse, statement: string, parameters = {}): Promise<void> {
  await clickhouse
    .command(clickhouse.isReplicated ? replicated(statement) : statement, parameters)
    .catch((error) => {
      if (!MADE_MEANWHILE.test(typeOf(error))) throw error;
    });
}

async function createDatabase(url: string, name: string, cluster?: string): Promise<void> {
  const server = new ClickHouse(url, 'default');
  try {
    if (!cluster) return await define(server, 'CREATE DATABASE IF NOT EXISTS {name:Identifier}', { name });
    await requireOneShard(server, cluster);
    await define(server, createDatabaseSql(name, cluster));
  } finally {
    await server.close();
  }
}

/** Makes the database if there is none, and learns whether it is replicated. */
async function openDatabase(clickhouse: ClickHouse, url: string): Promise<void> {
  const cluster = process.env.CLICKHOUSE_CLUSTER?.trim();
  const readEngine = (): Promise<{ engine: string }[]> =>
    clickhouse.select('SELECT engine FROM system.databases WHERE name = currentDatabase()');
  const [row] = await readEngine().catch(async (error) => {
    if (typeOf(error) !== 'UNKNOWN_DATABASE') throw error;
    await createDatabase(url, clickhouse.database, cluster);
    return readEngine();
  });
  clickhouse.isReplicated = row?.engine === 'Replicated';
  if (cluster && !clickhouse.isReplicated)
    throw new InputError(
      `CLICKHOUSE_CLUSTER is set, and the database "${clickhouse.database}" exists without replicas. Name a new one in CLICKHOUSE_URL, and bring any results along with "benchyard backup" and "restore".`,
    );
}

async function storedVersion(clickhouse: ClickHouse): Promise<number> {
  try {
    const [row] = await clickhouse.select<{ newest: number }>(
      'SELECT max(version) AS newest FROM migrations',
    );
    return row?.newest ?? 0;
  } catch (error) {
    if (typeOf(error) !== 'UNKNOWN_TABLE') throw error;
    // A replicated database is also a cluster of its name.
    if (clickhouse.isReplicated) await requireOneShard(clickhouse, clickhouse.database);
    await define(clickhouse, MIGRATIONS_TABLE);
    return 0;
  }
}

/** Tables that follow one another are made at once, and so are views. A view that reads another needs a later migration. */
const stageOf = (statement: string): string =>
  /^CREATE (?:OR REPLACE )?(TABLE|VIEW)/.exec(statement)?.[1] ?? statement;

/** A run on a new data folder waits for this, and each definition waits for the disk. */
async function apply(clickhouse: ClickHouse, statements: string[]): Promise<void> {
  for (let rest = statements; rest[0] !== undefined; ) {
    const stage = stageOf(rest[0]);
    const end = clickhouse.isReplicated ? 1 : rest.findIndex((statement) => stageOf(statement) !== stage);
    const together = end === -1 ? rest : rest.slice(0, end);
    await Promise.all(together.map((statement) => define(clickhouse, statement)));
    rest = rest.slice(together.length);
  }
}

async function migrate(clickhouse: ClickHouse, url: string, migrations: typeof MIGRATIONS): Promise<void> {
  await openDatabase(clickhouse, url);
  const stored = await storedVersion(clickhouse);
  if (stored > migrations.length) {
    throw new RangeError(
      `The results have format version ${stored}, and this Benchyard reads up to ${migrations.length}. Upgrade Benchyard.`,
    );
  }
  for (const [index, statements] of migrations.entries()) {
    if (index < stored) continue;
    await apply(clickhouse, statements);
    await clickhouse.insertRows('migrations', [{ version: index + 1 }]);
  }
}

/** Makes again the tables and views that have been dropped. */
export async function repairTables(clickhouse: ClickHouse): Promise<void> {
  for (const statement of MIGRATIONS.flat()) await define(clickhouse, statement);
}

/** Connects, and brings the tables up to this version, even if a restore is unfinished. */
export async function openTables(url: string, migrations = MIGRATIONS): Promise<ClickHouse> {
  const clickhouse = new ClickHouse(url);
  try {
    await migrate(clickhouse, url, migrations);
    return clickhouse;
  } catch (error) {
    await clickhouse.close();
    if (error instanceof InputError || error instanceof RangeError) throw error;
    throw explainClickHouse(clickhouse.address, error);
  }
}

/** For services, which must not act on half of a backup. */
export async function openRepository(url: string, migrations = MIGRATIONS): Promise<ClickHouse> {
  const clickhouse = await openTables(url, migrations);
  try {
    const restoring = await readSetting(clickhouse, 'restoring').catch((error) =>
      typeOf(error) === 'UNKNOWN_TABLE'
        ? undefined
        : Promise.reject(explainClickHouse(clickhouse.address, error)),
    );
    if (!restoring) return clickhouse;
    throw Object.assign(
      new Error(
        'A restore has not finished. If it was interrupted, run "benchyard restore" again with the same file.',
      ),
      { mayPass: true },
    );
  } catch (error) {
    await clickhouse.close();
    throw error;
  }
}
