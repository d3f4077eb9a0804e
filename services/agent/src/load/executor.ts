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
  /** For each node, when a user last had an answer from it. */
  readonly answeredAtMs: Float64Array;
  readonly #sample = new Sample();
  readonly #errors: ErrorSamples;

  constructor(
    readonly transactions: Runnable[],
    readonly window: Window,
    readonly recorder: Recorder,
    readonly connector: Connector,
  ) {
    this.setting = connector.setting;
    this.#errors = new ErrorSamples(this.setting);
    this.answeredAtMs = new Float64Array(this.setting.scope.nodes).fill(window.startMs);
  }

  get errorSamples(): ErrorSample[] {
    return this.#errors.all;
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
    const rollsBack = rollbackShare > 0 && user.choices.fraction() < rollbackShare;
    const restore = retries > 0 ? saveContext(user) : undefined;
    this.open(user, index, measured);
    for (let outcome: number; ; ) {
      let committing = false;
      try {
        if (atomic) await connection.begin(transaction.isolation);
        const ending = await transaction.run(user, this);
        user.sequel = typeof ending === 'function' ? (ending as Sequel) : undefined;
        // SQL that has committed by itself leaves nothing to roll back.
        outcome = ending === 'rollback' || (rollsBack && connection.inTransaction) ? ROLLBACK : OK;
        committing = outcome === OK;
        if (atomic && connection.inTransaction)
          await (committing ? connection.commit() : connection.rollback());
      } catch (error) {
        if (!this.mayRetry(user, error, retries))
          return this.fail(user, plannedMs, startMs, error, committing);
        user.sequel = undefined;
        await this.undo(user, error);
        user.retries++;
        restore?.();
        connection.meter.rows = connection.meter.bytes = 0;
        continue;
      }
      return this.succeed(user, plannedMs, startMs, outcome);
    }
  }

  /** A loop may run a bare transaction itself, between this and `succeed` or `fail`, and so spare a promise. */
  open(user: User, index: number, measured: boolean): void {
    user.transaction = index;
    user.isRunning = true;
    user.measured = measured;
    user.retries = user.deadlocks = 0;
    user.connection.meter.reset();
    this.window.clock.awaited++;
  }

  succeed(user: User, plannedMs: number, startMs: number, outcome = OK): boolean | Promise<boolean> {
    // Otherwise work that is never committed would count as done.
    if (user.connection.inTransaction) return this.fail(user, plannedMs, startMs, UNCOMMITTED);
    this.#close(user, plannedMs, startMs, outcome, '');
    return user.connection.open || this.#recover(user, undefined);
  }

  async fail(
    user: User,
    plannedMs: number,
    startMs: number,
    error: unknown,
    committing = false,
  ): Promise<boolean> {
    const transaction = this.transactions[user.transaction] as Runnable;
    const errorCode = this.#noteError(transaction, markUnknown(error, user, committing));
    if (errorCode !== COMMIT_UNKNOWN) user.sequel = undefined;
    await this.undo(user, error);
    this.#close(user, plannedMs, startMs, ERROR, errorCode);
    return user.connection.open || this.#recover(user, error);
  }

  #close(user: User, plannedMs: number, startMs: number, outcome: number, errorCode: string): void {
    const { connection } = user;
    const { clock } = this.window;
    const endMs = performance.now();
    clock.awaited--;
    clock.poll(endMs);
    user.endedAtMs = this.answeredAtMs[user.node - 1] = endMs;
    if (connection.open) user.workedAtMs = endMs;
    user.isRunning = false;
    user.hasFailed = outcome === ERROR;

    const sample = this.#sample;
    sample.outcome = outcome;
    sample.errorCode = errorCode;
    sample.plannedMs = plannedMs;
    sample.startMs = startMs;
    sample.endMs = endMs;
    this.recorder.record(user, sample, connection.meter);
    if (outcome !== ERROR) this.#noteSpan(user.measured, startMs, endMs);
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
