import { Readable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { InputError } from '@benchyard/text';
import {
  type ClickHouseClient,
  ClickHouseLogLevel,
  type ClickHouseSettings,
  createClient,
} from '@clickhouse/client';

const DEFAULT_DATABASE = 'benchyard';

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

/** Benchyard's database on a ClickHouse server, embedded or not. */
export class ClickHouse {
  readonly client: ClickHouseClient;
  readonly database: string;
  /** Without credentials, for messages. */
  readonly address: string;

  /** `url` is `http[s]://user:password@host:8123[/database]`. */
  constructor(url: string, database?: string) {
    try {
      const { origin, username, password, pathname } = new URL(url);
      this.address = origin;
      this.database = database ?? (decodeURIComponent(pathname.slice(1)) || DEFAULT_DATABASE);
      this.client = createClient({
        url: origin,
        username: decodeURIComponent(username) || 'default',
        password: decodeURIComponent(password),
        database: this.database,
        request_timeout: 120_000,
        log: { level: ClickHouseLogLevel.OFF },
      });
    } catch {
      throw new InputError(
        'CLICKHOUSE_URL is not an HTTP URL. Write http://user:password@host:8123/database, with signs in the password percent-encoded.',
      );
    }
  }

  async select<Row>(query: string, parameters: Record<string, unknown> = {}): Promise<Row[]> {
    const result = await this.client.query({
      query,
      query_params: parameters,
      format: 'JSONEachRow',
      clickhouse_settings: { output_format_json_quote_64bit_integers: 0, prefer_column_name_to_alias: 1 },
    });
    return result.json<Row>();
  }

  async command(query: string, parameters: Record<string, unknown> = {}): Promise<void> {
    await this.client.command({ query, query_params: parameters });
  }

  async insertRows(table: string, values: object[]): Promise<void> {
    if (values.length > 0)
      await this.client.insert({
        table,
        values,
        format: 'JSONEachRow',
        clickhouse_settings: INSERT_SETTINGS,
      });
  }

  async insertNative(table: string, blocks: Iterable<Uint8Array>): Promise<void> {
    const { stream } = await this.client.exec({
      query: `INSERT INTO ${table} FORMAT Native`,
      values: Readable.from(blocks, { objectMode: false }),
      clickhouse_settings: INSERT_SETTINGS,
    });
    await finished(stream.resume());
  }

  async check(): Promise<void> {
    await this.command('SELECT 1');
  }

  close(): Promise<void> {
    return this.client.close();
  }
}
