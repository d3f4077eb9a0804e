import { FileStore, Handouts, newId } from '@benchyard/bus';
import { agentOfProcess } from '@benchyard/contracts';
import type { ReplayStep } from '@benchyard/jobfile';
import { count, InputError } from '@benchyard/text';
import { portionsOf } from '../agents/shares.js';
import { planReplay, type ReplayPlan } from '../replay/plan.js';
import { replay as sideBySide } from '../scenarios/replay.js';
import { inTurn } from '../scenarios/scenario.js';
import { outlast } from '../waiting.js';
import { Ending, type JobContext, type StepKind } from './context.js';
import { loadKind } from './load.js';
import { muster } from './muster.js';

const ofTransactions = loadKind('replay', sideBySide);

/** Each step has an owner of its own, so that removing its shares late harms no later step. */
export const sharesOwnerOf = (jobId: string, place: string): string => `${jobId}-${place}`;

async function divide(
  entry: ReplayStep,
  workload: string,
  owner: string,
  context: JobContext,
): Promise<ReplayPlan> {
  const { crew, plan, signal } = context;
  const progress = { activity: 'reading the workload', done: 0, total: 0 };
  context.ownProgress = () => progress;
  const attempt = (): Promise<ReplayPlan> =>
    planReplay(entry, {
      ...{ files: new FileStore(crew.bus), handouts: new Handouts(crew.bus), owner, signal, progress },
      // An attempt that was cut short has left half its files.
      prefix: newId(),
      captureId: plan.workloads[workload] as string,
      divide: (sessions) => portionsOf(sessions, crew.hands),
      target: plan.target.nodes[0].target,
    });
  try {
    return await outlast(attempt, signal);
  } catch (error) {
    throw error instanceof InputError ? new Ending('failed', `${workload}: ${error.message}`) : error;
  } finally {
    context.ownProgress = undefined;
  }
}

async function replayWorkload(
  entry: ReplayStep,
  workload: string,
  context: JobContext,
): ReturnType<StepKind<ReplayStep>['run']> {
  const { crew, plan, jobId, place } = context;
  const owner = sharesOwnerOf(jobId, place);
  try {
    await muster(context);
    const replay = await context.once('plan', () => divide(entry, workload, owner, context));
    const held = new Map<string, number>();
    for (const [index, { agentId }] of replay.portions.entries()) {
      const agent = agentOfProcess(crew.handOf(agentId).name);
      held.set(agent, (held.get(agent) ?? 0) + (replay.tasks[index]?.peakConnections ?? 0));
    }
    const most = Math.max(...held.values());
    if (most > (plan.job.maxUsersPerAgent ?? Infinity))
      throw new Ending(
        'failed',
        `An agent would hold ${count(most, 'session')} at once: start more, or raise "maxUsersPerAgent".`,
      );
    const round = { users: replay.sessions, rate: 0, replay };
    return await loadKind('replay', () => inTurn([round])).run(entry, context);
  } finally {
    // The log has the end of the last piece by now, so no scheduler needs them. The job's end makes up for a failure.
    await new Handouts(crew.bus).remove(owner).catch(() => {});
  }
}

export const replay: StepKind<ReplayStep> = {
  title: (entry) => ofTransactions.title({ name: entry.workload, ...entry }),
  run: (entry, context) =>
    entry.workload === undefined
      ? ofTransactions.run(entry, context)
      : replayWorkload(entry, entry.workload, context),
};
