import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@benchyard/text';
import type { Bus } from '../bus.js';

import type { Spool } from './spool.js';
import type { Parcel } from './spool-file.js';

const ACK_PATIENCE_MS = 5000;
const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 4000;
/** Between two parcels of the spool, so that the load keeps most of the event loop. */
const BREATH_MS = 1;
/** NATS counts a message's headers towards its limit. */
const HEADER_BYTES = 64;

const NO_ANSWER = 'NATS does not answer';
/** After a failed write, NATS leaves a stream's messages unanswered until it is started again. */
const STUCK = 'JetStream takes no timings (if the disk of NATS was full, it needs room and a restart)';

function explain(error: unknown, answersPings: boolean): string {
  const message = messageOf(error);
  if (/maximum bytes exceeded/.test(message))
    return 'The stream in NATS is full (BENCHYARD_STREAM_SIZE) because ingest is not emptying it';
  if (/jetstream is not enabled|insufficient resources|no space left/i.test(message)) return STUCK;
  if (/timeout/i.test(message) && answersPings) return STUCK;
  return /timeout|disconnect/i.test(message) ? NO_ANSWER : `NATS refuses messages (${message})`;
}

/** Takes parcels to NATS, finds out when it is back after a refusal, and then empties the spool. */
export class Courier {
  /** Why the last parcel was not taken, or empty. */
  refusal = '';

  #pauseMs = FIRST_PAUSE_MS;
  #isAwake = false;
  #isStopped = false;
  /** Since the last parcel that was taken. */
  #answersPings = false;

  constructor(
    readonly bus: Bus,
    readonly spool: Spool,
    readonly onBack: () => void,
  ) {}

  canCarry({ bytes }: Parcel): boolean {
    return bytes.length + HEADER_BYTES <= (this.bus.nats.info?.max_payload ?? Infinity);
  }

  /** It sends no message id: a repeat is harmless, and a cluster can take a message that it refused for one. */
  async carry({ subject, bytes }: Parcel): Promise<boolean> {
    try {
      await this.bus.jetstream.publish(subject, bytes, { timeout: ACK_PATIENCE_MS });
      this.#pauseMs = FIRST_PAUSE_MS;
      this.#answersPings = false;
      return true;
    } catch (error) {
      this.refusal = explain(error, this.#answersPings);
      if (!this.#isStopped)
        this.bus.sparingLog.warn(this.refusal, {}, `${this.refusal}, so timings wait in the spool`);
      this.wake();
      return false;
    }
  }

  wake(): void {
    if (!this.#isAwake) void this.#work();
  }

  async #work(): Promise<void> {
    this.#isAwake = true;
    while ((this.refusal !== '' || !this.spool.isEmpty) && !this.#isStopped && !this.bus.nats.isClosed()) {
      if (this.refusal !== '' && !(await this.#waitForNats())) continue;
      const parcel = await this.spool.peek().catch(() => sleep(FIRST_PAUSE_MS, undefined));
      if (this.#isStopped) break;
      if (parcel) {
        if (!this.canCarry(parcel)) this.spool.onLoss(parcel.rows, "NATS's max_payload is too small");
        else if (!(await this.carry(parcel))) continue;
        this.spool.shift();
      }
      this.refusal = '';
      this.onBack();
      await sleep(BREATH_MS);
    }
    this.#isAwake = false;
  }

  /**
   * The answer to a ping shows that the server has read all that went before, so retries cannot pile up in the client.
   * The pause comes after it and is random, because every agent gets that answer at the same moment.
   */
  async #waitForNats(): Promise<boolean> {
    const isAnswering = await this.bus.nats.flush().then(
      () => true,
      () => false,
    );
    this.#answersPings = isAnswering;
    if (!isAnswering) this.refusal = NO_ANSWER;
    await sleep(isAnswering ? this.#pauseMs * (0.1 + Math.random()) : FIRST_PAUSE_MS, 0, { ref: false });
    this.#pauseMs = Math.min(2 * this.#pauseMs, LONGEST_PAUSE_MS);
    return isAnswering;
  }

  stop(): void {
    this.#isStopped = true;
  }
}
