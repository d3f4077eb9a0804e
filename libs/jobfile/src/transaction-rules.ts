// What the schema cannot say about transactions.
import { compile, compileSql, ScriptError } from '@benchyard/bfscript';
import type { Dialect } from '@benchyard/drivers';
import { exactlyOneOf, type Fields, isMapping, mappingsIn, type Path, type Problem } from './problem.js';

function* scriptProblems(path: Path, attempt: () => unknown): Generator<Problem> {
  try {
    attempt();
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    // Inside { }, YAML ends an unquoted value at its first comma.
    const advice =
      path.includes('params') && error.message.includes('no closing parenthesis')
        ? ' Put the whole value in quotes.'
        : '';
    yield { path, offset: error.position, message: error.message + advice };
  }
}

const paramsOf = (fields: Fields): Fields => (isMapping(fields.params) ? fields.params : {});

function* paramProblems(fields: Fields, path: Path): Generator<Problem> {
  for (const [name, value] of Object.entries(paramsOf(fields))) {
    if (typeof value === 'string') yield* scriptProblems([...path, 'params', name], () => compile(value));
  }
}

function* statementProblems(
  statement: Fields,
  path: Path,
  shared: Fields,
  dialect: Dialect,
): Generator<Problem> {
  const { sql } = statement;
  if (typeof sql !== 'string') return;
  yield* scriptProblems([...path, 'sql'], () => {
    const { parameters, severalStatements } = compileSql(
      sql,
      dialect.syntax,
      Object.keys({ ...shared, ...paramsOf(statement) }),
    );
    if (severalStatements && parameters.length > 0) {
      throw new ScriptError(
        'Several statements in one "sql" cannot take params. List them under "steps".',
        0,
      );
    }
  });
}

export function* transactionProblems(
  transactions: unknown,
  listPath: Path,
  dialect: Dialect,
): Generator<Problem> {
  const entries = mappingsIn(transactions);
  const names = new Set<unknown>();
  for (const [index, transaction] of entries) {
    const path = [...listPath, index];
    if (typeof transaction.name === 'string' && names.has(transaction.name)) {
      yield {
        path: [...path, 'name'],
        message: `Another transaction is called "${transaction.name}". Give each its own name.`,
      };
    }
    names.add(transaction.name);
    yield* exactlyOneOf(transaction, path, ['sql', 'steps']);
    yield* paramProblems(transaction, path);
    yield* statementProblems(transaction, path, {}, dialect);
    for (const [position, statement] of mappingsIn(transaction.steps)) {
      const stepPath = [...path, 'steps', position];
      yield* exactlyOneOf(statement, stepPath, ['sql']);
      yield* paramProblems(statement, stepPath);
      yield* statementProblems(statement, stepPath, paramsOf(transaction), dialect);
    }
  }
  if (entries.length > 0 && entries.every(([, { weight }]) => weight === 0)) {
    yield { path: listPath, inKey: true, message: 'Every weight is 0. Give at least one transaction more.' };
  }
}
