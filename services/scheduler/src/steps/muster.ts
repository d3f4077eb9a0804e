// What a job does about the agents that it has lost, before each piece of work.
import { setTimeout as sleep } from 'node:timers/promises';
import { agentsNeeded } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import { agentsAmong } from '../agents/shares.js';
import { describeLosses } from '../jobs/lost-agents.js';
import { describeStrays } from '../queue/strays.js';
import { Ending, type JobContext } from './context.js';

/** An agent that ends its work for want of a scheduler stays in the crew, so tries could go on for ever. */
export const MAX_TRIES = 5;
const LOOK_MS = 250;

export const goesOnAfterLoss = ({ plan }: JobContext): boolean => plan.job.onAgentLoss === 'continue';

async function outwaitStrays(context: JobContext): Promise<void> {
  const { losses, signal, ownProgress } = context;
  context.ownProgress = () => {
    const { strays } = losses;
    return strays.length > 0
      ? { activity: `waiting for ${describeStrays(strays)}`, done: 0, total: 0, isHoldup: true }
      : undefined;
  };
  while (losses.strays.length > 0 && !signal.aborted) await sleep(LOOK_MS);
  context.ownProgress = ownProgress;
}

/** Ends the job if it has lost an agent and is not to go on. Otherwise it waits until none can be loading the target. */
export async function heedLosses(context: JobContext): Promise<void> {
  const { losses, signal } = context;
  for (let recorded: Promise<void> | undefined; recorded !== losses.recorded; ) {
    recorded = losses.recorded;
    await recorded;
    if (losses.all.length === 0) return;
    signal.throwIfAborted();
    if (!goesOnAfterLoss(context)) throw new Ending('incomplete', describeLosses(losses.all));
    await outwaitStrays(context);
  }
}

/** After it, `crew.hands` are those that are left, and stay the same for any scheduler until the next muster. */
export function muster(context: JobContext): Promise<void> {
  const { crew, losses, plan } = context;
  return context.once('muster', async () => {
    await heedLosses(context);
    if (losses.all.length === 0) return;
    crew.droppedIds = losses.all.map(({ agentId }) => agentId);
    const [left, needed] = [agentsAmong(crew.hands).length, agentsNeeded(plan.job)];
    if (left >= needed) return;
    const lack =
      left === 0
        ? 'No agent is left.'
        : `With "maxUsersPerAgent" the job needs ${count(needed, 'agent')}, and has ${left} left.`;
    throw new Ending('incomplete', `${describeLosses(losses.all)} ${lack}`);
  });
}

/** A piece of work that is safe to repeat. If the job goes on after a loss, the agents that are left do it again. */
export async function onceWithAnyAgents<Result>(
  name: string,
  context: JobContext,
  work: () => Promise<Result>,
): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await context.once(attempt === 1 ? name : `${name}-try-${attempt}`, () =>
        muster(context).then(work),
      );
    } catch (error) {
      if (!(error instanceof Ending && error.byLoss && goesOnAfterLoss(context))) throw error;
      if (attempt === MAX_TRIES) throw new Ending(error.status, error.message);
    }
  }
}
