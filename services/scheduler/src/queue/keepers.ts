import { orElse } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import { Rounds } from '../rounds.js';
import type { Scheduler } from '../scheduler.js';

const LONGEST_PAUSE_MS = 1000;
/** However short the patience, it takes this many questions without an answer. */
const FEWEST_LOOKS = 5;
/** A log that takes longer to read is taken for an outage of NATS. */
const READ_LIMIT_MS = 2000;

/** `gone` has no connection to NATS. `mute` has one, as a paused process does. */
type Answer = 'answered' | 'mute' | 'gone';

/**
 * Asks the other schedulers that keep jobs whether they are there. Silence counts only while this one is
 * awake and can read the log, so neither its own pause nor an outage of NATS makes another look dead.
 */
export class Keepers {
  readonly #silences = new Map<string, { silentMs: number; goneMs: number }>();
  readonly #pauseMs: number;
  readonly #rounds: Rounds;

  constructor(
    readonly scheduler: Scheduler,
    readonly patienceMs: number,
  ) {
    this.#pauseMs = Math.min(LONGEST_PAUSE_MS, patienceMs / FEWEST_LOOKS / 3);
    this.#rounds = new Rounds(() => this.#look().then(() => this.#pauseMs), scheduler.bus.logger);
  }

  /** Dead, paused or cut off for the whole patience. */
  isSilent(keeperId: string): boolean {
    return (this.#silences.get(keeperId)?.silentMs ?? 0) >= this.patienceMs;
  }

  /** Without a connection for the whole patience. */
  isGone(keeperId: string): boolean {
    return (this.#silences.get(keeperId)?.goneMs ?? 0) >= this.patienceMs;
  }

  ask(keeperId: string, timeout = READ_LIMIT_MS): Promise<Answer> {
    return this.scheduler.bus.nats.request(subjects.schedulerPing(keeperId), undefined, { timeout }).then(
      () => 'answered',
      (error) => (error.isNoResponders?.() ? 'gone' : 'mute'),
    );
  }

  async #canReadLog(): Promise<boolean> {
    let hasRead = false;
    const reading = this.scheduler.queue.current().then(() => {
      hasRead = true;
    });
    await orElse(reading, READ_LIMIT_MS, undefined).catch(() => {});
    return hasRead;
  }

  async #look(): Promise<void> {
    const { queue, id } = this.scheduler;
    const keeperIds = [...new Set(queue.state.open.map(({ keeperId }) => keeperId))].filter(
      (keeperId) => keeperId !== '' && keeperId !== id,
    );
    const answers = await Promise.all(keeperIds.map((keeperId) => this.ask(keeperId, 2 * this.#pauseMs)));
    const isFair = answers.some((answer) => answer !== 'answered') && (await this.#canReadLog());
    const before = new Map(this.#silences);
    this.#silences.clear();
    for (const [index, keeperId] of keeperIds.entries()) {
      if (!isFair || answers[index] === 'answered') continue;
      const { silentMs = 0, goneMs = 0 } = before.get(keeperId) ?? {};
      const isGone = answers[index] === 'gone';
      // The pause and the wait for an answer as planned, since the clock would count a pause of this process.
      const lookMs = this.#pauseMs * (isGone ? 1 : 3);
      this.#silences.set(keeperId, { silentMs: silentMs + lookMs, goneMs: isGone ? goneMs + lookMs : 0 });
      if (this.isSilent(keeperId)) this.scheduler.wake();
    }
  }

  start(): void {
    this.#rounds.wake();
  }

  close(): void {
    void this.#rounds.close();
  }
}
