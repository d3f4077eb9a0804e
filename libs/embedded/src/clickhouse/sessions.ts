import { setTimeout as sleep } from 'node:timers/promises';
import type { Session } from 'chdb';

/** Fewer than the process has pool threads, so that file writes never wait behind queries. */
const MAX_RUNNING = 8;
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

/** Runs each query in a session of its own, as a server does for HTTP, so that no setting outlives it. */
export class Sessions {
  #running = 0;
  readonly #waiting: (() => void)[] = [];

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
    const openSession = (): Session => new Session(folder);
    // The folder's previous owner may be ending at this moment.
    for (const deadline = Date.now() + LOCK_WAIT_MS; ; await sleep(100)) {
      try {
        return new Sessions(openSession, openSession());
      } catch (error) {
        if (Date.now() > deadline) throw error;
      }
    }
  }

  async run({ sql, database, output, settings }: Query): Promise<Uint8Array> {
    while (this.#running >= MAX_RUNNING) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    this.#running++;
    let session: Session | undefined;
    try {
      session = this.openSession();
      const setUp = [];
      if (database) setUp.push(`USE "${database.replace(/["\\]/g, '\\$&')}"`);
      if (settings.length > 0)
        setUp.push(`SET ${settings.map(([name, value]) => `${name} = ${quote(value)}`).join(', ')}`);
      if (setUp.length > 0) await session.queryAsync(setUp.join('; '));
      return (await session.queryAsync(sql, { format: output })).bytes();
    } finally {
      session?.close();
      this.#running--;
      this.#waiting.shift()?.();
    }
  }

  /** A running query cannot be interrupted, and what was acknowledged is on disk, so it is not waited for. */
  exit(): void {
    if (this.#running > 0) process.kill(process.pid, 'SIGKILL');
    this.anchor.close();
    process.exit(0);
  }
}
