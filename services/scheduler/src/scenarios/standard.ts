import { benchmarkNamed, type SequencePart, type TimedPart } from '@benchyard/benchmarks';
import type { DataSet } from '@benchyard/contracts';
import { type LoadStep, runOptionsOf } from '@benchyard/jobfile';
import { parseDuration } from '@benchyard/text';
import { inTurn, type Round, type Scenario } from './scenario.js';

function sequenceRound({ test, sequences }: SequencePart): Round {
  return {
    test,
    users: sequences.length,
    rate: 0,
    times: { warmupMs: 0, durationMs: 0 },
    groups: sequences.map((sequence) => ({
      users: 1,
      transaction: '',
      executions: sequence.transactions.length,
      sequence,
    })),
  };
}

/** As in any step, a duration of the user's comes without a warm-up unless that is given too. */
function timedRound(
  { users, transaction, beside, ...own }: TimedPart,
  { warmup, duration }: LoadStep,
): Round {
  const warmupMs = parseDuration(warmup ?? (duration === undefined ? own.warmup : 0));
  const times = { warmupMs, durationMs: parseDuration(duration ?? own.duration) };
  if (!beside) return { users, transaction, rate: 0, times };
  const groups = [
    { users, transaction: transaction ?? '', executions: 0 },
    { users: 1, transaction: '', executions: 0, sequence: beside.sequence },
  ];
  return { test: beside.test, background: transaction, users: users + 1, rate: 0, times, groups };
}

export function standard(entry: LoadStep, dataSet?: DataSet): Scenario {
  const parts =
    (dataSet && benchmarkNamed(dataSet.benchmark).standardTest?.(dataSet, runOptionsOf(entry))) ?? [];
  return inTurn(parts.map((part) => ('sequences' in part ? sequenceRound(part) : timedRound(part, entry))));
}
