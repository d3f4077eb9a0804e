// Each user starts a transaction when its last has ended and its delays have passed.
import { performance } from 'node:perf_hooks';
import { Dues } from './dues.js';
import type { Executor } from './executor.js';
import type { Group } from './group.js';
import type { Runnable } from './transactions.js';
import type { User } from './users.js';
import type { Window } from './window.js';

/** A user who is behind its schedule catches up, and drops the starts that it is too late for. */
function keepToSchedule(
  dueMs: number,
  { meanInterarrivalMs }: Group,
  window: Window,
): { dueMs: number; dropped: number } {
  for (let plannedMs = dueMs, dropped = 0; ; ) {
    const missed = Math.ceil((window.cutoff(plannedMs, performance.now()) - plannedMs) / meanInterarrivalMs);
    if (missed <= 0) return { dueMs: plannedMs, dropped };
    if (plannedMs >= window.measureStartMs) dropped += missed;
    plannedMs += missed * meanInterarrivalMs;
  }
}

async function runUser(user: User, group: Group, executor: Executor, dues?: Dues): Promise<void> {
  const { window } = executor;
  // 0 when nothing holds the next transaction back.
  let dueMs = window.staggerMs > 0 ? window.startOf(user.userId) : 0;
  let isOnSchedule = false;
  if (dues && dueMs > 0) await window.sleepUntil(dueMs);
  for (let remaining = group.executions; remaining > 0; ) {
    if (window.pause) await window.pause;
    const index = group.choose(user);
    const transaction = group.transactions[index] as Runnable;
    const { keying, think, interarrival } = transaction;
    if (keying) dueMs = (dueMs || performance.now()) + keying(user.pauses);
    if (dueMs > 0 && dueMs > performance.now()) {
      if (!dues) await window.sleepUntil(dueMs);
      else if (!(await dues.sleepUntil(user, dueMs))) return;
    }
    // Only a schedule can be fallen behind. A delay that due work outlasted has just been longer.
    if (dues && dueMs > 0 && !isOnSchedule) dueMs = Math.max(dueMs, user.endedAtMs);

    const startMs = performance.now();
    const plannedMs = dueMs || startMs;
    if (plannedMs >= window.endMs) return;
    const measured = plannedMs >= window.measureStartMs;
    if (measured) remaining--;
    let goesOn: boolean | Promise<boolean> | undefined;
    if (transaction.isBare) {
      executor.open(user, index, measured);
      try {
        await transaction.run(user, executor);
      } catch (error) {
        goesOn = executor.fail(user, plannedMs, startMs, error);
      }
      goesOn ??= executor.succeed(user, plannedMs, startMs);
    } else goesOn = executor.execute(user, index, plannedMs, startMs, measured);
    if (goesOn !== true) goesOn = await goesOn;
    const { endedAtMs } = user;
    if (!(dues ? await dues.serve(user, goesOn) : goesOn)) return;

    if (think) dueMs = endedAtMs + think(user.pauses);
    else dueMs = interarrival ? plannedMs + interarrival(user.pauses) : 0;
    isOnSchedule = interarrival !== undefined;
    if (!interarrival) continue;
    const kept = keepToSchedule(dueMs, group, window);
    dueMs = kept.dueMs;
    group.dropped += Math.min(kept.dropped, remaining);
    remaining -= kept.dropped;
  }
  // The last delay is part of the time that the executions took.
  if (dueMs > 0) await window.sleepUntil(dueMs);
}

export async function runClosedLoop(group: Group, executor: Executor): Promise<void> {
  const dues = Dues.open(group, executor);
  await Promise.all(group.users.map((user) => runUser(user, group, executor, dues)));
}
