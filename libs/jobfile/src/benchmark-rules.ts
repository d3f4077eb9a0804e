// What the schema cannot say about a step's use of a benchmark.
import {
  type Benchmark,
  benchmarkMix,
  benchmarks,
  checkScale,
  proceduresSql,
  schemaSql,
  standardParts,
  type Transaction,
  tablesOf,
  withDefaults,
} from '@benchyard/benchmarks';
import { suggest } from '@benchyard/text';
import { activeTransactions, hasOwnSql, type LoadKind, transactionsOf } from './loads.js';
import { planCreation, wantedData } from './plan.js';
import { type Fields, isMapping, mappingsIn, type Path, type Problem } from './problem.js';
import type { CreateStep, LoadStep } from './schema/job.js';
import { problemsOf, type ScriptChecker } from './scripts.js';

/** What a step may say of one of its benchmark's transactions. */
const ADJUSTABLE = ['name', 'weight', 'users', 'executions', 'latency', 'retries'];

export const benchmarkOf = (step: Fields): Benchmark | undefined =>
  benchmarks.find(({ name }) => name === step.benchmark);

export function dueOf(step: Fields, name: unknown): Transaction['due'] {
  const benchmark = benchmarkOf(step);
  return benchmark && benchmarkMix(benchmark.name).find((own) => own.name === name)?.due;
}

/** ODBC's generic dialect may be only a guess until there is a connection. */
const knowsDialect = ({ hasTarget, dialect }: ScriptChecker): boolean =>
  hasTarget && dialect.name !== 'generic';

function* foreignSettings(step: Fields, path: Path, kind: 'options' | 'runOptions'): Generator<Problem> {
  const benchmark = benchmarkOf(step);
  if (!benchmark && step.benchmark !== undefined) return;
  for (const key of Object.keys(step)) {
    const owners = benchmarks.filter((known) => Object.hasOwn(known[kind], key));
    if (owners.length === 0 || owners.some((owner) => owner === benchmark)) continue;
    const names = owners.map(({ name }) => name).join(' and ');
    yield { path: [...path, key], inKey: true, message: `This is a setting of ${names} alone.` };
  }
}

function* unknownNames(mapping: unknown, path: Path, noun: string, names: string[]): Generator<Problem> {
  for (const name of Object.keys(isMapping(mapping) ? mapping : {}))
    if (!names.includes(name))
      yield {
        path: [...path, name],
        inKey: true,
        message: `There is no ${noun} "${name}". ${suggest(name, names)}`,
      };
}

export function* dataProblems(
  step: Fields,
  path: Path,
  scripts: ScriptChecker,
  wellFormed: boolean,
): Generator<Problem> {
  const benchmark = benchmarkOf(step);
  if (!benchmark) return;
  const { scale } = step;
  const problems = [
    ...foreignSettings(step, path, 'options'),
    ...problemsOf(
      { path: [...path, 'scale'] },
      () => typeof scale === 'number' && checkScale(benchmark, scale),
    ),
  ];
  yield* problems;
  if (!wellFormed || problems.length > 0) return;
  const dataSet = withDefaults(wantedData(step as CreateStep));
  const names = ['default', ...tablesOf(dataSet).map(({ name }) => name)];
  for (const key of ['tablespace', 'indexTablespace'])
    yield* unknownNames(step[key], [...path, key], 'table', names);
  const cause = ['indexTablespace', 'partition'].find((key) => step[key]);
  if (cause && knowsDialect(scripts))
    yield* problemsOf({ path: [...path, cause] }, () =>
      schemaSql(dataSet, planCreation(step as CreateStep), scripts.dialect),
    );
}

function* pickedProblems({ name: benchmark }: Benchmark, step: Fields, path: Path): Generator<Problem> {
  const names = benchmarkMix(benchmark).map(({ name }) => name);
  for (const [index, entry] of mappingsIn(step.transactions)) {
    const own = [...path, 'transactions', index];
    const isKnown = names.includes(entry.name as string);
    if (hasOwnSql(entry)) {
      if (isKnown)
        yield {
          path: [...own, 'name'],
          message: `${benchmark} has a transaction of this name. Give yours another.`,
        };
    } else if (!isKnown) {
      const message = `${benchmark} has no transaction "${entry.name}". ${suggest(String(entry.name), names)}`;
      if (typeof entry.name === 'string') yield { path: [...own, 'name'], message };
    } else {
      for (const key of Object.keys(entry).filter((given) => !ADJUSTABLE.includes(given)))
        yield {
          path: [...own, key],
          inKey: true,
          message: `A benchmark's transaction takes only ${ADJUSTABLE.join(', ')}.`,
        };
    }
  }
}

/** A transaction that comes due can be on or off, and no more. */
function* dueProblems(kind: LoadKind, step: LoadStep, path: Path): Generator<Problem> {
  const all = transactionsOf(step);
  if (!all.some(({ due }) => due)) return;
  for (const [index, { name, weight, due }] of all.entries()) {
    if (!due) continue;
    const cause = due.after ? `follows from "${due.after}"` : 'runs by the clock';
    if (step.weights?.[name])
      yield {
        path: [...path, 'weights', name],
        message: `"${name}" ${cause}. Its weight can only be 0, which turns it off.`,
      };
    const entry = step.transactions?.[index];
    if (!entry || entry.weight === 0 || step.weights?.[name] === 0) continue;
    const own = [...path, 'transactions', index];
    for (const key of Object.keys(entry).filter((given) => given !== 'name' && given !== 'retries'))
      yield { path: [...own, key], inKey: true, message: `"${name}" ${cause}, and takes no "${key}".` };
    if (kind === 'scalability')
      yield {
        path: [...own, 'name'],
        message: `"${name}" ${cause}, and cannot run alone. Use a "mix" step.`,
      };
    else if (weight === 0)
      yield {
        path: [...own, 'name'],
        message: `"${name}" ${cause}, which this step does not run. Add that.`,
      };
  }
  if (step.transactions && !step.weights && activeTransactions(step).length === 0)
    yield {
      path: [...path, 'transactions'],
      inKey: true,
      message: 'None of these is chosen by users. Add one that is.',
    };
}

function* outOfPlaceProblems(step: LoadStep, path: Path): Generator<Problem> {
  for (const [index, { name, weight, standardOnly }] of transactionsOf(step).entries())
    if (standardOnly && weight !== 0)
      yield {
        path: [...path, ...(step.transactions ? ['transactions', index, 'name'] : ['weights', name])],
        message: `"${name}" runs only at its place in the standard test of ${step.benchmark}.`,
      };
}

export function* benchmarkUseProblems(
  kind: LoadKind,
  step: Fields,
  path: Path,
  scripts: ScriptChecker,
  wellFormed: boolean,
): Generator<Problem> {
  const benchmark = benchmarkOf(step);
  // A workload has a `readOnly` of its own.
  const { readOnly: _, ...others } = step;
  yield* foreignSettings(step.workload === undefined ? step : others, path, 'runOptions');
  if (wellFormed && step.weights) {
    const all = transactionsOf(step as LoadStep);
    yield* unknownNames(
      step.weights,
      [...path, 'weights'],
      'transaction',
      all.map(({ name }) => name),
    );
    if (all.every(({ weight, due }) => weight === 0 || due))
      yield {
        path: [...path, 'weights'],
        inKey: true,
        message: 'Every weight is 0. Give at least one transaction more.',
      };
  }
  if (!benchmark) return;
  yield* pickedProblems(benchmark, step, path);
  if (wellFormed) yield* dueProblems(kind, step as LoadStep, path);
  if (wellFormed) yield* outOfPlaceProblems(step as LoadStep, path);
  if (kind === 'standard' && !benchmark.standardTest)
    yield {
      path: [...path, 'benchmark'],
      message: `The standard test of ${benchmark.name} is a mix: use a "mix" step.`,
    };
  if (
    kind === 'standard' &&
    benchmark.standardTest &&
    standardParts(benchmark).every((part) => 'sequences' in part)
  )
    for (const key of ['warmup', 'duration'].filter((own) => step[own] !== undefined))
      yield {
        path: [...path, key],
        inKey: true,
        message: `The standard test of ${benchmark.name} runs to its end. To set a time, use a "mix" step.`,
      };
  if (kind !== 'standard' && benchmark.standardTest)
    for (const key of Object.keys(benchmark.runOptions).filter((own) => step[own] !== undefined))
      yield {
        path: [...path, key],
        inKey: true,
        message: 'This is for the standard test, which has no users, duration or weights of yours.',
      };
  if (step.procedures && benchmark.procedures && knowsDialect(scripts))
    yield* problemsOf({ path: [...path, 'procedures'] }, () =>
      proceduresSql(benchmark.name, scripts.dialect),
    );
}
