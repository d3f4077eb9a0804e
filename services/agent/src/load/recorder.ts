// Writes each transaction into preallocated columns, so that recording makes no garbage.
import { performance } from 'node:perf_hooks';
import {
  allocateColumns,
  type LoadTask,
  MAX_BATCH_ROWS,
  OUTCOMES,
  packColumns,
  SAMPLE_FORMAT_VERSION,
  type SampleBatch,
} from '@benchyard/contracts';
import type { Meter } from '@benchyard/drivers';
import type { Task } from '../task.js';
import { SecondCounter } from './seconds.js';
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
  /** Each transaction has an entry in these, followed by one for each of its timed steps. */
  readonly #names: string[];
  readonly #steps: string[];
  readonly #entryOf: number[];
  readonly #columns = allocateColumns(MAX_BATCH_ROWS);
  readonly #seconds: SecondCounter;
  #rowCount = 0;
  #batchNumber = 0;
  #errorCodes = [''];

  constructor(
    readonly load: LoadTask & { runId: string },
    readonly window: Window,
    transactions: Pick<Runnable, 'name' | 'timedSteps'>[],
    /** Its progress counts the rows recorded. */
    readonly task: Pick<Task, 'progress' | 'tell'>,
    readonly send: (batch: SampleBatch) => void,
  ) {
    this.#names = transactions.flatMap(({ name, timedSteps }) => [name, ...timedSteps.map(() => name)]);
    this.#steps = transactions.flatMap(({ timedSteps }) => ['', ...timedSteps]);
    this.#entryOf = this.#steps.flatMap((step, entry) => (step === '' ? entry : []));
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
    const columns = this.#columns;
    const row = this.#rowCount++;
    const isWhole = step < 0;
    columns.user_id[row] = user.userId;
    columns.name[row] = (this.#entryOf[user.transaction] as number) + step + 1;
    columns.node[row] = user.node - 1;
    columns.phase[row] = user.measured ? 1 : 0;
    columns.outcome[row] = outcome;
    columns.retries[row] = isWhole ? user.retries : 0;
    columns.deadlocks[row] = isWhole ? user.deadlocks : 0;
    columns.wait_us[row] = Math.round(1000 * (startMs - plannedMs));
    columns.start_us[row] = Math.round(1000 * (startMs + this.window.driftMs - this.window.startMs));
    columns.transaction_us[row] = Math.round(1000 * (endMs - startMs));
    columns.response_us[row] = Math.round(1000 * meter.responseMs);
    columns.retrieval_us[row] = Math.round(1000 * meter.retrievalMs);
    // A failed transaction delivered nothing, whatever its first statements returned.
    columns.rows[row] = outcome === ERROR ? 0 : meter.rows;
    columns.bytes[row] = outcome === ERROR ? 0 : meter.bytes;
    columns.error_code[row] = outcome === ERROR ? this.#indexOfCode(errorCode) : 0;
    this.task.progress.done++;
    if (this.#rowCount === MAX_BATCH_ROWS) this.flush();
  }

  #indexOfCode(code: string): number {
    const index = this.#errorCodes.indexOf(code);
    return index === -1 ? this.#errorCodes.push(code) - 1 : index;
  }

  flush(): void {
    const rowCount = this.#rowCount;
    if (rowCount === 0) return;
    const { load, window } = this;
    const labels = { names: this.#names, steps: this.#steps, errorCodes: this.#errorCodes };
    this.#seconds.count(this.#columns, rowCount, Math.round(1000 * load.warmupMs), labels);
    // Counted from the batch's own first start, the times stay narrow however long the run.
    const starts = this.#columns.start_us;
    let firstUs = Infinity;
    for (let row = 0; row < rowCount; row++) firstUs = Math.min(firstUs, starts[row] as number);
    for (let row = 0; row < rowCount; row++) starts[row] = (starts[row] as number) - firstUs;

    const windowStartUs = Math.round(1000 * (window.startMs + window.epochOffsetMs));
    this.send({
      formatVersion: SAMPLE_FORMAT_VERSION,
      runId: load.runId,
      iteration: load.iteration,
      agent: load.agentName,
      number: this.#batchNumber++,
      measureStartUs: windowStartUs + Math.round(1000 * load.warmupMs),
      baseUs: windowStartUs + firstUs,
      rowCount,
      ...labels,
      columns: packColumns(this.#columns, rowCount),
    });
    this.#rowCount = 0;
    this.#errorCodes = [''];
  }
}
