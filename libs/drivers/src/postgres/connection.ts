// The tuned executor. `pg` logs in and then hands over the socket: its query path costs twice the CPU,
// decodes every row and cannot tell when the first byte came.
import { createHash } from 'node:crypto';
import { performance } from 'node:perf_hooks';
import { messageOf } from '@benchyard/text';
import type { Result, Statement, Value } from '../contract.js';
import type { Isolation } from '../dialect.js';
import { TimedConnection } from '../timed-connection.js';
import { postgresDialect } from './dialect.js';
import type { Login } from './login.js';
import { ReplyScanner } from './reply-scanner.js';
import { RequestWriter } from './request-writer.js';

const BEGIN: Statement = { sql: 'BEGIN', prepared: false };
const COMMIT: Statement = { sql: 'COMMIT', prepared: false };
const ROLLBACK: Statement = { sql: 'ROLLBACK', prepared: false };
const NO_PARAMETERS: Value[] = [];

const QUERY_CANCELED = '57014';
/** The prepared statement was deallocated, or its result type changed. */
const STALE_STATEMENT_CODES = ['26000', '0A000'];

const POOLER_HINT = '. Behind a pooler in transaction mode, set prepare=false in the target.';

/** A pooler may send a name to another user's session, where it must never stand for other SQL. */
const planName = (number: number, sql: string): string =>
  `b${number}_${createHash('sha256').update(sql).digest('base64url').slice(0, 8)}`;

interface Plan {
  name: string;
  parsed: boolean;
  columns: string[];
}

export class PostgresConnection extends TimedConnection {
  readonly dialect = postgresDialect;

  readonly #login: Login;
  readonly #prepares: boolean;
  readonly #writer = new RequestWriter();
  readonly #scanner = new ReplyScanner();
  readonly #plans = new WeakMap<Statement, Plan>();
  #planCount = 0;

  #plan: Plan | undefined;
  #simpleProtocol = false;

  constructor(login: Login, prepares = true) {
    super();
    this.#prepares = prepares;
    this.#login = login;
    login.takeOver((chunk, length) => this.#receive(chunk, length));
    // A server that ends a session says why first.
    login.socket.once('close', () =>
      this.lose(this.#scanner.farewell ?? this.#scanner.error?.message ?? 'the server closed it'),
    );
  }

  get inTransaction(): boolean {
    return this.#scanner.inTransaction;
  }

  begin(isolation?: Isolation): Promise<Result> {
    return this.execute(
      isolation ? { sql: `BEGIN ISOLATION LEVEL ${isolation}`, prepared: false } : BEGIN,
      NO_PARAMETERS,
    );
  }

  commit(): Promise<Result> {
    return this.execute(COMMIT, NO_PARAMETERS);
  }

  rollback(): Promise<Result> {
    return this.execute(ROLLBACK, NO_PARAMETERS);
  }

  protected send(statement: Statement, parameters: readonly Value[]): void {
    const request = this.#encode(statement, parameters);
    this.#scanner.expect(statement.keepRows ?? 0);
    this.sentAtMs = performance.now();
    this.#login.send(request.buffer, request.length);
  }

  #encode(statement: Statement, parameters: readonly Value[]): RequestWriter {
    const writer = this.#writer.reset();
    this.#simpleProtocol = !statement.prepared && parameters.length === 0;
    this.#plan = statement.prepared && this.#prepares ? this.#planOf(statement) : undefined;
    if (this.#simpleProtocol) return writer.query(statement.sql);
    const name = this.#plan?.name ?? '';
    if (!this.#plan?.parsed) writer.parse(name, statement.sql, Boolean(statement.keepRows));
    return writer.bindAndExecute(name, parameters);
  }

  #planOf(statement: Statement): Plan {
    let plan = this.#plans.get(statement);
    if (!plan) {
      plan = { name: planName(this.#planCount++, statement.sql), parsed: false, columns: [] };
      this.#plans.set(statement, plan);
    }
    return plan;
  }

  #receive(chunk: Buffer, length: number): void {
    const nowMs = performance.now();
    const scanner = this.#scanner;
    if (this.firstByteAtMs === 0) this.firstByteAtMs = nowMs;
    try {
      scanner.feed(chunk, length);
    } catch (error) {
      this.lose(messageOf(error));
      return;
    }
    if (scanner.wantsCopyInput) {
      scanner.wantsCopyInput = false;
      const refusal = new RequestWriter().failCopy(
        'a load test has no input for COPY',
        !this.#simpleProtocol,
      );
      this.#login.send(refusal.buffer, refusal.length);
    }
    if (scanner.ready && this.statement) this.#complete(nowMs);
  }

  #complete(nowMs: number): void {
    const { error, parsed, rowCount, bytes, columns, rows } = this.#scanner;
    const plan = this.#plan;
    if (plan && parsed) Object.assign(plan, { parsed, columns });
    if (error === undefined) {
      this.succeed({ rowCount, columns: plan?.columns ?? columns, rows }, bytes, nowMs);
      return;
    }
    if (plan && STALE_STATEMENT_CODES.includes(error.code)) plan.parsed = false;
    const hint = plan && error.code === '26000' ? POOLER_HINT : '';
    this.fail(error.code, error.message + hint, error.code === QUERY_CANCELED, nowMs);
  }

  protected interrupt(): Promise<void> {
    return this.#login.cancel();
  }

  protected sever(): void {
    this.#login.socket.destroy();
  }

  protected logOut(): Promise<void> {
    return this.#login.close();
  }
}
