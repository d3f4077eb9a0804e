// Replicated tables, which are those of a database with the Replicated engine.
import { setTimeout as sleep } from 'node:timers/promises';
import { InputError } from '@benchyard/text';
import type { ClickHouse } from './clickhouse.js';

const LAG_PATIENCE_MS = 10_000;
const LAG_PAUSE_MS = 250;
const NAME = /^[\w.-]{1,100}$/;

/**
 * A replicated table drops a block that equals a recent one, even when that one's rows have been deleted since.
 * A run that is imported again would then be empty. Equal keys are replaced anyway.
 */
const KEEP_EQUAL_BLOCKS = 'replicated_deduplication_window = 0';

/** The replicated form of a statement of the migrations. The database gives each table its path in Keeper. */
export function replicated(statement: string): string {
  const changed = statement.replace(/\bENGINE = (\w*MergeTree)/, 'ENGINE = Replicated$1');
  if (changed === statement) return statement;
  return `${changed}${/\bSETTINGS\b/.test(changed) ? ',' : ' SETTINGS'} ${KEEP_EQUAL_BLOCKS}`;
}

export function createDatabaseSql(database: string, cluster: string): string {
  const unfit = [database, cluster].find((name) => !NAME.test(name));
  if (unfit !== undefined)
    throw new InputError(
      `With CLICKHOUSE_CLUSTER, the cluster and the database need names of letters, digits, _ . and -, and "${unfit}" is none.`,
    );
  return `CREATE DATABASE IF NOT EXISTS "${database}" ON CLUSTER '${cluster}'
    ENGINE = Replicated('/clickhouse/databases/${database}', '{shard}', '{replica}')`;
}

/** Each shard would hold some of a run's rows, and report on those as if they were all. */
export async function requireOneShard(server: ClickHouse, cluster: string): Promise<void> {
  const [{ shards = 0 } = {}] = await server.select<{ shards: number }>(
    'SELECT uniqExact(shard_num) AS shards FROM system.clusters WHERE cluster = {cluster:String}',
    { cluster },
  );
  if (shards === 0)
    throw new InputError(
      `ClickHouse has no cluster "${cluster}": set CLICKHOUSE_CLUSTER to one of those in system.clusters.`,
    );
  if (shards > 1)
    throw new InputError(
      `ClickHouse's cluster "${cluster}" has ${shards} shards, and Benchyard needs one, with any number of replicas.`,
    );
}

/** Reads again for a while until `isWhole`, since each query may reach another replica. Gives what it read last. */
export async function untilCaughtUp<Result>(
  { isReplicated }: ClickHouse,
  read: () => Promise<Result>,
  isWhole: (result: Result) => boolean,
): Promise<Result> {
  for (const deadline = Date.now() + LAG_PATIENCE_MS; ; await sleep(LAG_PAUSE_MS)) {
    const result = await read();
    if (!isReplicated || isWhole(result) || Date.now() > deadline) return result;
  }
}

export class ReplicaBehind extends Error {
  constructor(runId: string) {
    super(
      `A replica of ClickHouse does not have all of run ${runId} yet. Try again, or see system.replicas for why it is behind.`,
    );
  }
}
