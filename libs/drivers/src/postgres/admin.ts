import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf } from '@benchyard/text';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { DatabaseError, type RowSource } from '../contract.js';
import type { Table } from '../dialect.js';
import { type AdminConnection, SqlAdmin } from '../sql-admin.js';
import { tabbedChunks } from '../tabbed-text.js';
import { postgresDialect } from './dialect.js';
import type { LoggedIn } from './login.js';

const AS_TEXT = { getTypeParser: () => (text: string) => text };

function toDatabaseError(error: unknown, sql: string): DatabaseError {
  if (!(error instanceof pg.DatabaseError)) return new DatabaseError('disconnected', messageOf(error), sql);
  return new DatabaseError(
    error.code ?? '',
    error.detail ? `${error.message} (${error.detail})` : error.message,
    sql,
  );
}

/** A server that keeps up would otherwise leave no turn for timers and other loads. */
async function* takingTurns(chunks: Iterable<Buffer>): AsyncGenerator<Buffer> {
  for (const chunk of chunks) {
    yield chunk;
    await nextTurn();
  }
}

/** It stays with `pg`, which COPY needs. */
function adminConnection({ client, login }: LoggedIn): AdminConnection {
  return {
    dialect: postgresDialect,
    async execute({ sql }) {
      const { rows = [] } = await client
        .query({ text: sql, rowMode: 'array', types: AS_TEXT })
        .catch((error) => Promise.reject(toDatabaseError(error, sql)));
      return { rowCount: rows.length, columns: [], rows };
    },
    cancel: login.cancel,
    destroy: () => void login.socket.destroy(),
    close: login.close,
  };
}

export class PostgresAdmin extends SqlAdmin {
  readonly #client: pg.Client;

  constructor(loggedIn: LoggedIn) {
    super(adminConnection(loggedIn));
    this.#client = loggedIn.client;
  }

  /** All or none, since someone's view may hold one back. */
  override async dropTables(names: string[]): Promise<void> {
    await this.query(names.map(this.dialect.schema.dropTable).join('; '));
  }

  async bulkLoad({ name, columns }: Table, rows: RowSource): Promise<void> {
    const { quoteName } = this.dialect;
    const sql = `COPY ${quoteName(name)} (${Object.keys(columns).map(quoteName).join(', ')}) FROM STDIN`;
    try {
      await pipeline(
        Readable.from(takingTurns(tabbedChunks(rows)), { highWaterMark: 1 }),
        this.#client.query(copyFrom(sql)),
      );
    } catch (error) {
      throw toDatabaseError(error, sql);
    }
  }
}
