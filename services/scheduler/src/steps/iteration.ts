import { benchmarkNamed } from '@benchyard/benchmarks';

import type { Iteration, IterationReport, LoadTask } from '@benchyard/contracts';
import type { WorkloadPlan } from '@benchyard/jobfile';

import { portionsOf } from '../agents/shares.js';
import type { Assignment } from '../crew.js';
import type { Round } from '../scenarios/scenario.js';
import { settleBooks } from './books.js';
import { Ending, type JobContext, lossOf } from './context.js';
import { goesOnAfterLoss } from './muster.js';
import { closeIteration, judgeIteration, type Outcome, total } from './outcome.js';
import { groupsOf, ownUsersOf, shareNodes } from './seating.js';
import { startTogether } from './start.js';

export type Workload = WorkloadPlan & Pick<LoadTask, 'dataSet'>;

/** `shortcoming` says why one that the job goes on after is incomplete. */
export type Result = IterationReport & { shortcoming?: string };

/** Resolves once all have ended. When one goes wrong, the others are stopped. */
function collect(assignments: Assignment[], outlivesLoss: boolean, { crew }: JobContext): Promise<Outcome[]> {
  let isStopping = false;
  return Promise.all(
    assignments.map(async (assignment) => {
      const reply = await assignment.done;
      const { hand } = assignment;
      const isWhole = reply?.type === 'loadDone' && reply.loadDone.failure === '' && !reply.loadDone.stopped;
      if (!isStopping && !isWhole && !(outlivesLoss && lossOf(hand, reply))) {
        isStopping = true;
        crew.stopAll();
      }
      const progress = assignment.heartbeat?.progress;
      return { hand, reply, lastRecorded: progress?.activity === 'running' ? progress.done : 0 };
    }),
  );
}

/** The first agent reads the servers' totals, some of which last only while every user is connected. */
async function releaseInTurn(assignments: Assignment[]): Promise<void> {
  const [first, ...others] = assignments;
  await Promise.all(assignments.map(({ idle }) => idle));
  first?.release();
  await first?.done;
  for (const other of others) other.release();
}

/** Runs one user load to its final figures, as one piece of work. Throws an `Ending` when the job cannot go on after it. */
export async function runIteration(
  workload: Workload,
  number: number,
  round: Round,
  context: JobContext,
): Promise<Result> {
  const { crew } = context;
  const { runId } = crew.briefing;
  const { users: totalUsers, rate, transaction = '' } = round;
  const everyone = round.groups ?? [{ users: totalUsers, transaction, executions: workload.executions }];
  // A time is measured only once every user has started. A count of executions needs no such wait.
  const isCounted = everyone.some(({ executions }) => executions > 0);
  const warmupMs = workload.warmupMs + (isCounted ? 0 : workload.staggerMs * (totalUsers - 1));
  // One that runs alone brings nothing due.
  const transactions = workload.transactions.map((own) =>
    transaction && own.comesDue ? { ...own, weight: 0 } : own,
  );
  const divided = await context.once(
    'shares',
    async () =>
      round.replay?.portions ?? portionsOf(totalUsers, crew.hands, context.plan.job.maxUsersPerAgent),
  );
  const shares = divided.map(({ agentId, ...share }) => ({ ...share, hand: crew.handOf(agentId) }));
  const inherited = context.runningIteration;
  const assignments = shares.map((share, index) =>
    crew.assign(
      share.hand,
      context.place,
      {
        type: 'load',
        load: {
          ...workload,
          transactions,
          warmupMs,
          rate,
          iteration: number,
          agentName: share.hand.name,
          agents: shares.length,
          groups: groupsOf(share, everyone),
          replay: round.replay?.tasks[index],
        },
      },
      { onlyIfKnown: inherited !== undefined },
    ),
  );
  const allRules = workload.transactions.flatMap(({ weight, rules }) => (weight > 0 ? [rules] : []));
  // The sessions of a captured workload wait for each other's commits.
  const outlivesLoss = goesOnAfterLoss(context) && !round.replay;
  const outcomes = collect(assignments, outlivesLoss, context);
  const areReady = !(await Promise.all(assignments.map(({ ready }) => ready))).includes(false);
  if (!inherited && (!areReady || shares.some(({ hand }) => hand.lost))) {
    crew.stopAll();
    const endings = (await outcomes).map(({ hand, reply }) => Ending.of(hand, reply));
    throw (
      endings.find(({ status }) => status === 'failed') ??
      endings.find(({ byLoss }) => byLoss) ??
      Ending.stopped()
    );
  }

  const planned: Omit<Iteration, 'startedAtMs'> = {
    runId,
    number,
    users: totalUsers,
    rate,
    transaction,
    test: round.test,
    background: round.background,
    ownUsers: ownUsersOf(round.groups ?? []),
    replay: round.replay?.replay,
    paced:
      rate > 0 ||
      transactions.some(({ comesDue, weight }) => comesDue && weight > 0) ||
      (round.replay?.replay.speed ?? 0) > 0 ||
      allRules.some((rules) => Object.keys(rules?.pacing ?? {}).length > 0),
    status: 'running',

    warmupMs,
    durationMs: workload.durationMs,
    measuredMs: 0,
    agents: shares.map(({ hand, firstUser, users }) => ({
      name: hand.name,
      firstUser,
      users,
      recorded: 0,
      cpuSeconds: 0,
      lost: false,
      busy: 0,
    })),
    nodes: shareNodes(totalUsers, context.plan.target),
    outages: [],
    reconnects: 0,
    warnings: round.replay?.warnings ?? [],
    errors: [],
    drops: [],
    checkpoints: [],
    metrics: [],
    limits: [],
  };
  // A start time that reached no agent has passed meanwhile, and another is named.
  const stands = inherited && (!areReady || assignments.some(({ hasStarted }) => hasStarted));
  if (stands) for (const assignment of assignments) assignment.start(inherited.startedAtMs);
  const started = stands ? inherited : await startTogether(assignments, planned, context);

  void releaseInTurn(assignments);
  const closed = closeIteration(started, await outcomes);
  const [report, unstored] = await settleBooks(closed, total(await outcomes, 'observed'), context).catch(
    (error) => {
      context.recordWithResult({ type: 'endIteration', iteration: { ...closed, status: 'incomplete' } });
      throw error;
    },
  );
  if (unstored > 0)
    closed.warnings.push('Some counters had not reached ClickHouse when their iteration ended.');
  const ending = judgeIteration(await outcomes, report, round.mayOverload);
  const { tps, errors, dropped, latencyMs } = report;
  const [p50Ms, p95Ms, p99Ms] = [latencyMs.p50, latencyMs.p95, latencyMs.p99].map((ms) => ms ?? undefined);
  const result = { tps, errors, dropped, p50Ms, p95Ms, p99Ms };
  const status = ending?.status ?? 'completed';
  const measured =
    workload.dataSet && benchmarkNamed(workload.dataSet.benchmark).measure?.({ ...report, status });
  context.recordWithResult({ type: 'endIteration', iteration: { ...closed, ...measured, status, result } });
  if (ending && !(ending.byLoss && outlivesLoss)) throw ending;
  return { ...report, status, shortcoming: ending?.message };
}
