import { readClock } from '@benchyard/bus';
import type { Iteration } from '@benchyard/contracts';
import { startLeadMs } from '../agents/clock.js';
import type { Assignment } from '../crew.js';
import type { JobContext } from './context.js';

/** Agents make up for this much by themselves. */
const TOLERATED_DELAY_MS = 250;
const MAX_ATTEMPTS = 5;

/** Records a start time and tells the agents. One that passed while the log was away is put off, or all would start late. */
export async function startTogether(
  assignments: Assignment[],
  planned: Omit<Iteration, 'startedAtMs'>,
  context: JobContext,
): Promise<Iteration> {
  const leadMs = startLeadMs(assignments.map(({ hand }) => hand.member.heartbeat));
  for (let attempt = 1; ; attempt++) {
    const clock = readClock();
    const iteration = {
      ...planned,
      startedAtMs: Math.round(clock.monotonicMs + clock.epochOffsetMs + leadMs),
    };
    await context.record({
      type: context.runningIteration ? 'putOffIteration' : 'startIteration',
      iteration,
    });
    const delayMs = readClock().monotonicMs - clock.monotonicMs - leadMs;
    if (delayMs > TOLERATED_DELAY_MS && attempt < MAX_ATTEMPTS) continue;
    for (const assignment of assignments) assignment.start(iteration.startedAtMs, clock);
    return iteration;
  }
}
