// The tuned executor. `pg` logs in and then hands over the socket: its query path costs twice the CPU,
// decodes every row and cannot tell when the first byte came.
import { performance } from 'node:perf_hooks';
import { formatDuration, messageOf } from '@benchyard/text';
import {
  type Connection,
  DatabaseError,
  type Isolation,
  Meter,
  type Result,
  type Statement,
  type Value,
} from '../contract.js';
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
/** How long a server may ignore a cancel before its connection is dropped. */
const CANCEL_PATIENCE_MS = 3000;

interface Plan {
  name: string;
  parsed: boolean;
  columns: string[];
}

export class PostgresConnection implements Connection {
  readonly meter = new Meter();
  open = true;

  readonly #login: Login;
  readonly #writer = new RequestWriter();
  readonly #scanner = new ReplyScanner();
  readonly #plans = new Map<Statement, Plan>();

  #statement: Statement | undefined;
  #plan: Plan | undefined;
  #simpleProtocol = false;
  #resolve!: (result: Result) => void;
  #reject!: (error: DatabaseError) => void;
  #sentAtMs = 0;
  #firstByteAtMs = 0;

  #timer: NodeJS.Timeout | undefined;
  #timerDueAtMs = Infinity;
  #timedOut = false;
  #cancelling: Promise<void> | undefined;

  constructor(login: Login) {
    this.#login = login;
    login.takeOver((chunk, length) => this.#receive(chunk, length));
    login.socket.once('close', () => {
      // A server that ends a session says why first.
      const reason = this.#scanner.error?.message ?? 'the server closed it';
      this.#drop('disconnected', `The connection was lost: ${reason}.`);
    });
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

  execute(statement: Statement, parameters: readonly Value[]): Promise<Result> {
    if (!this.open)
      return Promise.reject(new DatabaseError('disconnected', 'The connection is closed.', statement.sql));
    // A cancel still on its way would hit this statement instead of the one it was meant for.
    if (this.#cancelling) return this.#cancelling.then(() => this.execute(statement, parameters));
    const request = this.#encode(statement, parameters);
    this.#scanner.expect(statement.keepRows ?? 0);
    this.#statement = statement;
    this.#timedOut = false;
    this.#firstByteAtMs = 0;
    this.#sentAtMs = performance.now();
    this.#login.send(request.buffer, request.length);
    if (statement.timeoutMs) this.#wakeBy(this.#sentAtMs + statement.timeoutMs);
    return new Promise(this.#awaitReply);
  }

  readonly #awaitReply = (
    resolve: (result: Result) => void,
    reject: (error: DatabaseError) => void,
  ): void => {
    this.#resolve = resolve;
    this.#reject = reject;
  };

  #encode(statement: Statement, parameters: readonly Value[]): RequestWriter {
    const writer = this.#writer.reset();
    this.#simpleProtocol = !statement.prepared && parameters.length === 0;
    this.#plan = statement.prepared ? this.#planOf(statement) : undefined;
    if (this.#simpleProtocol) return writer.query(statement.sql);
    const name = this.#plan?.name ?? '';
    if (!this.#plan?.parsed) writer.parse(name, statement.sql, Boolean(statement.keepRows));
    return writer.bindAndExecute(name, parameters);
  }

  #planOf(statement: Statement): Plan {
    let plan = this.#plans.get(statement);
    if (!plan) {
      plan = { name: `b${this.#plans.size}`, parsed: false, columns: [] };
      this.#plans.set(statement, plan);
    }
    return plan;
  }

  #receive(chunk: Buffer, length: number): void {
    const nowMs = performance.now();
    const scanner = this.#scanner;
    if (this.#firstByteAtMs === 0) this.#firstByteAtMs = nowMs;
    try {
      scanner.feed(chunk, length);
    } catch (error) {
      this.#drop('disconnected', messageOf(error));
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
    if (scanner.ready && this.#statement) this.#complete(this.#statement, nowMs);
  }

  #complete(statement: Statement, nowMs: number): void {
    const { meter } = this;
    const { error, parsed, rowCount, bytes, columns, rows } = this.#scanner;
    const plan = this.#plan;
    this.#statement = undefined;
    meter.responseMs += this.#firstByteAtMs - this.#sentAtMs;
    meter.retrievalMs += nowMs - this.#firstByteAtMs;
    if (plan && parsed) Object.assign(plan, { parsed, columns });
    if (error === undefined) {
      meter.rows += rowCount;
      meter.bytes += bytes;
      this.#resolve({ rowCount, columns: plan?.columns ?? columns, rows });
    } else if (this.#timedOut && error.code === QUERY_CANCELED) {
      this.#reject(
        new DatabaseError(
          'timeout',
          `The statement was cancelled at its timeout of ${formatDuration(statement.timeoutMs ?? 0)}.`,
          statement.sql,
        ),
      );
    } else {
      if (plan && STALE_STATEMENT_CODES.includes(error.code)) plan.parsed = false;
      this.#reject(new DatabaseError(error.code, error.message, statement.sql));
    }
  }

  /** One timer serves all statements, and is left running, because setting one for each costs too much. */
  #wakeBy(dueAtMs: number): void {
    if (dueAtMs >= this.#timerDueAtMs) return;
    clearTimeout(this.#timer);
    this.#timerDueAtMs = dueAtMs;
    this.#timer = setTimeout(() => this.#checkTimeout(), dueAtMs - performance.now());
  }

  #checkTimeout(): void {
    this.#timerDueAtMs = Infinity;
    const timeoutMs = this.#statement?.timeoutMs;
    if (!timeoutMs) return;
    const dueAtMs = this.#sentAtMs + timeoutMs + (this.#timedOut ? CANCEL_PATIENCE_MS : 0);
    if (performance.now() < dueAtMs) {
      this.#wakeBy(dueAtMs);
    } else if (this.#timedOut) {
      this.#drop(
        'timeout',
        `The statement passed its timeout of ${formatDuration(timeoutMs)}, and the server did not answer the cancel.`,
      );
    } else {
      this.#timedOut = true;
      void this.cancel();
      this.#wakeBy(dueAtMs + CANCEL_PATIENCE_MS);
    }
  }

  async cancel(): Promise<void> {
    if (!this.#statement) return;
    this.#cancelling ??= this.#login.cancel().then(() => {
      this.#cancelling = undefined;
    });
    await this.#cancelling;
  }

  #drop(code: string, message: string): void {
    this.open = false;
    clearTimeout(this.#timer);
    this.#login.socket.destroy();
    if (this.#statement) this.#reject(new DatabaseError(code, message, this.#statement.sql));
    this.#statement = undefined;
  }

  destroy(): void {
    this.#drop('abandoned', 'The server had not answered when the connection was given up.');
  }

  close(): Promise<void> {
    this.open = false;
    return this.#login.close();
  }
}
