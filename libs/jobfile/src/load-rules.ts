import { MAX_THROUGHPUT } from '@benchyard/contracts';
// What the schema cannot say about load steps.
import { parseDuration } from '@benchyard/text';
import { benchmarkOf, benchmarkUseProblems, dueOf } from './benchmark-rules.js';
import { parseCondition } from './condition.js';
import { sqlProblems } from './dialect-sql.js';
import { type LoadKind, peakUsersOf, takesUsersFromData, timedNames } from './loads.js';
import { exactlyOneOf, type Fields, isMapping, mappingsIn, type Path, type Problem } from './problem.js';
import { replayProblems } from './replay-rules.js';
import type { LoadStep } from './schema/job.js';
import { MAX_USERS } from './schema/parts.js';
import { problemsOf, type ScriptChecker } from './scripts.js';
import { transactionProblems } from './transaction-rules.js';

const isZero = (duration: unknown): boolean => /^[0.]+\D*$/.test(String(duration));

/** Where each text is, whether there is one or a list. */
function textsIn(value: unknown, path: Path): [string, Path][] {
  if (typeof value === 'string') return [[value, path]];
  return Array.isArray(value)
    ? value.flatMap((item, index) => (typeof item === 'string' ? [[item, [...path, index]]] : []))
    : [];
}

export function* programProblems(program: unknown, path: Path, scripts: ScriptChecker): Generator<Problem> {
  if (!isMapping(program) || !Array.isArray(program.command)) return;
  for (const [text, own] of textsIn(program.command, [...path, 'command']))
    yield* scripts.template(text, { path: own });
}

function* conditionProblems(
  kind: LoadKind,
  step: Fields,
  path: Path,
  transactions: Fields[],
): Generator<Problem> {
  const weights = isMapping(step.weights) ? step.weights : undefined;
  const listed = {
    benchmark: benchmarkOf(step)?.name,
    transactions: step.transactions && transactions,
    weights,
  };
  const names = timedNames(kind, listed as LoadStep).map(String);
  const { until = MAX_THROUGHPUT } = step;
  const conditions = [
    ...textsIn(step.thresholds, [...path, 'thresholds']),
    ...(until === MAX_THROUGHPUT ? [] : textsIn(until, [...path, 'until'])),
  ];
  for (const [text, own] of conditions) {
    if (text === until && /^max\W?th/i.test(text))
      yield { path: own, message: `Did you mean "${MAX_THROUGHPUT}"?` };
    else yield* problemsOf({ path: own }, () => parseCondition(text, names));
  }
  if (kind === 'goal' && step.search === 'bisect' && until === MAX_THROUGHPUT)
    yield {
      path: [...path, 'search'],
      message: 'Bisection needs a condition that each load passes or fails, such as until: "p95 > 20ms".',
    };
}

/** A key that the step has no use for is only a warning, so that its kind can be changed in one word. */
function* idleKeys(kind: LoadKind, step: Fields, path: Path): Generator<Problem> {
  const idle = (fields: Fields, at: Path, keys: string[], reason: string): Problem[] =>
    keys
      .filter((key) => fields[key] !== undefined && fields[key] !== 'none')
      .map((key) => ({
        path: [...at, key],
        inKey: true,
        warning: true,
        message: `"${key}" has no effect ${reason}.`,
      }));
  const BESIDE_RATE = 'beside "rate", which plans every start';
  if (kind !== 'goal') yield* idle(step, path, ['until', 'search'], 'outside a goal');
  yield* step.rate === undefined
    ? idle(step, path, ['arrivals'], 'without "rate"')
    : idle(step, path, ['latency'], BESIDE_RATE);
  const overruled = [step.users && 'users', (step.duration ?? step.executions) && 'executions'].filter(
    Boolean,
  ) as string[];
  for (const [index, transaction] of mappingsIn(step.transactions)) {
    const own = [...path, 'transactions', index];
    if (step.rate !== undefined) yield* idle(transaction, own, ['latency'], BESIDE_RATE);
    if (kind !== 'replay') yield* idle(transaction, own, overruled, 'outside a replay');
  }
}

/** `wellFormed` says that the schema found nothing wrong in the step. */
export function* loadProblems(
  kind: LoadKind,
  step: Fields,
  path: Path,
  scripts: ScriptChecker,
  wellFormed: boolean,
): Generator<Problem> {
  const transactions = mappingsIn(step.transactions).map(([, transaction]) => transaction);
  const active = transactions.filter(({ name, weight }) => weight !== 0 && !dueOf(step, name));
  const saysItself = kind === 'standard' || (kind === 'replay' && step.workload !== undefined);
  if (kind === 'replay') yield* replayProblems(step, path, scripts);
  const given = (key: string): boolean =>
    saysItself ||
    step[key] !== undefined ||
    (active.length > 0 && active.every((own) => own[key] !== undefined));
  if (!given('users') && !takesUsersFromData(kind, step))
    yield { path, inKey: true, message: '"users" is missing. Add it here.' };
  if (step.duration === undefined && !given('executions'))
    yield { path, inKey: true, message: 'This needs "duration" or "executions".' };
  if (!saysItself && step.benchmark === undefined)
    yield* exactlyOneOf(step, path, ['transactions', 'benchmark']);
  yield* benchmarkUseProblems(kind, step, path, scripts, wellFormed);
  for (const key of ['duration', 'backlog', 'stall']) {
    if (isZero(step[key])) yield { path: [...path, key], message: `"${key}" must be longer than 0.` };
  }
  if (isMapping(step.checkpoints) && step.checkpoints.during && step.duration === undefined)
    yield {
      path: [...path, 'checkpoints', 'during'],
      message: 'Checkpoints are spread over "duration". Add one.',
    };
  if (wellFormed) {
    let peak = 0;
    const place = { path: [...path, isMapping(step.rate) ? 'rate' : 'users'] };
    yield* problemsOf(place, () => {
      peak = peakUsersOf(kind, step as LoadStep);
    });
    const { stagger = 0, warmup = 0, duration } = step as LoadStep;
    const counts = [step, ...active].some(({ executions }) => executions);
    if (
      counts &&
      duration &&
      parseDuration(stagger) * (peak - 1) >= parseDuration(warmup) + parseDuration(duration)
    )
      yield {
        path: [...path, 'stagger'],
        message: 'The last users would start after the end. Shorten "stagger", or add a "warmup".',
      };
    if (peak > MAX_USERS)
      yield {
        ...place,
        message: `Together the users pass the limit of ${MAX_USERS.toLocaleString('en-US')}.`,
      };
  }
  yield* transactionProblems(
    step.transactions,
    [...path, 'transactions'],
    scripts,
    step.benchmark !== undefined,
  );
  yield* conditionProblems(kind, step, path, transactions);
  for (const [index, sql] of [step.setup].flat().entries())
    yield* sqlProblems(sql, [...path, 'setup', ...(Array.isArray(step.setup) ? [index] : [])], [], scripts);
  for (const key of ['beforeIteration', 'afterIteration'])
    yield* programProblems(step[key], [...path, key], scripts);
  yield* idleKeys(kind, step, path);
}
