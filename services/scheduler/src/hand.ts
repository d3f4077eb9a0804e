// An agent's process as a job has it.
import type { LossCause } from '@benchyard/contracts';
import type { Assignment } from './assignment.js';
import type { Member } from './member.js';
import { aloneUntilMs, type Terms } from './terms.js';

export interface Hand {
  agentId: string;
  /** Unique in the job, because an agent's rows are keyed by it. */
  name: string;
  member: Member;
  lost: boolean;
  loss?: Loss;
}

export interface Loss {
  cause: LossCause;
  /** Until then it may still be at work on the target. */
  busyUntilMs: number;
}

export interface Post {
  hand: Hand;
  assignments: Map<string, Assignment>;
  /** Of the task that ended last, which the latest heartbeat may still name. */
  endedId?: string;
  sentAtMs: number;
  /** Once the hand is lost, resolves when that may be acted on. */
  settled: Promise<void>;
}

/** Until when an agent that has gone silent may still be at work on the target. */
export function busyUntilMs({ hand: { member }, assignments }: Post, jobId: string, terms: Terms): number {
  // What an earlier scheduler ordered is not known.
  const isTakenOver = terms.epoch > 1;
  const ends = [...assignments.values()].map((assignment) => assignment.busyUntilMs(isTakenOver));
  const isUnaccounted =
    !member.isHeard ||
    member.heartbeat.tasks.some((task) => task.jobId === jobId && !assignments.has(task.taskId));
  const byPlanMs = isTakenOver && isUnaccounted ? Infinity : Math.max(0, ...ends);
  return Math.min(byPlanMs, aloneUntilMs(member.heardAtMs, terms));
}
