// One statement of a job file, compiled into what runs it.
import type { VirtualUser } from '@benchyard/benchmarks';
import { type Context, compile, compileSql, type Host } from '@benchyard/bfscript';
import type { Parameter, StatementPlan } from '@benchyard/contracts';
import { type Connection, DatabaseError, type Result, type Statement, type Value } from '@benchyard/drivers';
import { count, suggest } from '@benchyard/text';
import type { JobSetting } from '../setting.js';

/** `shared` holds the values of the transaction's own params. */
export type RunStatement = (user: VirtualUser, shared: readonly Value[]) => Promise<Result>;

type Evaluator = (context: Context) => Value;

const NO_VALUES: readonly Value[] = [];

/** Values are drawn in the order written, once each, however often the SQL uses them. */
export function compileParams(params: Parameter[], host: Host): (context: Context) => readonly Value[] {
  if (params.length === 0) return () => NO_VALUES;
  const evaluators = params.map(
    ({ template, number, boolean }): Evaluator =>
      template === undefined ? () => number ?? boolean ?? null : compile(template, host).evaluate,
  );
  // `map` would call into V8's runtime whenever a value changes the kind of the array's elements.
  return (context) => {
    const values = new Array<Value>(evaluators.length);
    for (let index = 0; index < evaluators.length; index++)
      values[index] = (evaluators[index] as Evaluator)(context);
    return values;
  };
}

function compileText(
  { sql, params, prepared, timeoutMs, save }: StatementPlan,
  sharedParams: Parameter[],
  { host }: JobSetting,
  { dialect }: Connection,
): RunStatement {
  const names = [...params, ...sharedParams].map(({ name }) => name);
  const { text, parameters, severalStatements } = compileSql(sql, dialect.syntax, names, host);
  const drawOwn = compileParams(params, host);
  const positions = parameters.map((name) => names.indexOf(name));
  const inOrder =
    positions.length === params.length && positions.every((position, index) => position === index);
  const keepRows = Math.min(save.length, 1);
  // SQL that changes from one execution to the next cannot be prepared.
  const fixed: Statement | undefined = text.constant && {
    sql: text.constant.value,
    prepared: prepared && !severalStatements,
    keepRows,
    timeoutMs,
  };
  return (user, shared) => {
    const own = drawOwn(user);
    const values = inOrder
      ? own
      : positions.map(
          (position) => (position < own.length ? own[position] : shared[position - own.length]) as Value,
        );
    return user.connection.execute(
      fixed ?? { sql: text.evaluate(user), prepared: false, keepRows, timeoutMs },
      values,
    );
  };
}

async function compileCall(
  { call, params, prepared, timeoutMs, save }: StatementPlan,
  { driver, host }: JobSetting,
  connection: Connection,
): Promise<RunStatement> {
  const names = params.map(({ name }) => name);
  const { parameters, ...planned } = await driver.planCall(connection, call, names);
  const statement: Statement = { ...planned, prepared, keepRows: Math.min(save.length, 1), timeoutMs };
  const positions = parameters.map((name) => names.indexOf(name));
  const draw = compileParams(params, host);
  return (user) => {
    const values = draw(user);
    return user.connection.execute(
      statement,
      positions.map((position) => values[position] as Value),
    );
  };
}

function checkRowCount(
  { sql, call, minRows, maxRows = Infinity }: StatementPlan,
  { rowCount }: Result,
): void {
  if (rowCount >= minRows && rowCount <= maxRows) return;
  const expected =
    minRows === maxRows ? minRows : rowCount < minRows ? `at least ${minRows}` : `at most ${maxRows}`;
  throw new DatabaseError(
    'rows',
    `It gave ${count(rowCount, 'row')}, where "expectRows" asks for ${expected}.`,
    sql || call,
  );
}

/** Without a row the variables become NULL, so that no value from an earlier execution stays. */
function saveColumns(
  { save }: StatementPlan,
  { variables }: Context,
  { columns, rows: [row] }: Result,
  hasColumns: boolean,
): void {
  for (const { variable, column } of save) {
    let index = columns.indexOf(column);
    if (index === -1) index = columns.findIndex((name) => name.toLowerCase() === column.toLowerCase());
    if (index === -1 && hasColumns)
      throw new Error(
        `The result has no column "${column}" to save. ${columns.length > 0 ? suggest(column, columns) : 'It returns none.'}`,
      );
    variables.set(variable, row?.[index] ?? null);
  }
}

/** `connection` gives the dialect, and is used to look up a routine. */
export async function compileStatement(
  plan: StatementPlan,
  sharedParams: Parameter[],
  setting: JobSetting,
  connection: Connection,
): Promise<RunStatement> {
  const run = plan.call
    ? await compileCall(plan, setting, connection)
    : compileText(plan, sharedParams, setting, connection);
  if (plan.save.length === 0 && plan.minRows === 0 && plan.maxRows === undefined) return run;
  // A target that answers at once has no rows to judge.
  const isReal = !setting.driver.instant;
  return async (user, shared) => {
    const result = await run(user, shared);
    if (isReal) checkRowCount(plan, result);
    saveColumns(plan, user, result, isReal);
    return result;
  };
}
