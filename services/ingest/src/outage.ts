import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@benchyard/bus';

const FIRST_PAUSE_MS = 500;
const LONGEST_PAUSE_MS = 8000;
const PROBE_PAUSE_MS = 500;
const LOG_EVERY_MS = 60_000;
/** A connection that died in silence is given up after the first. The limit grows, so that a slow server gets there too. */
const FIRST_LIMIT_MS = 20_000;
const LONGEST_LIMIT_MS = 120_000;

/** How one intake gets through a time in which ClickHouse stores nothing. */
export class Outage {
  failures = 0;
  /** The latest failure, until something is stored again. */
  cause: unknown;
  #inARow = 0;
  #limitMs = FIRST_LIMIT_MS;
  #loggedAtMs = -Infinity;

  /** `probe` must settle within seconds. */
  constructor(
    readonly logger: Logger,
    readonly probe: () => Promise<void>,
  ) {}

  /** Resolves with whether it was stored in time. */
  async attempt(storing: Promise<void>): Promise<boolean> {
    let timer: NodeJS.Timeout | undefined;
    const overdue = new Promise((_, reject) => {
      timer = setTimeout(() => {
        reject(new Error(`ClickHouse has not answered for ${this.#limitMs / 1000} s.`));
        this.#limitMs = Math.min(LONGEST_LIMIT_MS, 2 * this.#limitMs);
      }, this.#limitMs);
    });
    const startMs = performance.now();
    try {
      await Promise.race([storing, overdue]);
      if (this.#inARow > 0) this.logger.info({ failures: this.#inARow }, 'Storing works again');
      if (performance.now() - startMs < FIRST_LIMIT_MS / 2) this.#limitMs = FIRST_LIMIT_MS;
      this.#inARow = 0;
      this.cause = undefined;
      return true;
    } catch (err) {
      this.#inARow++;
      this.#fail(err);
      return false;
    } finally {
      clearTimeout(timer);
    }
  }

  #fail(err: unknown): void {
    this.failures++;
    this.cause = err;
    if (performance.now() - this.#loggedAtMs < LOG_EVERY_MS) return;
    this.#loggedAtMs = performance.now();
    this.logger.error({ err }, 'Storing in ClickHouse failed and will be tried again');
  }

  /** Resolves when another attempt is worth its messages. */
  async waitOut(signal: AbortSignal): Promise<void> {
    let pauseMs = Math.min(LONGEST_PAUSE_MS, FIRST_PAUSE_MS * 2 ** (this.#inARow - 1));
    for (; !signal.aborted; pauseMs = PROBE_PAUSE_MS) {
      try {
        await sleep(pauseMs, undefined, { signal });
        return await this.probe();
      } catch (err) {
        if (!signal.aborted) this.#fail(err);
      }
    }
  }
}
