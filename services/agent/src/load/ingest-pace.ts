import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Outbox, STREAMS } from '@benchyard/bus';
import type { Window } from './window.js';

const MAX_BACKLOG_BATCHES = 48;
/** An ingest that has stored nothing for this long is away, and not merely behind. */
const STALL_MS = 5000;
const ANSWER_PATIENCE_MS = 1000;
const POLL_MS = 10;

/** Holds the users of a target that answers at once to what ingest can store. While that is away, they go on. */
export class IngestPace {
  #stored = -1;
  #storedAtMs = 0;
  #asking: Promise<boolean> | undefined;

  constructor(
    readonly outbox: Outbox,
    readonly window: Window,
  ) {}

  look(): void {
    this.window.pause ??= this.#wait();
  }

  async #wait(): Promise<void> {
    const { outbox, window } = this;
    while (((await this.#isIngestBehind()) || outbox.isCrowded) && performance.now() < window.endMs)
      await sleep(POLL_MS);
    window.pause = undefined;
  }

  async #isIngestBehind(): Promise<boolean> {
    if (this.outbox.refusal !== '' || this.#asking) return false;
    this.#asking = this.#ask().catch(() => false);
    void this.#asking.then(() => {
      this.#asking = undefined;
    });
    return Promise.race([this.#asking, sleep(ANSWER_PATIENCE_MS, false, { ref: false })]);
  }

  async #ask(): Promise<boolean> {
    const { messages, last_seq } = (await this.outbox.bus.manager.streams.info(STREAMS.samples)).state;
    if (last_seq - messages !== this.#stored || messages <= MAX_BACKLOG_BATCHES)
      [this.#stored, this.#storedAtMs] = [last_seq - messages, performance.now()];
    return messages > MAX_BACKLOG_BATCHES && performance.now() - this.#storedAtMs < STALL_MS;
  }
}
