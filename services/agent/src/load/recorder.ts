// Writes each transaction into preallocated columns, so that recording makes no garbage.
import {
  allocateColumns,
  type LoadTask,
  MAX_BATCH_ROWS,
  OUTCOMES,
  packColumns,
  SAMPLE_FORMAT_VERSION,
  type SampleBatch,
  Tally,
} from '@benchyard/contracts';
import type { Meter } from '@benchyard/drivers';
import type { Task } from '../task.js';
import type { Window } from './window.js';

const ERROR = OUTCOMES.indexOf('error');

export class Recorder {
  readonly #columns = allocateColumns(MAX_BATCH_ROWS);
  readonly #latencies = new Tally();
  #errors = 0;
  #rowCount = 0;
  #batchNumber = 0;
  #errorCodes = [''];

  constructor(
    readonly load: LoadTask,
    readonly window: Window,
    readonly names: string[],
    /** Its progress counts the rows recorded. */
    readonly task: Pick<Task, 'progress' | 'tell'>,
    readonly send: (batch: SampleBatch) => void,
  ) {
    this.#closeAtItsEnd(Math.floor(-load.warmupMs / 1000));
  }

  #closeAtItsEnd(number: number): void {
    const endMs = this.window.measureStartMs + 1000 * (number + 1);
    this.window.at(endMs, () => {
      const second = { number, errors: this.#errors, latencyUs: this.#latencies.take() };
      this.#errors = 0;
      // A part of a second would read as a lower rate.
      if (1000 * number >= -this.load.warmupMs && endMs <= this.window.endMs) this.task.tell(second);
      this.flush();
      this.#closeAtItsEnd(number + 1);
    });
  }

  record(
    userId: number,
    name: number,
    outcome: number,
    errorCode: string,
    startMs: number,
    endMs: number,
    meter: Meter,
  ): void {
    const columns = this.#columns;
    const row = this.#rowCount++;
    columns.user_id[row] = userId;
    columns.name[row] = name;
    columns.phase[row] = startMs < this.window.measureStartMs ? 0 : 1;
    columns.outcome[row] = outcome;
    columns.start_us[row] = Math.round(1000 * (startMs - this.window.startMs));
    columns.transaction_us[row] = Math.round(1000 * (endMs - startMs));
    columns.response_us[row] = Math.round(1000 * meter.responseMs);
    columns.retrieval_us[row] = Math.round(1000 * meter.retrievalMs);
    // A failed transaction delivered nothing, whatever its first statements returned.
    columns.rows[row] = outcome === ERROR ? 0 : meter.rows;
    columns.bytes[row] = outcome === ERROR ? 0 : meter.bytes;
    columns.error_code[row] = outcome === ERROR ? this.#indexOfCode(errorCode) : 0;
    if (outcome === ERROR) this.#errors++;
    else this.#latencies.add(columns.transaction_us[row] as number);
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
      names: this.names,
      errorCodes: this.#errorCodes,
      columns: packColumns(this.#columns, rowCount),
    });
    this.#rowCount = 0;
    this.#errorCodes = [''];
  }
}
