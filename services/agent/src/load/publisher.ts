import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Bus, STREAMS } from '@benchyard/bus';
import { codecs, type SampleBatch, subjects } from '@benchyard/contracts';
import type { Window } from './window.js';

/** Past this, batches are dropped rather than held. The report counts their rows as lost. */
const MAX_UNSENT_BYTES = 128 * 1024 * 1024;

/** For a target that answers at once: how far ingest may fall behind, and how often that is looked at. */
const MAX_BACKLOG_BATCHES = 48;
const BATCHES_PER_LOOK = 8;

/** Sends batches to the sample stream without ever making a user wait for a real database's sake. */
export class Publisher {
  readonly #unsent = new Set<Promise<void>>();
  #unsentBytes = 0;

  constructor(
    readonly bus: Bus,
    readonly window: Window,
    readonly instant: boolean,
  ) {}

  send(batch: SampleBatch): void {
    const bytes = codecs.sampleBatch.encode(batch);
    const giveUp = (err: unknown): void =>
      this.bus.logger.error({ err, runId: batch.runId, rows: batch.rowCount }, 'A batch was lost');
    if (this.#unsentBytes + bytes.length > MAX_UNSENT_BYTES) {
      giveUp(new Error('NATS is not taking batches.'));
      return;
    }
    this.#unsentBytes += bytes.length;
    const sending = this.bus
      .store(subjects.samples(batch.runId), bytes)
      .catch(giveUp)
      .finally(() => {
        this.#unsent.delete(sending);
        this.#unsentBytes -= bytes.length;
      });
    this.#unsent.add(sending);
    if (this.instant && batch.number % BATCHES_PER_LOOK === BATCHES_PER_LOOK - 1)
      this.window.pause ??= this.#waitForIngest();
  }

  async #waitForIngest(): Promise<void> {
    const backlog = (): Promise<number> =>
      this.bus.manager.streams.info(STREAMS.samples).then(
        ({ state }) => state.messages,
        () => Infinity,
      );
    while ((await backlog()) > MAX_BACKLOG_BATCHES && performance.now() < this.window.endMs) await sleep(10);
    this.window.pause = undefined;
  }

  async drain(): Promise<void> {
    await Promise.all(this.#unsent);
  }
}
