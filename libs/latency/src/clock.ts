// Wakes sleepers on time. A timer alone is up to a millisecond late, and that would be counted as latency.
// So the last stretch is a blocking wait, but only while no reply is awaited, whose time it would falsify.
// While one is, the owner calls `poll` as each arrives, and a timer is the fallback.
import { performance } from 'node:perf_hooks';
import { YoungCollector } from './garbage.js';

interface Sleeper {
  dueMs: number;
  wake(): void;
}

const LAST_STRETCH_MS = 2;
/** The kernel wakes a sleeper about this late, so it is asked for that much less. */
const WAKING_MS = 0.06;
const NEVER_NOTIFIED = new Int32Array(new SharedArrayBuffer(4));

export class Clock {
  /** How many replies are awaited. The owner keeps it current. */
  awaited = 0;
  /** Time spent on last stretches, which the event loop would count as work. */
  idleMs = 0;

  /** A binary heap, earliest first. */
  readonly #sleepers: Sleeper[] = [];
  readonly #collector = new YoungCollector();
  #timer: NodeJS.Timeout | undefined;
  #timerDueMs = Infinity;
  #turnRequested = false;
  #idleUntilMs = 0;

  /** `onThread` holds the clocks of all loads that run at once, since a blocking wait holds up them all. */
  constructor(readonly onThread: ReadonlySet<Clock> = new Set()) {}

  /** Resolves at `dueMs` on the monotonic clock. Only `wakeAll` makes it earlier. */
  sleepUntil(dueMs: number): Promise<void> {
    return new Promise((wake) => {
      const sleepers = this.#sleepers;
      let at = sleepers.length;
      for (; at > 0 && (sleepers[(at - 1) >> 1] as Sleeper).dueMs > dueMs; at = (at - 1) >> 1)
        sleepers[at] = sleepers[(at - 1) >> 1] as Sleeper;
      sleepers[at] = { dueMs, wake };
      if (at === 0) this.#requestTurn();
    });
  }

  #wakeFirst(): void {
    const sleepers = this.#sleepers;
    sleepers[0]?.wake();
    this.#collector.wakes++;
    const moved = sleepers.pop() as Sleeper;
    let at = 0;
    for (let child = 1; child < sleepers.length; at = child, child = 2 * at + 1) {
      if ((sleepers[child + 1]?.dueMs ?? Infinity) < (sleepers[child] as Sleeper).dueMs) child++;
      if (moved.dueMs <= (sleepers[child] as Sleeper).dueMs) break;
      sleepers[at] = sleepers[child] as Sleeper;
    }
    if (sleepers.length > 0) sleepers[at] = moved;
  }

  get #firstDueMs(): number {
    return this.#sleepers[0]?.dueMs ?? Infinity;
  }

  poll(nowMs: number): void {
    if (this.#sleepers.length === 0) return;
    if (this.#firstDueMs - nowMs <= (this.awaited === 0 ? LAST_STRETCH_MS : 0)) this.#requestTurn();
  }

  wakeAll(): void {
    for (const { wake } of this.#sleepers.splice(0)) wake();
    clearTimeout(this.#timer);
    this.#timerDueMs = Infinity;
  }

  /** A turn comes after the replies that have arrived were read, and after woken users have sent. */
  #requestTurn(): void {
    if (this.#turnRequested) return;
    this.#turnRequested = true;
    setImmediate(this.#turn);
  }

  #mayBlockUntil(dueMs: number): boolean {
    if (this.awaited > 0) return false;
    for (const other of this.onThread) if (other.awaited > 0 || other.#firstDueMs < dueMs) return false;
    return true;
  }

  readonly #turn = (): void => {
    this.#turnRequested = false;
    this.#collector.consider(performance.now(), this.#sleepers.length, this.awaited);
    const dueMs = this.#firstDueMs;
    const leftMs = dueMs - performance.now();
    if (leftMs > LAST_STRETCH_MS || (leftMs > 0 && !this.#mayBlockUntil(dueMs))) {
      this.#setTimer(leftMs > LAST_STRETCH_MS ? dueMs - LAST_STRETCH_MS : dueMs);
      return;
    }
    if (leftMs > 0 && dueMs > this.#idleUntilMs) {
      const idleMs = Math.min(leftMs, dueMs - this.#idleUntilMs);
      this.idleMs += idleMs;
      for (const other of this.onThread) if (other !== this) other.idleMs += idleMs;
      this.#idleUntilMs = dueMs;
    }
    if (leftMs > WAKING_MS) Atomics.wait(NEVER_NOTIFIED, 0, 0, leftMs - WAKING_MS);
    for (const nowMs = performance.now(); this.#firstDueMs <= nowMs; ) this.#wakeFirst();
    if (this.#sleepers.length > 0) this.#requestTurn();
  };

  #setTimer(dueMs: number): void {
    if (dueMs >= this.#timerDueMs) return;
    clearTimeout(this.#timer);
    this.#timerDueMs = dueMs;
    // Whole milliseconds, because Node keeps a list for each distinct length. An hour keeps clear of overflow.
    const lengthMs = Math.min(Math.max(1, Math.floor(dueMs - performance.now())), 3_600_000);
    this.#timer = setTimeout(() => {
      this.#timerDueMs = Infinity;
      this.#requestTurn();
    }, lengthMs);
  }
}
