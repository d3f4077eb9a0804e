// Starts are planned by the rate alone, and the first user who is free takes the next.
//
// Latency runs from the planned start. Timed from the actual one, a stall of five seconds would be one slow
// transaction for each user, and the hundreds that should have started meanwhile would look quick.
import { performance } from 'node:perf_hooks';
import type { LoadTask } from '@benchyard/contracts';
import { type Arrivals, createArrivals, Random } from '@benchyard/latency';
import { Dues } from './dues.js';
import type { Executor } from './executor.js';
import type { Group } from './group.js';
import { STREAM, type User } from './users.js';
import type { Window } from './window.js';

class Backlog {
  #remaining: number;

  constructor(
    readonly arrivals: Arrivals,
    readonly group: Group,
    readonly window: Window,
  ) {
    this.#remaining = group.executions * group.users.length;
  }

  dropBefore(timeMs: number): void {
    const { nextMs } = this.arrivals;
    if (timeMs <= nextMs) return;
    const skipped = Math.min(this.arrivals.skipTo(timeMs), this.#remaining);
    if (nextMs < this.window.measureStartMs) return;
    this.group.dropped += skipped;
    this.#remaining -= skipped;
  }

  /** The next planned start, or undefined when the executions are used up. */
  take(nowMs: number): number | undefined {
    const { arrivals, window } = this;
    for (let cutoffMs: number; this.#remaining > 0; this.dropBefore(cutoffMs)) {
      const plannedMs = arrivals.nextMs;
      cutoffMs = window.cutoff(plannedMs, nowMs);
      if (cutoffMs > plannedMs) continue;
      arrivals.advance();
      if (plannedMs >= window.measureStartMs) this.#remaining--;
      return plannedMs;
    }
    return undefined;
  }
}

async function runUser(user: User, backlog: Backlog, executor: Executor, dues?: Dues): Promise<void> {
  const { window, group } = backlog;
  if (window.staggerMs > 0) await window.sleepUntil(window.startOf(user.userId));
  for (;;) {
    if (window.pause) await window.pause;
    const nowMs = performance.now();
    const plannedMs = backlog.take(nowMs);
    if (plannedMs === undefined) return;
    if (plannedMs > nowMs) {
      if (!dues) await window.sleepUntil(plannedMs);
      else if (!(await dues.sleepUntil(user, plannedMs))) {
        if (plannedMs >= window.measureStartMs && plannedMs < window.endMs) group.dropped++;
        return;
      }
    }
    if (plannedMs >= window.endMs) return;
    const goesOn = await executor.execute(user, group.choose(user), plannedMs, performance.now());
    if (!(dues ? await dues.serve(user, goesOn) : goesOn)) return;
  }
}

export async function runOpenLoop(
  group: Group,
  executor: Executor,
  { rate, arrivals: kind }: LoadTask,
): Promise<void> {
  const { window } = executor;
  const { userId: firstUser, scope } = group.users[0] as User;
  const stripe = {
    rate,
    totalUsers: scope.users,
    firstUser,
    users: group.users.length,
    startMs: window.startMs,
    originMs: window.measureStartMs,
  };
  const backlog = new Backlog(
    createArrivals(kind, stripe, new Random(scope.seed, firstUser, scope.round, STREAM.arrivals)),
    group,
    window,
  );
  const dues = Dues.open(group, executor);
  await Promise.all(group.users.map((user) => runUser(user, backlog, executor, dues)));

  if (!group.users.some(({ connection }) => connection.open)) {
    // Nobody is left to take what was waiting.
    for (const timeMs of [window.measureStartMs, window.endMs])
      backlog.dropBefore(Math.min(timeMs, performance.now()));
  } else if (kind === 'even' && group.executions < Infinity) {
    // N starts take N intervals, and the last of them follows the last start.
    await window.sleepUntil(window.measureStartMs + (1000 * group.executions * scope.users) / rate);
  }
}
