import { performance } from 'node:perf_hooks';
import { LARGE_UNCERTAINTY_MS, type LoadDone, type LoadTask } from '@benchyard/contracts';

import { Clock } from '@benchyard/latency';
import type { Timebase } from '../clock/timebase.js';

/** A start that is no later than this at the edge of a phase is not a backlog, and is still made. */
const SLACK_MS = 250;
const LONGEST_TIMER_MS = 3_600_000;

/** A process that hears of the start no later than this runs its whole time, which its throughput is divided by. */
const MAX_SHIFT_MS = 1000;
/** In each second. It is far more than clocks drift, and too little to show in a second's figures. */
const MAX_SLEW_MS = 2;

const runningClocks = new Set<Clock>();

/** An iteration's times on the monotonic clock. A transaction belongs to the phase for which it was planned. */
export class Window {
  readonly clock = new Clock(runningClocks);
  readonly staggerMs: number;
  readonly startMs: number;
  readonly measureStartMs: number;
  /** No transaction is planned at or after this. */
  endMs: number;
  /** Added to a time here, gives the scheduler's time since 1970, as it was at the start. */
  readonly epochOffsetMs: number;
  /** What the scheduler's clock has gained since. It moves rows and seconds, and no duration. */
  driftMs = 0;
  readonly timing: Pick<LoadDone, 'clock' | 'lateMs' | 'missedMs'>;
  /** While set, users wait for it between transactions. */
  pause: Promise<void> | undefined;
  failure = '';
  onFailure: () => void = () => {};

  readonly #durationMs: number;
  readonly #backlogMs: number;
  #closedEarly = false;
  readonly #timers = new Set<NodeJS.Timeout>();

  constructor(
    startAtEpochMs: number,
    { warmupMs, durationMs, backlogMs, staggerMs, agents = 1 }: LoadTask,
    readonly timebase?: Timebase,
  ) {
    const nowMs = performance.now();
    this.epochOffsetMs = timebase?.epochOffsetMs ?? Date.now() - nowMs;
    const commonStartMs = startAtEpochMs - this.epochOffsetMs;
    const lateMs = Math.max(0, nowMs - commonStartMs);
    // One that is later keeps to the others' times. Otherwise loads that never met would be added up.
    const shiftMs = agents === 1 || lateMs <= MAX_SHIFT_MS ? lateMs : 0;
    const missedMs = Math.min(Math.max(0, lateMs - shiftMs - warmupMs), durationMs || Infinity);
    this.timing = { clock: timebase?.offset, lateMs: Math.round(lateMs), missedMs: Math.round(missedMs) };
    this.startMs = commonStartMs + shiftMs;
    this.measureStartMs = this.startMs + warmupMs;
    this.endMs = this.measureStartMs + (durationMs || Infinity);
    this.#durationMs = durationMs;
    this.#backlogMs = backlogMs;
    this.staggerMs = staggerMs;
  }

  /** Call it once a second. */
  followDrift(): void {
    const behindMs = (this.timebase?.driftMs ?? 0) - this.driftMs;
    this.driftMs += Math.max(-MAX_SLEW_MS, Math.min(MAX_SLEW_MS, behindMs));
  }

  /** Moves what happened `atMs` into the measured phase by the drift until then, taken to be steady. */
  readonly onTimeLine = <Event extends { atMs?: number }>(event: Event): Event =>
    event.atMs && event.atMs > 0 && this.driftMs !== 0
      ? { ...event, atMs: event.atMs * (1 + this.driftMs / (performance.now() - this.measureStartMs)) }
      : event;

  /** For a clock that stood still or jumped, as when a virtual machine is paused. */
  warningsOf(agentName: string): string[] {
    const offMs = Math.abs((this.timebase?.driftMs ?? 0) - this.driftMs);
    return offMs > LARGE_UNCERTAINTY_MS
      ? [
          `The clock of agent ${agentName} moved against the scheduler's faster than could be corrected, so its part of the time line is off by ${Math.round(offMs)} ms at the end.`,
        ]
      : [];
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
