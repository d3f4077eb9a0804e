import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import {
  type ClickHouseClient,
  ClickHouseLogLevel,
  type ClickHouseSettings,
  createClient,
} from '@clickhouse/client';
import { connectionOf, parseClickHouseUrl } from './connection.js';

const DEFAULT_DATABASE = 'benchyard';

const TIMEOUT_MS = 120_000;
const PATIENT_TIMEOUT_MS = 6 * 3_600_000;
const CHECK_TIMEOUT_MS = 5000;
const SLOWEST_ROWS_PER_MS = 1000;
const PARQUET_END = 'PAR1';

const SELECT_SETTINGS: ClickHouseSettings = {
  output_format_json_quote_64bit_integers: 0,
  prefer_column_name_to_alias: 1,
  // Compiling a query that has come a few times takes longer than running it.
  compile_expressions: 0,
  compile_aggregate_expressions: 0,
  compile_sort_description: 0,
};

const INSERT_SETTINGS: ClickHouseSettings = {
  // A server's profile may make inserts asynchronous, and they must be stored when they return.
  async_insert: 0,
  // Looking for repeated keys within one insert would be three quarters of its cost. FINAL finds them.
  optimize_on_insert: 0,
  // Columns are sent as narrow as their values allow.
  input_format_native_allow_types_conversion: 1,
  max_threads: 1,
  input_format_parallel_parsing: 0,
};

/** What ingest has acknowledged must outlive the replica that took it. */
const QUORUM: ClickHouseSettings = { insert_quorum: 'auto', insert_quorum_timeout: 100_000 };

/** Benchyard's database on a ClickHouse server, embedded or not. */
export class ClickHouse {
  readonly client: ClickHouseClient;
  /** For work that takes as long as a run is large, and sends nothing meanwhile. */
  readonly patientClient: ClickHouseClient;
  readonly database: string;
  /** Without credentials, for messages. */
  readonly address: string;
  /** Known once the tables have been opened. */
  isReplicated = false;

  /** `url` is `http[s]://user:password@host:8123[/database]`. */
  constructor(url: string, database?: string) {
    const clientWith = (request_timeout: number): ClickHouseClient =>
      createClient({
        ...connectionOf(url),
        database: this.database,
        request_timeout,
        log: { level: ClickHouseLogLevel.OFF },
      });
    const { origin, database: named } = parseClickHouseUrl(url);
    this.address = origin;
    this.database = database ?? (named || DEFAULT_DATABASE);
    this.client = clientWith(TIMEOUT_MS);
    this.patientClient = clientWith(PATIENT_TIMEOUT_MS);
  }

  get #insertSettings(): ClickHouseSettings {
    return this.isReplicated ? { ...INSERT_SETTINGS, ...QUORUM } : INSERT_SETTINGS;
  }

  /** A query that reads many `rows` is given longer. */
  async select<Row>(query: string, parameters: Record<string, unknown> = {}, rows = 0): Promise<Row[]> {
    const limitMs = Math.min(PATIENT_TIMEOUT_MS, Math.ceil(rows / SLOWEST_ROWS_PER_MS));
    const isLong = limitMs > TIMEOUT_MS;
    const result = await (isLong ? this.patientClient : this.client).query({
      abort_signal: isLong ? AbortSignal.timeout(limitMs) : undefined,
      query,
      query_params: parameters,
      format: 'JSONEachRow',
      clickhouse_settings: SELECT_SETTINGS,
    });
    return result.json<Row>();
  }

  async command(query: string, parameters: Record<string, unknown> = {}): Promise<void> {
    // A replica that is down applies a definition when it returns.
    const settings = this.isReplicated ? { distributed_ddl_output_mode: 'none_only_active' } : {};
    await this.client.command({
      query,
      query_params: parameters,
      clickhouse_settings: settings as ClickHouseSettings,
    });
  }

  async insertRows(table: string, values: object[]): Promise<void> {
    if (values.length > 0)
      await this.client.insert({
        table,
        values,
        format: 'JSONEachRow',
        clickhouse_settings: this.#insertSettings,
      });
  }

  /** Throws at its end if the server broke off, which it can only tell by a file without its footer. */
  async *selectParquet(query: string, parameters: Record<string, unknown>): AsyncGenerator<Buffer> {
    const { stream } = await this.patientClient.exec({
      query: `${query} FORMAT Parquet`,
      query_params: parameters,
      clickhouse_settings: { output_format_parquet_compression_method: 'zstd' },
    });
    let end = '';
    for await (const chunk of stream) {
      end = (end + chunk.subarray(-PARQUET_END.length).toString('latin1')).slice(-PARQUET_END.length);
      yield chunk;
    }
    if (end !== PARQUET_END) throw new Error('ClickHouse broke off in the middle of a result.');
  }

  /** Returns when the table has been rewritten without them. ClickHouse removes the old files within a minute. */
  async deleteRows(table: string, condition: string, parameters: Record<string, unknown>): Promise<void> {
    await this.patientClient.command({
      query: `ALTER TABLE ${table} DELETE WHERE ${condition}`,
      query_params: parameters,
      clickhouse_settings: { mutations_sync: '2' },
    });
  }

  async insertBytes(
    table: string,
    format: 'Native' | 'Parquet' | 'JSONEachRow',
    blocks: Iterable<Uint8Array> | AsyncIterable<Uint8Array>,
  ): Promise<void> {
    const { stream } = await this.client.exec({
      query: `INSERT INTO ${table} FORMAT ${format}`,
      values: Readable.from(blocks, { objectMode: false }),
      clickhouse_settings: this.#insertSettings,
    });
    await finished(stream.resume());
  }

  async check(): Promise<void> {
    // Probes that wait for a silent server would use up the pool of connections.
    await this.client.command({ query: 'SELECT 1', abort_signal: AbortSignal.timeout(CHECK_TIMEOUT_MS) });
  }

  async close(): Promise<void> {
    await Promise.all([this.client.close(), this.patientClient.close()]);
  }
}
