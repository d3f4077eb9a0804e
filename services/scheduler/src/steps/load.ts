// What the kinds of load step share. A scenario only says which iteration comes next.

import { benchmarkNamed, refuseUsers } from '@benchyard/benchmarks';
import { newId } from '@benchyard/bus';
import type { DataSet, IterationReport } from '@benchyard/contracts';
import { describeCluster } from '@benchyard/drivers';
import { type LoadKind, type LoadStep, peakUsersOf, runOptionsOf, withUsers } from '@benchyard/jobfile';
import { messageOf } from '@benchyard/text';
import type { Scenario } from '../scenarios/scenario.js';
import { workloadOf } from '../submission.js';
import { Ending, type JobContext, type StepKind } from './context.js';
import { actOnData } from './data.js';
import { runProgram } from './execute.js';
import { type Result, runIteration } from './iteration.js';
import { MAX_TRIES, onceWithAnyAgents } from './muster.js';
import { withoutSuccess } from './outcome.js';
import { judgeThresholds } from './thresholds.js';

async function startRun(
  kind: LoadKind,
  entry: LoadStep,
  dataSet: DataSet | undefined,
  context: JobContext,
): Promise<string> {
  const { plan, jobId } = context;
  const { benchmark = '' } = entry;
  const options = runOptionsOf(entry);
  const advice = dataSet && benchmarkNamed(benchmark).advise?.(dataSet, peakUsersOf(kind, entry), options);
  if (advice) await context.record({ type: 'notice', text: `Warning: ${advice}` });
  const run = {
    id: newId(),
    jobId,
    name: entry.name ?? plan.name,
    kind,
    target: describeCluster(plan.target),
    profile: plan.target.profile ?? '',
    seed: plan.seed,
    tags: plan.job.tags ?? [],
    benchmark,
    scale: dataSet?.scale ?? 0,
    notes: benchmark ? benchmarkNamed(benchmark).notes : [],
    options: Object.fromEntries(
      Object.entries({ ...dataSet?.options, ...options }).filter(([, value]) => value > 0),
    ),
    warnings: advice ? [advice] : [],
    thresholds: [],
  };
  context.recordWithResult({ type: 'startRun', run });
  return run.id;
}

/** Adds each iteration that completes to `done`. */
async function runIterations(
  kind: LoadKind,
  entry: LoadStep,
  dataSet: DataSet | undefined,
  scenario: Scenario,
  done: IterationReport[],
  context: JobContext,
): Promise<void> {
  const { plan, crew } = context;
  const runId = await context.once('run', () => startRun(kind, entry, dataSet, context));
  const workload = { ...workloadOf(entry, plan), dataSet };
  crew.briefing.beginRun(runId, scenario.iterations);
  const all: Result[] = [];
  // A goal cannot go on without a load's result, and so has that load again.
  const passed = scenario.conclude ? done : all;
  for (let round = scenario.next(passed); round; round = scenario.next(passed)) {
    if (all.length - passed.length >= MAX_TRIES) break;
    const iteration = all.length + 1;
    const around = async (key: 'beforeIteration' | 'afterIteration'): Promise<void> => {
      const [program, when] = [entry[key], key.replace('Iteration', '')];
      if (program)
        await context.once(`${when}-${iteration}`, () =>
          runProgram(program, `${when} iteration ${iteration}`, runId, context, key === 'afterIteration'),
        );
    };
    crew.briefing.beginIteration(round.users, scenario.usersAfter(passed.length + 1));
    await around('beforeIteration');
    try {
      const load = runIteration.bind(null, { ...workload, ...round.times }, iteration, round, context);
      const name = `iteration-${iteration}`;
      // A captured workload has been divided among its agents for good.
      const report = await (round.replay ? context.once(name, load) : onceWithAnyAgents(name, context, load));
      all.push(report);
      if (report.status === 'completed') done.push(report);
    } catch (error) {
      // It may have to end what the program before began. The first failure is the one to tell.
      await around('afterIteration').catch(() => {});
      throw error;
    }
    await around('afterIteration');
  }
  const shortcomings = all.flatMap(({ shortcoming }) => shortcoming ?? []);
  if (shortcomings[0]) throw Ending.byLoss(shortcomings[0]);
  if (done.every(({ transactions }) => transactions === 0))
    throw withoutSuccess(done.splice(0)[0] as IterationReport);
}

export function loadKind(
  kind: LoadKind,
  scenarioOf: (entry: LoadStep, dataSet?: DataSet) => Scenario,
): StepKind<LoadStep> {
  return {
    title: ({ name, benchmark }) => [kind, name ?? benchmark].join(' ').trim(),
    async run(given, context) {
      const { benchmark } = given;
      const { dataSet } = benchmark
        ? await onceWithAnyAgents('prepare', context, () =>
            actOnData('prepare', { benchmark }, context, runOptionsOf(given)),
          )
        : {};
      const entry = withUsers(kind, given, dataSet?.scale);
      // A standard test fits its users to the data.
      const refusal =
        dataSet &&
        kind !== 'standard' &&
        refuseUsers(benchmarkNamed(dataSet.benchmark), dataSet.scale, peakUsersOf(kind, entry));
      if (refusal) throw Ending.badInput(refusal);
      const scenario = scenarioOf(entry, dataSet);
      const done: IterationReport[] = [];
      const ending = await runIterations(kind, entry, dataSet, scenario, done, context).catch((error) =>
        error instanceof Ending ? error : Promise.reject(error),
      );
      const goal = done.length > 0 ? scenario.conclude?.(done) : undefined;
      // A goal goes past the limit on purpose, so only its answer is held to the thresholds.
      const judged = goal
        ? done.filter(({ iteration }) => iteration === (goal.iteration || done[0]?.iteration))
        : done;
      const findings = { goal, thresholds: judgeThresholds(kind, entry, judged) };
      if (ending) throw Object.assign(ending, { findings });
      // The figures stand even if this fails, and the next run does it again.
      if (benchmark && benchmarkNamed(benchmark).changes)
        await onceWithAnyAgents('mend', context, () => actOnData('prepare', { benchmark }, context)).catch(
          (error) =>
            context.record({
              type: 'notice',
              text: `Warning: The data was left as the run changed it. ${messageOf(error)}`,
            }),
        );
      return findings;
    },
  };
}
