// What the schema cannot say about steps.
import { benchmarks } from '@benchyard/benchmarks';
import type { Dialect } from '@benchyard/drivers';
import { exactlyOneOf, type Fields, isMapping, mappingsIn, type Path, type Problem } from './problem.js';
import { STEP_KINDS } from './schema.js';
import { transactionProblems } from './transaction-rules.js';

function* dataProblems(step: Fields, path: Path): Generator<Problem> {
  const benchmark = benchmarks.find(({ name }) => name === step.benchmark);
  if (benchmark && typeof step.scale === 'number' && step.scale > benchmark.scale.max) {
    yield {
      path: [...path, 'scale'],
      message: `The scale of ${benchmark.name} goes up to ${benchmark.scale.max.toLocaleString('en-US')}.`,
    };
  }
}

function* loadProblems(step: Fields, path: Path, dialect: Dialect): Generator<Problem> {
  yield* exactlyOneOf(step, path, ['duration', 'executions']);
  yield* exactlyOneOf(step, path, ['transactions', 'benchmark']);
  if (/^[0.]+\D*$/.test(String(step.duration)))
    yield { path: [...path, 'duration'], message: '"duration" must be longer than 0.' };
  yield* transactionProblems(step.transactions, [...path, 'transactions'], dialect);
}

export function* stepProblems(job: Fields, dialect: Dialect): Generator<Problem> {
  for (const [index, step] of mappingsIn(job.steps)) {
    const [first, second] = Object.keys(step).filter((key) => STEP_KINDS.includes(key));
    if (Object.keys(step).length === 0)
      yield { path: ['steps', index], message: `This step is empty. Use one of: ${STEP_KINDS.join(', ')}.` };
    if (second !== undefined) {
      yield {
        path: ['steps', index, second],
        inKey: true,
        message: `"${second}" is in the same step as "${first}". Put "- " before it.`,
      };
    }
    for (const [kind, body] of Object.entries(step)) {
      if (!isMapping(body) || !STEP_KINDS.includes(kind)) continue;
      const path = ['steps', index, kind];
      yield* kind === 'mix' ? loadProblems(body, path, dialect) : dataProblems(body, path);
    }
  }
}
