import { performance } from 'node:perf_hooks';
import type { Sequel } from '@benchyard/benchmarks';
import { saveContext } from '@benchyard/bfscript';
import { COMMIT_UNKNOWN, type ErrorSample, OUTCOMES } from '@benchyard/contracts';
import { DatabaseError } from '@benchyard/drivers';
import { messageOf } from '@benchyard/text';
import type { JobSetting } from '../setting.js';
import type { Connector } from './connector.js';
import { classOf, markUnknown } from './error-kinds.js';
import { ErrorSamples } from './error-samples.js';
import { type Recorder, Sample } from './recorder.js';
import type { Runnable, Runtime } from './transactions.js';
import type { User } from './users.js';
import type { Window } from './window.js';

const OK = OUTCOMES.indexOf('ok');
const ROLLBACK = OUTCOMES.indexOf('rollback');
const ERROR = OUTCOMES.indexOf('error');

const WAITING_AFTER_MS = 5000;
const ABANDONED = new DatabaseError('abandoned', 'It was still unfinished when the grace time ran out.');
const UNCOMMITTED = new DatabaseError(
  'uncommitted',
  'The transaction was left open. End it with COMMIT, or use "atomic: true".',
);

/** Runs one transaction for one user, times it and records it. */
export class Executor implements Runtime {
  overhangMs = 0;
  counted = 0;
  finished = 0;
  longestMs = 0;
  abandoned = 0;
  disconnected = 0;
  /** Set once transactions in flight are no longer waited for. */
  givingUp = false;

  readonly setting: JobSetting;
  readonly #sample = new Sample();
  readonly #errors: ErrorSamples;
  /** For each node, when a user last had an answer from it. */
  readonly #answeredAtMs: Float64Array;

  constructor(
    readonly transactions: Runnable[],
    readonly window: Window,
    readonly recorder: Recorder,
    readonly connector: Connector,
  ) {
    this.setting = connector.setting;
    this.#errors = new ErrorSamples(this.setting);
    this.#answeredAtMs = new Float64Array(this.setting.scope.nodes).fill(window.startMs);
  }

  get errorSamples(): ErrorSample[] {
    return this.#errors.all;
  }

  /** True when the node's users have waited for a while and none has had an answer. */
  isWaitingFor(node: number, users: User[]): boolean {
    return (
      performance.now() - (this.#answeredAtMs[node - 1] as number) > WAITING_AFTER_MS &&
      users.some((user) => user.isRunning && user.node === node)
    );
  }

  /** Drops the connections of a node that has gone silent. Its outage began with the silence. */
  dropSilent(node: number, users: User[], message: string): void {
    this.connector.outages.refuse(node, this.#answeredAtMs[node - 1] as number, 0, message);
    for (const user of users)
      if (user.node === node) user.connection.destroy({ code: 'disconnected', message });
  }

  /** Never rejects. Resolves with whether the user can go on. */
  async execute(
    user: User,
    index: number,
    plannedMs: number,
    startMs: number,
    measured = plannedMs >= this.window.measureStartMs,
  ): Promise<boolean> {
    const transaction = this.transactions[index] as Runnable;
    const { atomic, retries, rollbackShare } = transaction;
    const { connection } = user;
    const { clock } = this.window;
    const rollsBack = rollbackShare > 0 && user.choices.fraction() < rollbackShare;
    const restore = retries > 0 ? saveContext(user) : undefined;
    user.transaction = index;
    user.isRunning = true;
    user.measured = measured;
    user.retries = user.deadlocks = 0;
    connection.meter.reset();
    clock.awaited++;
    let outcome = ERROR;
    let errorCode = '';
    let failure: unknown;
    while (outcome === ERROR) {
      let committing = false;
      try {
        if (atomic) await connection.begin(transaction.isolation);
        const ending = await transaction.run(user, this);
        user.sequel = typeof ending === 'function' ? (ending as Sequel) : undefined;
        // SQL that has committed by itself leaves nothing to roll back.
        const intended = ending === 'rollback' || (rollsBack && connection.inTransaction) ? ROLLBACK : OK;
        committing = intended === OK;
        if (atomic && connection.inTransaction)
          await (committing ? connection.commit() : connection.rollback());
        committing = false;
        // Otherwise work that is never committed would count as done.
        if (connection.inTransaction) throw UNCOMMITTED;
        outcome = intended;
      } catch (error) {
        const again = this.mayRetry(user, error, retries);
        if (!again) errorCode = this.#noteError(transaction, markUnknown(error, user, committing));
        if (errorCode !== COMMIT_UNKNOWN) user.sequel = undefined;
        failure = error;
        await this.undo(user, error);
        if (!again) break;
        user.retries++;
        restore?.();
        connection.meter.rows = connection.meter.bytes = 0;
      }
    }
    const endMs = performance.now();
    clock.awaited--;
    clock.poll(endMs);
    user.endedAtMs = this.#answeredAtMs[user.node - 1] = endMs;
    user.isRunning = false;
    user.hasFailed = outcome === ERROR;

    const sample = this.#sample;
    sample.step = -1;
    sample.outcome = outcome;
    sample.errorCode = errorCode;
    sample.plannedMs = plannedMs;
    sample.startMs = startMs;
    sample.endMs = endMs;
    this.recorder.record(user, sample, connection.meter);
    if (outcome !== ERROR) this.#noteSpan(user.measured, startMs, endMs);
    if (!connection.open) return this.#recover(user, failure);
    user.workedAtMs = endMs;
    return true;
  }

  async #recover(user: User, error: unknown): Promise<boolean> {
    if (this.givingUp) return false;
    const reason = this.#errors.shown(messageOf(error ?? 'The connection was lost.'));
    if (await this.connector.reconnect(user, user.endedAtMs, reason)) return true;
    this.disconnected++;
    return false;
  }

  async pause(untilMs: number): Promise<void> {
    const { clock } = this.window;
    clock.awaited--;
    while (performance.now() < untilMs && !this.givingUp) await clock.sleepUntil(untilMs);
    clock.awaited++;
    if (this.givingUp) throw ABANDONED;
  }

  mayRetry(user: User, error: unknown, limit: number): boolean {
    const kind = classOf(user, error);
    return user.retries < limit && !this.givingUp && (kind === 'deadlock' || kind === 'serialization');
  }

  async undo(user: User, error: unknown): Promise<void> {
    const { connection } = user;
    if (classOf(user, error) === 'deadlock') user.deadlocks++;
    if (connection.open && connection.inTransaction)
      await connection.rollback().catch(() => connection.destroy());
  }

  async timeStep(user: User, step: number, work: () => Promise<unknown>): Promise<void> {
    const { meter } = user.connection;
    const before = meter.copy();
    const sample = new Sample();
    sample.step = step;
    sample.plannedMs = sample.startMs = performance.now();
    try {
      await work();
    } catch (error) {
      sample.outcome = ERROR;
      sample.errorCode = this.#toKnown(error).code;
      throw error;
    } finally {
      sample.endMs = performance.now();
      this.recorder.record(user, sample, meter.since(before));
    }
  }

  #noteSpan(measured: boolean, startMs: number, endMs: number): void {
    const { measureStartMs, endMs: windowEndMs } = this.window;
    if (endMs - startMs > this.longestMs) this.longestMs = endMs - startMs;
    if (measured) this.counted++;
    if (endMs >= measureStartMs && endMs <= windowEndMs) this.finished++;
    else if (measured) this.overhangMs = endMs - windowEndMs;
  }

  #toKnown(error: unknown): DatabaseError {
    const known = error instanceof DatabaseError ? error : new DatabaseError('script', messageOf(error));
    return this.givingUp && known.code !== COMMIT_UNKNOWN
      ? new DatabaseError(ABANDONED.code, ABANDONED.message, known.statement)
      : known;
  }

  #noteError({ name }: Runnable, error: unknown): string {
    const { code, message, statement } = this.#toKnown(error);
    const shown = (text: string): string => this.#errors.shown(text);
    if (this.givingUp) this.abandoned++;
    // Not the database's doing, so every further try would fail the same way.
    else if (code === 'script') this.window.fail(`Transaction "${name}" cannot go on. ${shown(message)}`);
    else if (this.connector.load.stopOnError)
      this.window.fail(
        `The load stopped at its first error. "${name}" failed with ${code}: ${shown(message)}`,
      );
    this.#errors.note(name, { code, message, statement });
    return code;
  }
}
