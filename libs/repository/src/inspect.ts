// How the database stands, for doctor. Nothing here makes or changes a table.
import { ClickHouseError } from '@clickhouse/client';
import { ClickHouse } from './clickhouse.js';
import { explainClickHouse } from './connection.js';

/** A list is undefined when the user may not read it. */
export interface RepositoryState {
  address: string;
  database: string;
  version: string;
  /** 0 when there are no tables. */
  tablesVersion: number;
  /** `mostParts` are those of the fullest partition. */
  tables?: { table: string; rows: number; bytes: number; parts: number; mostParts: number }[];
  disks?: { name: string; freeBytes: number; totalBytes: number }[];
  replicas?: { table: string; isReadOnly: number; delaySeconds: number }[];
  jobs?: object[];
}

const TABLES = `
  SELECT table, sum(own_rows) AS rows, sum(own_bytes) AS bytes, sum(own_parts) AS parts, max(own_parts) AS mostParts
  FROM (
    SELECT table, sum(rows) AS own_rows, sum(bytes_on_disk) AS own_bytes, count() AS own_parts
    FROM system.parts WHERE active AND database = {database:String} GROUP BY table, partition_id
  ) GROUP BY table ORDER BY table`;
const DISKS = 'SELECT name, free_space AS freeBytes, total_space AS totalBytes FROM system.disks';
const REPLICAS = `
  SELECT table, is_readonly AS isReadOnly, absolute_delay AS delaySeconds
  FROM system.replicas WHERE database = {database:String}`;
/** Only a job that has made a run has a time here. */
const JOBS = `
  SELECT job_id AS id, if(record = '', 'running', JSONExtractString(record, 'status')) AS status,
    JSONExtractString(record, 'message') AS message, startedAt
  FROM (SELECT job_id, min(started_at) AS startedAt FROM runs GROUP BY job_id ORDER BY startedAt DESC LIMIT 20) AS latest
  ANY LEFT JOIN (SELECT job_id, record FROM job_records WHERE event = 'ended') AS ended USING job_id
  ORDER BY startedAt DESC`;

const unless =
  (types: RegExp) =>
  (error: unknown): undefined => {
    if (error instanceof ClickHouseError && types.test(error.type ?? '')) return undefined;
    throw error;
  };

export async function inspectRepository(url: string): Promise<RepositoryState> {
  const [own, server] = [new ClickHouse(url), new ClickHouse(url, 'system')];
  const { address, database } = own;
  const ofServer = <Row>(query: string): Promise<Row[] | undefined> =>
    server.select<Row>(query, { database }).catch(unless(/ACCESS_DENIED/));
  const ofOwn = <Row>(query: string): Promise<Row[] | undefined> =>
    own.select<Row>(query).catch(unless(/UNKNOWN_(DATABASE|TABLE)/));
  try {
    const [about] = await server.select<{ version: string }>('SELECT version() AS version');
    const [stored] = (await ofOwn<{ newest: number }>('SELECT max(version) AS newest FROM migrations')) ?? [];
    return {
      address,
      database,
      version: about?.version ?? '',
      tablesVersion: stored?.newest ?? 0,
      tables: await ofServer(TABLES),
      disks: await ofServer(DISKS),
      replicas: await ofServer(REPLICAS),
      // Tables of another version may have other columns.
      jobs: await ofOwn<object>(JOBS).catch(unless(/./)),
    };
  } catch (error) {
    throw explainClickHouse(address, error);
  } finally {
    await Promise.all([own.close(), server.close()]);
  }
}
