import type { Logger } from '@benchyard/bus';

/** Long enough that work which keeps failing does not flood the log. */
const PAUSE_AFTER_FAILURE_MS = 2000;

/** One item's failure holds up no other. The first is thrown at the end. */
export async function attendTo<Item>(
  items: Iterable<Item>,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  const failures: unknown[] = [];
  for (const item of items) await work(item).catch((error) => failures.push(error));
  if (failures.length > 0) throw failures[0];
}

/** Work that is done again whenever something has changed or its time comes, and never twice at once. */
export class Rounds {
  #timer: NodeJS.Timeout | undefined;
  #working: Promise<void> | undefined;
  #isWanted = false;
  #isClosed = false;

  /** `work` resolves with how many milliseconds may pass until the next round. */
  constructor(
    readonly work: () => Promise<number>,
    readonly logger: Logger,
  ) {}

  readonly wake = (): void => {
    this.#isWanted = true;
    if (!this.#isClosed) this.#working ??= this.#goRound();
  };

  async #goRound(): Promise<void> {
    clearTimeout(this.#timer);
    let pauseMs: number;
    do {
      this.#isWanted = false;
      pauseMs = await this.work().catch((err) => {
        this.logger.error({ err }, 'The queue could not be attended to');
        return PAUSE_AFTER_FAILURE_MS;
      });
    } while (this.#isWanted && !this.#isClosed);
    this.#working = undefined;
    if (!this.#isClosed) this.#timer = setTimeout(this.wake, Math.max(0, pauseMs));
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    await this.#working;
  }
}
