import { BusAway } from '@benchyard/bus';

/** An outage of NATS that lasts longer has ended every load. */
const OUTAGE_PATIENCE_MS = 24 * 3_600_000;

/** Repeats `work`, which waits a while for NATS by itself, until NATS is back or `signal` is aborted. */
export async function outlast<Result>(work: () => Promise<Result>, signal: AbortSignal): Promise<Result> {
  for (const deadline = Date.now() + OUTAGE_PATIENCE_MS; ; signal.throwIfAborted()) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof BusAway) || Date.now() > deadline) throw error;
    }
  }
}

/** Lets any number of callers wait for the next change of something. */
export class Changes {
  readonly #waiting = new Set<() => void>();

  announce(): void {
    for (const wake of this.#waiting) wake();
  }

  next(limitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, limitMs);
      this.#waiting.add(wake);
    });
  }
}
