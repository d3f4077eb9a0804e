import { setTimeout as sleep } from 'node:timers/promises';
import { orElse } from '@benchyard/bus';
import { type Iteration, type IterationReport, subjects } from '@benchyard/contracts';
import { countObserved, countStored, mayPass, reportIterations } from '@benchyard/repository';
import { messageOf, shorten } from '@benchyard/text';
import { Ending, type JobContext } from './context.js';
import { explainLoss, findHoldup } from './holdups.js';

/** How long the stored count may stand still while a stream or a spool has rows, or a server is away. */
const OUTAGE_PATIENCE_MS = 3_600_000;
/** The same while nothing is known to have any. A heartbeat would tell of a spool well within it. */
const LOSS_PATIENCE_MS = 5000;
/** Someone who stops a job does not want to wait. */
const STOP_PATIENCE_MS = 3000;
const LONGEST_WAIT_AFTER_STOP_MS = 10_000;
/** A shorter wait is usual, and is not looked into. */
const USUAL_WAIT_MS = 1000;
/** A busy machine can take nearly this long with nothing wrong. */
const NEWSWORTHY_WAIT_MS = 8000;
const MAX_QUOTED = 200;

const NO_ANSWER = new Error('it does not answer');

class Books {
  /** Counters and server records that are missing. */
  unstored: number;
  /** What the rows were last seen to wait for. */
  holdup = '';
  #missing = Infinity;
  /** Why ClickHouse gave no count the last time. */
  #failure: unknown;
  #counting: Promise<number> | undefined;
  #progressAtMs = performance.now();
  #hopeAtMs = performance.now();
  #stopAtMs = Infinity;

  constructor(
    readonly iteration: Iteration,
    readonly observed: number,
    readonly context: JobContext,
  ) {
    this.unstored = observed;
  }

  async #missingFrom(table: 'rollups' | 'transaction_batches'): Promise<number> {
    const { runId, number, agents, startedAtMs } = this.iteration;
    // Roll-ups are counted again and again, and raw rows only once.
    const expected = table === 'rollups' ? 0 : agents.reduce((sum, { recorded }) => sum + recorded, 0);
    const stored = await countStored(this.context.clickhouse, table, runId, number, expected, startedAtMs);
    return agents.reduce(
      (sum, { name, recorded }) => sum + Math.max(0, recorded - (stored.get(name) ?? 0)),
      0,
    );
  }

  async #countMissing(): Promise<number> {
    const [rows, stored] = await Promise.all([
      this.#missingFrom('rollups'),
      countObserved(this.context.clickhouse, this.iteration.runId, this.iteration.number),
    ]);
    this.unstored = Math.max(0, this.observed - stored);
    return rows + this.unstored;
  }

  /** A slow count is left running, and the next look takes it up. */
  async #look(): Promise<void> {
    this.#counting ??= this.#countMissing();
    const missing = await orElse(this.#counting, STOP_PATIENCE_MS, NO_ANSWER).catch((error: Error) => error);
    if (missing !== NO_ANSWER) this.#counting = undefined;
    this.#failure = typeof missing === 'number' ? undefined : missing;
    if (typeof missing === 'number' && missing < this.#missing)
      [this.#missing, this.#progressAtMs] = [missing, performance.now()];
  }

  async #findHoldup(): Promise<void> {
    this.holdup = this.#failure
      ? `ClickHouse at ${this.context.clickhouse.address} (${shorten(messageOf(this.#failure), MAX_QUOTED)})`
      : await findHoldup(this.context.crew, this.iteration.runId);
    if (this.holdup) this.#hopeAtMs = performance.now();
  }

  get #isOutOfPatience(): boolean {
    const nowMs = performance.now();
    const stillMs = nowMs - this.#progressAtMs;
    if (this.context.signal.aborted) this.#stopAtMs = Math.min(this.#stopAtMs, nowMs);
    const stoppedMs = nowMs - this.#stopAtMs;
    return (
      stoppedMs > LONGEST_WAIT_AFTER_STOP_MS ||
      (stoppedMs >= 0 && stillMs > STOP_PATIENCE_MS && this.#failure !== NO_ANSWER) ||
      stillMs > OUTAGE_PATIENCE_MS ||
      Math.min(stillMs, nowMs - this.#hopeAtMs) > LOSS_PATIENCE_MS
    );
  }

  async #waitForRows(): Promise<void> {
    const startMs = performance.now();
    for (let pauseMs = 80; ; ) {
      this.context.crew.bus.nats.publish(subjects.storeNow);
      await sleep(pauseMs);
      await this.#look();
      if (this.#missing === 0 && !this.#failure) return;
      if (this.#failure || performance.now() - startMs > USUAL_WAIT_MS) await this.#findHoldup();
      if (this.#isOutOfPatience) return;
      pauseMs = Math.min(1000, Math.max(20, (performance.now() - this.#progressAtMs) / 4));
    }
  }

  /** It takes as long as the iteration is large, so after a stop it is given up only if ClickHouse is silent. */
  async #report(): Promise<IterationReport> {
    const { clickhouse, signal } = this.context;
    const reporting = Promise.all([
      reportIterations(clickhouse, [this.iteration]),
      this.#missingFrom('transaction_batches'),
    ]);
    for (;;) {
      const [[report] = [], missingRaw = 0] = await orElse(reporting, USUAL_WAIT_MS, []);
      if (report) return { ...report, lost: Math.max(report.lost, missingRaw) };
      if (signal.aborted && (await orElse(clickhouse.check(), LONGEST_WAIT_AFTER_STOP_MS, NO_ANSWER)))
        throw NO_ANSWER;
    }
  }

  async settle(): Promise<IterationReport> {
    do {
      await this.#waitForRows();
      if (this.#failure) break;
      try {
        return await this.#report();
      } catch (error) {
        if (!mayPass(error) && error !== NO_ANSWER) throw error;
        this.#failure = error;
        await this.#findHoldup();
        await sleep(USUAL_WAIT_MS);
      }
    } while (!this.#isOutOfPatience);
    throw new Ending(
      'incomplete',
      `The job ${this.context.signal.aborted ? 'was stopped' : 'gave up'} while it waited for ${this.holdup}. The report has the rows once they are stored.`,
    );
  }
}

/**
 * Waits until ClickHouse holds every row that the agents recorded and all that they `observed`, then reports.
 * Missing rows show as `lost` and in `iteration.shortfall`, and missing observations as the number beside the report.
 */
export async function settleBooks(
  iteration: Iteration,
  observed: number,
  context: JobContext,
): Promise<[IterationReport, number]> {
  const books = new Books(iteration, observed, context);
  const { ownProgress, crew } = context;
  const newsAtMs = performance.now() + NEWSWORTHY_WAIT_MS;
  context.ownProgress = () =>
    books.holdup
      ? { activity: `waiting for ${books.holdup}`, done: 0, total: 0, isHoldup: performance.now() > newsAtMs }
      : ownProgress?.();
  try {
    const report = await books.settle();
    if (report.lost > 0) {
      const cause = books.holdup
        ? `They were waiting for ${books.holdup.replace(/\.$/, '')}.`
        : await explainLoss(crew.bus, iteration.runId);
      iteration.shortfall = { rows: report.lost, cause };
    }
    return [report, books.unstored];
  } finally {
    context.ownProgress = ownProgress;
  }
}
