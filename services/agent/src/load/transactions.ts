import { benchmarkNamed, type Transaction, transactionTools, type VirtualUser } from '@benchyard/benchmarks';
import { type Context, compile, compileSql } from '@benchyard/bfscript';
import type { LoadTask, Parameter, StatementPlan, TransactionPlan } from '@benchyard/contracts';
import type { Dialect, Result, Statement, Value } from '@benchyard/drivers';

type Step = (user: VirtualUser, shared: readonly Value[]) => Promise<Result>;

const NO_VALUES: readonly Value[] = [];

/** Values are drawn in the order written, once each, however often the SQL uses them. */
function compileParams(params: Parameter[]): (context: Context) => readonly Value[] {
  if (params.length === 0) return () => NO_VALUES;
  const evaluators = params.map(({ template, number, boolean }) =>
    template === undefined ? (): Value => number ?? boolean ?? null : compile(template).evaluate,
  );
  return (context) => evaluators.map((evaluate) => evaluate(context));
}

function compileStep(
  { sql, params, prepared, timeoutMs }: StatementPlan,
  sharedParams: Parameter[],
  dialect: Dialect,
): Step {
  const names = [...params, ...sharedParams].map(({ name }) => name);
  const { text, parameters, severalStatements } = compileSql(sql, dialect.syntax, names);
  const drawOwn = compileParams(params);
  const positions = parameters.map((name) => names.indexOf(name));
  const inOrder =
    positions.length === params.length && positions.every((position, index) => position === index);
  // SQL that changes from one execution to the next cannot be prepared.
  const fixed: Statement | undefined = text.constant && {
    sql: text.constant.value,
    prepared: prepared && !severalStatements,
    timeoutMs,
  };
  return (user, shared) => {
    const own = drawOwn(user);
    const values = inOrder
      ? own
      : positions.map(
          (position) => (position < own.length ? own[position] : shared[position - own.length]) as Value,
        );
    return user.connection.execute(fixed ?? { sql: text.evaluate(user), prepared: false, timeoutMs }, values);
  };
}

function compileTransaction(
  { name, weight, atomic, params, steps: plans }: TransactionPlan,
  dialect: Dialect,
): Transaction {
  const drawShared = compileParams(params);
  const steps = plans.map((plan) => compileStep(plan, params, dialect));
  const [only] = steps;
  // A single statement, the commonest case, is spared an async function.
  if (only && steps.length === 1)
    return { name, weight, atomic, run: (user) => only(user, drawShared(user)) };
  return {
    name,
    weight,
    atomic,
    async run(user) {
      const shared = drawShared(user);
      for (const step of steps) await step(user, shared);
    },
  };
}

export function buildTransactions(
  { dataSet, transactions, timeoutMs }: LoadTask,
  dialect: Dialect,
): Transaction[] {
  if (dataSet)
    return benchmarkNamed(dataSet.benchmark).transactions(dataSet, transactionTools(dialect, timeoutMs));
  return transactions.map((plan) => compileTransaction(plan, dialect));
}
