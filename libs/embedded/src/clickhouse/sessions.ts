import { writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Session } from 'chdb';
import { CONFIGURATION } from './configuration.js';

/** Fewer than the process has pool threads. */
const MAX_RUNNING = 8;
const MAX_IDLE = 16;
const LOCK_WAIT_MS = 5000;

export function quote(text: string): string {
  return `'${text.replace(/['\\]/g, '\\$&')}'`;
}

export interface Query {
  sql: string;
  database: string | null;
  /** The format of the result, unless the SQL names one. */
  output: string;
  /** Query parameters are settings too, named `param_…`. */
  settings: [string, string][];
}

function setUpSql({ database, settings }: Query): string {
  const statements = [];
  if (database) statements.push(`USE "${database.replace(/["\\]/g, '\\$&')}"`);
  if (settings.length > 0)
    statements.push(`SET ${settings.map(([name, value]) => `${name} = ${quote(value)}`).join(', ')}`);
  return statements.join('; ');
}

/** Gives each query a session with its own database and settings and no others, as a server does for HTTP. */
export class Sessions {
  #running = 0;
  readonly #waiting: (() => void)[] = [];
  /** Setting a session up costs as much as a small insert, so it is kept for queries that want the same. */
  readonly #idle: { setUp: string; session: Session }[] = [];

  private constructor(
    readonly openSession: () => Session,
    /** The engine stays loaded for as long as one session is open. */
    readonly anchor: Session,
  ) {}

  static async open(folder: string): Promise<Sessions> {
    const { Session } = await import('chdb').catch(() => {
      throw new Error(
        'the optional package chdb is not installed, or does not run here. Install it, or set CLICKHOUSE_URL.',
      );
    });
    writeFileSync('server.xml', CONFIGURATION);
    const openSession = (): Session => new Session(folder, { connectionArgs: ['--config-file=server.xml'] });
    // The folder's previous owner may be ending at this moment.
    for (const deadline = Date.now() + LOCK_WAIT_MS; ; await sleep(100)) {
      try {
        return new Sessions(openSession, openSession());
      } catch (error) {
        if (Date.now() > deadline) throw error;
      }
    }
  }

  async run(query: Query): Promise<Uint8Array> {
    while (this.#running >= MAX_RUNNING) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#running++;
    const setUp = setUpSql(query);
    const index = this.#idle.findIndex((idle) => idle.setUp === setUp);
    let session = index === -1 ? undefined : this.#idle.splice(index, 1)[0]?.session;
    try {
      if (!session) {
        session = this.openSession();
        await session.queryAsync(setUp);
      }
      const result = await session.queryAsync(query.sql, { format: query.output });
      // Other statements, such as USE, may have changed the session.
      if (/^\s*(SELECT|INSERT|CREATE (OR REPLACE )?(TABLE|VIEW))\b[^;]*$/i.test(query.sql)) {
        this.#idle.push({ setUp, session });
        session = this.#idle.length > MAX_IDLE ? this.#idle.shift()?.session : undefined;
      }
      return result.bytes();
    } finally {
      session?.close();
      this.#running--;
      this.#waiting.shift()?.();
    }
  }

  /** A running query cannot be interrupted, and what was acknowledged is on disk, so it is not waited for. */
  exit(): void {
    if (this.#running > 0) process.kill(process.pid, 'SIGKILL');
    for (const { session } of this.#idle) session.close();
    this.anchor.close();
    process.exit(0);
  }
}
