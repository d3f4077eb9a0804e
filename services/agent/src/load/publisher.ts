import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Outbox, Parcel } from '@benchyard/bus';
import { type CounterBatch, codecs, MAX_BATCH_BYTES, type SampleBatch, subjects } from '@benchyard/contracts';
import { IngestPace } from './ingest-pace.js';
import type { Window } from './window.js';

const BYTES_PER_LOOK = 1e6;
/** Of the largest message, for a batch's error codes and other fields. */
const SPARE_SHARE = 0.1;
/** Longer than NATS is given to answer. Only what the spool has no room for takes this long. */
const DRAIN_PATIENCE_MS = 7000;

/** Hands one load's timings and counters to the outbox, without ever making a user wait for a real database's sake. */
export class Publisher {
  /** Rows that did not go straight to NATS. */
  spooled = 0;
  readonly warnings = new Set<string>();
  readonly #held = new Set<Promise<void>>();
  #heldRows = 0;
  #bytesSinceLook = 0;
  #window: Window | undefined;
  #pace: IngestPace | undefined;

  constructor(
    readonly outbox: Outbox,
    readonly agentName: string,
  ) {}

  readonly #endLoad = (why: string): void => {
    const window = this.#window;
    // One that has run its time is whole, and its rows wait in memory.
    if (window && performance.now() < window.endMs)
      window.fail(`Agent ${this.agentName} ended its load early. ${why}`);
  };

  /** `isInstant` is for a target that answers at once, and so would outrun any ingest. */
  start(window: Window, isInstant: boolean): void {
    this.#window = window;
    this.#pace = isInstant ? new IngestPace(this.outbox, window) : undefined;
    this.outbox.onFull.add(this.#endLoad);
  }

  get maxBatchBytes(): number {
    return Math.min(
      MAX_BATCH_BYTES,
      (1 - SPARE_SHARE) * (this.outbox.bus.nats.info?.max_payload ?? Infinity),
    );
  }

  /** `isFull` is false for a batch that is sent because its second has ended. */
  send(batch: SampleBatch, isFull: boolean): void {
    const bytes = codecs.sampleBatch.encode(batch);
    this.#post({ subject: subjects.samples(batch.runId), bytes, rows: batch.rowCount });
    this.#bytesSinceLook += bytes.length;
    // Many agents at a modest rate always have many small batches waiting.
    if (this.#bytesSinceLook < BYTES_PER_LOOK || !isFull) return;
    this.#bytesSinceLook = 0;
    void this.#pace?.look();
  }

  sendCounters(batch: CounterBatch): void {
    this.#post({
      subject: subjects.counters(batch.runId),
      bytes: codecs.counterBatch.encode(batch),
      rows: 0,
    });
  }

  #post(parcel: Parcel): void {
    const { rows } = parcel;
    this.#heldRows += rows;
    const held = this.outbox.send(parcel).then((fate) => {
      this.#held.delete(held);
      this.#heldRows -= rows;
      if (fate === 'spooled') this.spooled += rows;
      if (fate === 'lost')
        this.warnings.add(
          `Agent ${this.agentName} dropped ${rows > 0 ? 'timings' : 'counters'} that neither NATS nor its spool would take.`,
        );
    });
    this.#held.add(held);
  }

  /** Resolves when NATS or the spool has everything. The scheduler waits for the rest. */
  async drain(): Promise<void> {
    await Promise.race([Promise.all(this.#held), sleep(DRAIN_PATIENCE_MS, undefined, { ref: false })]);
    this.spooled += this.#heldRows;
  }

  close(): void {
    this.outbox.onFull.delete(this.#endLoad);
  }
}
