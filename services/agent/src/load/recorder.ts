// Writes each transaction into preallocated memory, so that recording makes no garbage.
import { performance } from 'node:perf_hooks';
import { type LoadTask, OUTCOMES, SAMPLE_FORMAT_VERSION } from '@benchyard/contracts';
import type { Meter } from '@benchyard/drivers';
import type { Task } from '../task.js';
import { type Packed, Packer, ROW_LENGTH, ROWS_AT_ONCE } from './packer.js';
import type { Publisher } from './publisher.js';
import { type Labels, SecondCounter } from './seconds.js';
import type { Runnable } from './transactions.js';
import type { User } from './users.js';
import type { Window } from './window.js';

const ERROR = OUTCOMES.indexOf('error');

/** One execution of a transaction or of a step. */
export class Sample {
  /** The step's index, or -1 for the whole transaction. */
  step = -1;
  outcome = 0;
  errorCode = '';
  plannedMs = 0;
  startMs = 0;
  endMs = 0;
}

export class Recorder {
  /** Each transaction has an entry in the names and steps, followed by one for each of its timed steps. */
  readonly #labels: Labels;
  readonly #entryOf: number[];
  readonly #rows = new Float64Array(ROWS_AT_ONCE * ROW_LENGTH);
  readonly #packer: Packer;
  readonly #seconds: SecondCounter;
  #rowCount = 0;
  #batchNumber = 0;

  constructor(
    readonly load: LoadTask & { runId: string },
    readonly window: Window,
    transactions: Pick<Runnable, 'name' | 'timedSteps'>[],
    /** Its progress counts the rows recorded. */
    readonly task: Pick<Task, 'progress' | 'tell'>,
    readonly outlet: Pick<Publisher, 'send' | 'maxBatchBytes'>,
  ) {
    const names = transactions.flatMap(({ name, timedSteps }) => [name, ...timedSteps.map(() => name)]);
    const steps = transactions.flatMap(({ timedSteps }) => ['', ...timedSteps]);
    this.#labels = { names, steps, errorCodes: [''] };
    const labelBytes = Buffer.byteLength(JSON.stringify(this.#labels));
    this.#packer = new Packer(outlet.maxBatchBytes - labelBytes, this.#send.bind(this));
    this.#entryOf = steps.flatMap((step, entry) => (step === '' ? entry : []));
    const first = 0 - Math.ceil(load.warmupMs / 1000);
    this.#seconds = new SecondCounter(first, (second) => {
      const isWhole =
        1000 * second.number >= -load.warmupMs &&
        window.measureStartMs + 1000 * (second.number + 1) <= window.endMs + window.driftMs;
      task.tell({ ...second, partial: !isWhole });
    });
    this.#closeAtItsEnd(first);
  }

  #endOf(second: number): number {
    return this.window.measureStartMs + 1000 * (second + 1) - this.window.driftMs;
  }

  #closeAtItsEnd(second: number): void {
    this.window.at(this.#endOf(second), () => {
      this.flush();
      this.#seconds.closeBefore(second + 1);
      if (second >= 0) this.window.followDrift();
      this.#closeAtItsEnd(second + 1);
    });
  }

  /** Call it once the window has closed and the last transaction is recorded. */
  finish(): void {
    this.flush();
    this.#seconds.closeBefore(
      Math.floor((performance.now() + this.window.driftMs - this.window.measureStartMs) / 1000) + 1,
    );
  }

  record(user: User, { step, outcome, errorCode, plannedMs, startMs, endMs }: Sample, meter: Meter): void {
    const rows = this.#rows;
    const at = ROW_LENGTH * this.#rowCount++;
    const isWhole = step < 0;
    // In the order of SAMPLE_COLUMNS.
    rows[at] = user.userId;
    rows[at + 1] = (this.#entryOf[user.transaction] as number) + step + 1;
    rows[at + 2] = user.node - 1;
    rows[at + 3] = user.measured ? 1 : 0;
    rows[at + 4] = outcome;
    rows[at + 5] = Math.round(1000 * (startMs + this.window.driftMs - this.window.startMs));
    rows[at + 6] = Math.round(1000 * (startMs - plannedMs));
    rows[at + 7] = Math.round(1000 * (endMs - startMs));
    rows[at + 8] = Math.round(1000 * meter.responseMs);
    rows[at + 9] = Math.round(1000 * meter.retrievalMs);
    // A failed transaction delivered nothing, whatever its first statements returned.
    rows[at + 10] = outcome === ERROR ? 0 : meter.rows;
    rows[at + 11] = outcome === ERROR ? 0 : meter.bytes;
    rows[at + 12] = isWhole ? user.retries : 0;
    rows[at + 13] = isWhole ? user.deadlocks : 0;
    rows[at + 14] = outcome === ERROR ? this.#indexOfCode(errorCode) : 0;
    this.task.progress.done++;
    if (this.#rowCount === ROWS_AT_ONCE) this.#pack();
  }

  #indexOfCode(code: string): number {
    const { errorCodes } = this.#labels;
    const index = errorCodes.indexOf(code);
    return index === -1 ? errorCodes.push(code) - 1 : index;
  }

  #pack(): void {
    const rowCount = this.#rowCount;
    if (rowCount === 0) return;
    this.#rowCount = 0;
    this.#seconds.count(this.#rows, rowCount, Math.round(1000 * this.load.warmupMs), this.#labels);
    this.#packer.add(this.#rows, rowCount);
  }

  #send({ baseUs, ...packed }: Packed, isFull: boolean): void {
    const { load, window } = this;
    const windowStartUs = Math.round(1000 * (window.startMs + window.epochOffsetMs));
    this.outlet.send(
      {
        formatVersion: SAMPLE_FORMAT_VERSION,
        runId: load.runId,
        iteration: load.iteration,
        agent: load.agentName,
        number: this.#batchNumber++,
        measureStartUs: windowStartUs + Math.round(1000 * load.warmupMs),
        baseUs: windowStartUs + baseUs,
        ...this.#labels,
        ...packed,
      },
      isFull,
    );
  }

  flush(): void {
    this.#pack();
    this.#packer.flush();
    this.#labels.errorCodes = [''];
  }
}
