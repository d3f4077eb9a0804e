import type { Iteration, IterationReport, LoadTask } from '@benchyard/contracts';
import type { Assignment } from '../crew.js';
import { settleBooks } from './books.js';
import { Ending, type JobContext } from './context.js';
import { closeIteration, divideUsers, judgeIteration, type Outcome } from './outcome.js';

export type Workload = Omit<LoadTask, 'target' | 'agentName' | 'firstUser' | 'users' | 'seed' | 'round'>;

/** Time for the start order to reach every agent. */
const START_LEAD_MS = 100;

/** Resolves once all have ended. When one goes wrong, the others are stopped. */
function collect(assignments: Assignment[], { crew }: JobContext): Promise<Outcome[]> {
  return Promise.all(
    assignments.map(async (assignment) => {
      const reply = await assignment.done;
      if (reply?.type !== 'loadDone' || reply.loadDone.failure !== '' || reply.loadDone.stopped)
        crew.stopAll();
      const { hand } = assignment;
      const progress = assignment.heartbeat?.progress;
      return { hand, reply, lastRecorded: progress?.activity === 'running' ? progress.done : 0 };
    }),
  );
}

/** Runs one user load to its final figures. Throws an `Ending` when the job cannot go on after it. */
export async function runIteration(workload: Workload, context: JobContext): Promise<IterationReport> {
  const { crew, plan } = context;
  const round = context.rounds++;
  const shares = divideUsers(workload.totalUsers, crew.hands);
  const assignments = shares.map(({ hand, firstUser, users }) => {
    const target = crew.sealedTarget(hand, plan.target);
    return crew.assign(hand, {
      type: 'load',
      load: { ...workload, target, agentName: hand.name, firstUser, users, seed: plan.seed, round },
    });
  });
  const outcomes = collect(assignments, context);
  if ((await Promise.all(assignments.map(({ ready }) => ready))).includes(false)) {
    const endings = (await outcomes).map(({ hand, reply }) => Ending.of(hand, reply));
    throw endings.find(({ status }) => status !== 'stopped') ?? Ending.stopped();
  }

  const started: Iteration = {
    runId: workload.runId,
    number: workload.iteration,
    users: workload.totalUsers,
    status: 'running',
    startedAtMs: Date.now() + START_LEAD_MS,
    warmupMs: workload.warmupMs,
    durationMs: workload.durationMs,
    measuredMs: 0,
    agents: shares.map(({ hand, firstUser, users }) => ({
      name: hand.name,
      firstUser,
      users,
      recorded: 0,
      cpuSeconds: 0,
      lost: false,
    })),
    errors: [],
  };
  await context.record({ type: 'startIteration', iteration: started });
  for (const assignment of assignments)
    void assignment.send({ type: 'start', start: { atMs: started.startedAtMs } });

  const closed = closeIteration(started, await outcomes);
  const report = await settleBooks(closed, context).catch(async (error) => {
    await context.record({ type: 'endIteration', iteration: { ...closed, status: 'incomplete' } });
    throw error;
  });
  const ending = judgeIteration(await outcomes, report);
  const results = context.results.get(workload.runId) ?? [];
  context.results.set(workload.runId, [
    ...results,
    { tps: report.tps, p95Ms: report.latencyMs.p95, errors: report.errors },
  ]);
  await context.record({
    type: 'endIteration',
    iteration: { ...closed, status: ending?.status ?? 'completed' },
  });
  if (ending) throw ending;
  return report;
}
