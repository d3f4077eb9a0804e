import { performance } from 'node:perf_hooks';
import type { LoadTask } from '@benchyard/contracts';

/** An iteration's times on the monotonic clock. A transaction belongs to the phase in which it starts. */
export class Window {
  readonly startMs: number;
  readonly measureStartMs: number;
  /** No transaction starts at or after this. */
  endMs: number;
  /** Added to a time here, gives the time since 1970. */
  readonly epochOffsetMs: number;
  /** While set, users wait for it between transactions. */
  pause: Promise<void> | undefined;
  failure = '';
  onFailure: () => void = () => {};

  readonly #durationMs: number;
  #closedEarly = false;
  readonly #timers = new Set<NodeJS.Timeout>();

  constructor(startAtEpochMs: number, { warmupMs, durationMs }: LoadTask) {
    const nowMs = performance.now();
    this.epochOffsetMs = Date.now() - nowMs;
    // An agent that hears late still runs for the whole time, which its throughput is divided by.
    this.startMs = Math.max(nowMs, startAtEpochMs - this.epochOffsetMs);
    this.measureStartMs = this.startMs + warmupMs;
    this.endMs = this.measureStartMs + (durationMs || Infinity);
    this.#durationMs = durationMs;
  }

  get measuredMs(): number {
    return this.#closedEarly ? Math.max(0, this.endMs - this.measureStartMs) : this.#durationMs;
  }

  /** Ends the measured phase now, unless it has ended. */
  close(): void {
    const nowMs = performance.now();
    if (nowMs >= this.endMs) return;
    this.endMs = nowMs;
    this.#closedEarly = true;
  }

  /** Ends the load. The first reason stands. */
  fail(reason: string): void {
    if (this.failure !== '') return;
    this.failure = reason;
    this.onFailure();
  }

  /** Never early, which a bare timer can be by most of a millisecond. */
  at(timeMs: number, action: () => void): void {
    if (timeMs === Infinity) return;
    const timer = setTimeout(
      () => {
        this.#timers.delete(timer);
        if (performance.now() < timeMs) this.at(timeMs, action);
        else action();
      },
      Math.max(0, timeMs - performance.now()),
    );
    this.#timers.add(timer);
  }

  /** Spins through the last stretch, since a timer's lateness would count as the users' time. */
  async reach(timeMs: number): Promise<void> {
    await new Promise<void>((resolve) => this.at(timeMs - 2, resolve));
    while (performance.now() < timeMs) await new Promise(setImmediate);
  }

  cancelTimers(): void {
    for (const timer of this.#timers) clearTimeout(timer);
  }
}
