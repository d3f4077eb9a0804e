// The course of a job, from gathering its agents to its last step.
import type { StepEnded } from '@benchyard/contracts';
import type { Cluster } from '@benchyard/drivers';
import { agentsNeeded, mostUsersOf, runsPrograms, type Step } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import { agentsAmong, divideUsers } from '../agents/shares.js';
import { describeLosses } from '../jobs/lost-agents.js';
import type { Runner } from '../runner.js';
import { bundleOf } from '../submission.js';
import { outlast } from '../waiting.js';
import { Ending, type JobContext } from './context.js';
import { prepareStep } from './kinds.js';
import { goesOnAfterLoss } from './muster.js';

type Verdict = Pick<StepEnded, 'status' | 'message'>;

/** The name of the first piece of work. */
export const OUTSET = 'outset';

/** What the job began with. */
export interface Outset {
  target: Cluster;
  agents: { agentId: string; name: string }[];
}

/** A crew that cannot do all the steps fails the job before the first. */
export async function setOut(agentIds: string[], { crew, plan, signal }: JobContext): Promise<Outset> {
  await crew.gather(agentIds);
  const needed = agentsNeeded(plan.job);
  const present = agentsAmong(crew.hands).length;
  if (present < needed)
    throw new Ending(
      'failed',
      `The job needs ${count(needed, 'agent')} and has ${present}: start more, or raise "maxUsersPerAgent".`,
    );
  // It refuses a load on too many processes.
  divideUsers(mostUsersOf(plan.job), crew.hands, plan.job.maxUsersPerAgent);
  if (runsPrograms(plan.job)) crew.findProgramRunner();
  await outlast(() => crew.share(bundleOf(plan)), signal);
  return { target: plan.target, agents: crew.hands.map(({ agentId, name }) => ({ agentId, name })) };
}

async function runStep(index: number, entry: Step, runner: Runner): Promise<Verdict & { goesOn: boolean }> {
  const { kind, title, run, onError = runner.plan.job.onError } = prepareStep(entry);
  if (runner.stepsStarted === index) {
    runner.signal.throwIfAborted();
    await runner.record({ type: 'startStep', index, step: { kind, title } });
  }
  let ending: Ending | undefined;
  const outcome = await run(runner).catch((error) => {
    ending = runner.toEnding(error);
    return { ...ending.findings, status: ending.status, message: ending.message };
  });
  const end: StepEnded = { status: 'completed', message: '', checks: [], thresholds: [], ...outcome };
  runner.recordWithResult({ type: 'endStep', end });
  // A failed check is no `Ending`, and always ends the job.
  const isForgiven = ending?.byLoss
    ? goesOnAfterLoss(runner)
    : ending?.status === 'failed' && (ending.onError ?? onError) === 'stop-step';
  return { status: end.status, message: end.message, goesOn: end.status === 'completed' || isForgiven };
}

export async function runSteps(runner: Runner): Promise<Verdict> {
  let firstFailure: Verdict | undefined;
  for (const [index, entry] of runner.plan.job.steps.entries()) {
    const { goesOn, ...verdict } = await runner.once(`step-${index + 1}`, () =>
      runStep(index, entry, runner),
    );
    if (!goesOn) return verdict;
    if (verdict.status !== 'completed') firstFailure ??= verdict;
  }
  if (runner.crew.droppedIds.length > 0)
    firstFailure ??= { status: 'incomplete', message: describeLosses(runner.losses.all) };
  return firstFailure ?? { status: 'completed', message: '' };
}
