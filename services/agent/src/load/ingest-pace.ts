import { performance } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Outbox, STREAMS } from '@benchyard/bus';
import type { Window } from './window.js';

/** About a million such rows, which is more than ingest stores at once. */
const MAX_BACKLOG_BYTES = 8e6;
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

  /** The users go on while NATS is asked, since its answer is mostly that they may. */
  async look(): Promise<void> {
    if (this.outbox.isCrowded || (await this.#isIngestBehind())) this.window.pause ??= this.#wait();
  }

  async #wait(): Promise<void> {
    const { outbox, window } = this;
    do await sleep(POLL_MS);
    while (((await this.#isIngestBehind()) || outbox.isCrowded) && performance.now() < window.endMs);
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
    const { state, config } = await this.outbox.bus.manager.streams.info(STREAMS.samples);
    const stored = state.last_seq - state.messages;
    // A small stream must not fill before the users are held.
    const isLong =
      state.bytes > Math.min(MAX_BACKLOG_BYTES, config.max_bytes > 0 ? config.max_bytes / 2 : Infinity);
    if (stored !== this.#stored || !isLong) [this.#stored, this.#storedAtMs] = [stored, performance.now()];
    return isLong && performance.now() - this.#storedAtMs < STALL_MS;
  }
}
