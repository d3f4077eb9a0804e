import { performance } from 'node:perf_hooks';
import type { LoadTask } from '@benchyard/contracts';

import { Clock } from '@benchyard/latency';

/** A start that is no later than this at the edge of a phase is not a backlog, and is still made. */
const SLACK_MS = 250;
const LONGEST_TIMER_MS = 3_600_000;

const runningClocks = new Set<Clock>();

/** An iteration's times on the monotonic clock. A transaction belongs to the phase for which it was planned. */
export class Window {
  readonly clock = new Clock(runningClocks);
  readonly staggerMs: number;
  readonly startMs: number;
  readonly measureStartMs: number;
  /** No transaction is planned at or after this. */
  endMs: number;
  /** Added to a time here, gives the time since 1970. */
  readonly epochOffsetMs: number;
  /** While set, users wait for it between transactions. */
  pause: Promise<void> | undefined;
  failure = '';
  onFailure: () => void = () => {};

  readonly #durationMs: number;
  readonly #backlogMs: number;
  #closedEarly = false;
  readonly #timers = new Set<NodeJS.Timeout>();

  constructor(startAtEpochMs: number, { warmupMs, durationMs, backlogMs, staggerMs }: LoadTask) {
    const nowMs = performance.now();
    this.epochOffsetMs = Date.now() - nowMs;
    // An agent that hears late still runs for the whole time, which its throughput is divided by.
    this.startMs = Math.max(nowMs, startAtEpochMs - this.epochOffsetMs);
    this.measureStartMs = this.startMs + warmupMs;
    this.endMs = this.measureStartMs + (durationMs || Infinity);
    this.#durationMs = durationMs;
    this.#backlogMs = backlogMs;
    this.staggerMs = staggerMs;
  }

  startOf(userId: number): number {
    return this.startMs + (userId - 1) * this.staggerMs;
  }

  /** Starts that were planned before the time returned are given up. It is `plannedMs` when that one can be made. */
  cutoff(plannedMs: number, nowMs: number): number {
    const lateMs = nowMs - plannedMs;
    if (plannedMs >= this.endMs) return plannedMs;
    if (lateMs > SLACK_MS || this.#closedEarly) {
      // The warm-up's backlog would take the measured phase's time.
      if (plannedMs < this.measureStartMs && nowMs >= this.measureStartMs) return this.measureStartMs;
      if (nowMs >= this.endMs) return this.endMs;
    }
    if (lateMs <= this.#backlogMs) return plannedMs;
    return Math.min(
      nowMs - this.#backlogMs,
      plannedMs < this.measureStartMs ? this.measureStartMs : this.endMs,
    );
  }

  /** Wakes at the end of the measured phase at the latest. */
  sleepUntil(timeMs: number): Promise<void> {
    return this.clock.sleepUntil(Math.min(timeMs, this.endMs));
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
    this.clock.wakeAll();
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
      Math.min(Math.max(0, timeMs - performance.now()), LONGEST_TIMER_MS),
    );
    this.#timers.add(timer);
  }

  /** Spins through the last stretch, since a timer's lateness would count as the users' time. */
  async reach(timeMs: number): Promise<void> {
    runningClocks.add(this.clock);
    await new Promise<void>((resolve) => this.at(timeMs - 2, resolve));
    while (performance.now() < timeMs) await new Promise(setImmediate);
  }

  cancelTimers(): void {
    for (const timer of this.#timers) clearTimeout(timer);
    runningClocks.delete(this.clock);
    this.clock.wakeAll();
  }
}
