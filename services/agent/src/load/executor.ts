import { performance } from 'node:perf_hooks';
import type { Transaction } from '@benchyard/benchmarks';
import { type ErrorSample, OUTCOMES } from '@benchyard/contracts';
import { DatabaseError } from '@benchyard/drivers';
import { WeightedChoice } from '@benchyard/latency';
import { messageOf } from '@benchyard/text';
import type { Recorder } from './recorder.js';
import type { User } from './users.js';
import type { Window } from './window.js';

const OK = OUTCOMES.indexOf('ok');
const ROLLBACK = OUTCOMES.indexOf('rollback');
const ERROR = OUTCOMES.indexOf('error');

/** These bound the agent's reply, which is one message. */
const MAX_ERROR_SAMPLES = 50;
const MAX_SAMPLE_LENGTH = 1000;

const WAITING_AFTER_MS = 5000;

/** Runs one transaction for one user, times it and records it. */
export class Executor {
  overhangMs = 0;
  longestMs = 0;
  abandoned = 0;
  disconnected = 0;
  /** Set once transactions in flight are no longer waited for. */
  givingUp = false;

  readonly #choice: WeightedChoice;
  readonly #errorSamples = new Map<string, ErrorSample>();
  #inFlight = 0;
  #lastAnswerMs = performance.now();

  constructor(
    readonly transactions: Transaction[],
    readonly window: Window,
    readonly recorder: Recorder,
  ) {
    this.#choice = new WeightedChoice(transactions.map(({ weight }) => weight));
  }

  get errorSamples(): ErrorSample[] {
    return [...this.#errorSamples.values()];
  }

  /** True when users have waited for a while and none has had an answer. */
  get isWaiting(): boolean {
    return this.#inFlight > 0 && performance.now() - this.#lastAnswerMs > WAITING_AFTER_MS;
  }

  choose(user: User): number {
    return this.#choice.pick(user.choices);
  }

  /** Never rejects. Resolves with whether the user can go on. */
  async execute(user: User, index: number, startMs: number): Promise<boolean> {
    const transaction = this.transactions[index] as Transaction;
    const { connection } = user;
    let outcome = OK;
    let errorCode = '';
    connection.meter.reset();
    this.#inFlight++;
    try {
      if (transaction.atomic) await connection.begin();
      if ((await transaction.run(user)) === 'rollback') outcome = ROLLBACK;
      if (transaction.atomic) await (outcome === OK ? connection.commit() : connection.rollback());
      // Otherwise work that is never committed would count as done.
      if (connection.inTransaction)
        throw new DatabaseError(
          'uncommitted',
          'The transaction was left open. End it with COMMIT, or use "atomic: true".',
        );
    } catch (error) {
      outcome = ERROR;
      errorCode = this.#noteError(transaction, error);
      if (connection.open && connection.inTransaction)
        await connection.rollback().catch(() => connection.destroy());
    }
    const endMs = performance.now();
    this.#inFlight--;
    this.#lastAnswerMs = endMs;
    this.recorder.record(user.userId, index, outcome, errorCode, startMs, endMs, connection.meter);
    if (outcome !== ERROR) this.#noteSpan(startMs, endMs);
    if (connection.open) return true;
    if (!this.givingUp) this.disconnected++;
    return false;
  }

  #noteSpan(startMs: number, endMs: number): void {
    const { measureStartMs, endMs: windowEndMs } = this.window;
    if (endMs - startMs > this.longestMs) this.longestMs = endMs - startMs;
    if (startMs < measureStartMs)
      this.overhangMs -= Math.max(0, Math.min(endMs, windowEndMs) - measureStartMs);
    else if (endMs > windowEndMs) this.overhangMs += endMs - windowEndMs;
  }

  #noteError({ name }: Transaction, error: unknown): string {
    // Not the database's doing, so every further try would fail the same way.
    if (!(error instanceof DatabaseError))
      this.window.fail(`Transaction "${name}" cannot go on. ${messageOf(error)}`);
    const known = error instanceof DatabaseError ? error : new DatabaseError('script', messageOf(error));
    const { code, message } = this.givingUp
      ? { code: 'abandoned', message: 'It was still unanswered when the grace time ran out.' }
      : known;
    if (this.givingUp) this.abandoned++;
    const key = `${code} ${name}`;
    if (!this.#errorSamples.has(key) && this.#errorSamples.size < MAX_ERROR_SAMPLES) {
      const statement = known.statement.slice(0, MAX_SAMPLE_LENGTH);
      this.#errorSamples.set(key, {
        transaction: name,
        code,
        statement,
        message: message.slice(0, MAX_SAMPLE_LENGTH),
      });
    }
    return code;
  }
}
