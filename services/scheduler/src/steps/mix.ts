import { benchmarkNamed } from '@benchyard/benchmarks';
import { formatTarget } from '@benchyard/drivers';
import { type LoadStep, planTransaction, userLoads } from '@benchyard/jobfile';
import { parseDuration } from '@benchyard/text';
import { newId } from '../ids.js';
import type { StepKind } from './context.js';
import { actOnData } from './data.js';
import { runIteration } from './iteration.js';

export const mix: StepKind<LoadStep> = {
  title: ({ name, benchmark }) => ['mix', name ?? benchmark].join(' ').trim(),
  async run(entry, context) {
    const { plan, jobId } = context;
    const { benchmark = '' } = entry;
    const dataSet = benchmark ? (await actOnData('inspect', { benchmark }, context)).dataSet : undefined;
    const runId = newId();
    await context.record({
      type: 'startRun',
      run: {
        id: runId,
        jobId,
        name: entry.name ?? plan.name,
        kind: 'mix',
        target: formatTarget(plan.target),
        seed: plan.seed,
        benchmark,
        scale: dataSet?.scale ?? 0,
        notes: benchmark ? benchmarkNamed(benchmark).notes : [],
      },
    });
    const workload = {
      runId,
      dataSet,
      transactions: (entry.transactions ?? []).map((transaction) => planTransaction(transaction, entry)),
      warmupMs: parseDuration(entry.warmup ?? 0),
      durationMs: parseDuration(entry.duration ?? 0),
      executions: entry.executions ?? 0,
      timeoutMs: parseDuration(entry.timeout ?? 0),
      graceMs: entry.grace === undefined ? undefined : parseDuration(entry.grace),
    };
    for (const [index, totalUsers] of userLoads(entry).entries()) {
      await runIteration({ ...workload, iteration: index + 1, totalUsers }, context);
    }
    return {};
  },
};
