import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { messageOf } from '@benchyard/text';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { type AdminSession, DatabaseError, type Row, type Table, type Value } from '../contract.js';
import { createTableSql, quoteName } from './dialect.js';
import type { Login } from './login.js';

const COPY_CHUNK_LENGTH = 64 * 1024;
const COPY_ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const AS_TEXT = { getTypeParser: () => (text: string) => text };

function copyText(value: Value): string {
  if (typeof value === 'string')
    return value.replace(/[\\\t\n\r]/g, (character) => COPY_ESCAPES[character] as string);
  return value === null ? '\\N' : String(value);
}

function* copyChunks(rows: Iterable<Value[]>): Generator<Buffer> {
  let chunk = '';
  for (const row of rows) {
    for (let column = 0; column < row.length; column++) {
      chunk += copyText(row[column] as Value) + (column === row.length - 1 ? '\n' : '\t');
    }
    if (chunk.length < COPY_CHUNK_LENGTH) continue;
    yield Buffer.from(chunk);
    chunk = '';
  }
  if (chunk !== '') yield Buffer.from(chunk);
}

function toDatabaseError(error: unknown, sql: string): DatabaseError {
  if (!(error instanceof pg.DatabaseError)) return new DatabaseError('disconnected', messageOf(error), sql);
  return new DatabaseError(
    error.code ?? '',
    error.detail ? `${error.message} (${error.detail})` : error.message,
    sql,
  );
}

const markSql = (name: string, mark: string): string =>
  `COMMENT ON TABLE ${quoteName(name)} IS ${pg.escapeLiteral(mark)}`;

export class PostgresAdmin implements AdminSession {
  readonly #login: Login;

  constructor(login: Login) {
    this.#login = login;
  }

  /** Statements joined by semicolons run as one transaction. */
  async query(sql: string): Promise<Row[]> {
    try {
      return (await this.#login.client.query({ text: sql, rowMode: 'array', types: AS_TEXT })).rows ?? [];
    } catch (error) {
      throw toDatabaseError(error, sql);
    }
  }

  async listTables(): Promise<Map<string, string>> {
    const rows = await this.query(`
      SELECT c.relname, CASE WHEN c.relkind IN ('r', 'p') THEN obj_description(c.oid, 'pg_class') END
      FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE n.nspname = current_schema()`);
    return new Map(rows.map(([name, mark]) => [name as string, mark ?? '']));
  }

  async createTables(tables: Table[], mark: string): Promise<void> {
    await this.query(
      tables.flatMap((table) => [createTableSql(table), markSql(table.name, mark)]).join('; '),
    );
  }

  async markTables(names: string[], mark: string): Promise<void> {
    await this.query(names.map((name) => markSql(name, mark)).join('; '));
  }

  async bulkLoad({ name, columns }: Table, rows: Iterable<Value[]>): Promise<void> {
    const sql = `COPY ${quoteName(name)} (${Object.keys(columns).map(quoteName).join(', ')}) FROM STDIN`;
    try {
      await pipeline(Readable.from(copyChunks(rows)), this.#login.client.query(copyFrom(sql)));
    } catch (error) {
      throw toDatabaseError(error, sql);
    }
  }

  async finishTable({ name, primaryKey }: Table): Promise<void> {
    if (primaryKey)
      await this.query(
        `ALTER TABLE ${quoteName(name)} ADD PRIMARY KEY (${primaryKey.map(quoteName).join(', ')})`,
      );
    // Otherwise the first iteration would pay for setting hint bits on every page.
    await this.query(`VACUUM (ANALYZE) ${quoteName(name)}`);
  }

  async dropTables(names: string[]): Promise<void> {
    await this.query(`DROP TABLE ${names.map(quoteName).join(', ')}`);
  }

  async lock(name: string): Promise<void> {
    await this.query(
      `SELECT pg_advisory_lock(hashtext(${pg.escapeLiteral(name)}), hashtext(coalesce(current_schema(), '')))`,
    );
  }

  cancel(): Promise<void> {
    return this.#login.cancel();
  }

  destroy(): void {
    this.#login.socket.destroy();
  }

  close(): Promise<void> {
    return this.#login.close();
  }
}
