// A step is SQL with the outcome that it must have.
import { type Connection, DatabaseError, type ErrorClass, type Result, type Value } from '@benchyard/drivers';
import { count, formatCount } from '@benchyard/text';
import type { Transaction, TransactionTools } from '../contract.js';

export interface Step {
  name: string;
  sql: string;
  values?: Value[];
  /** Those that it returns or changes. */
  rows: number;
  /** The first column of each row. A function is for those that take long to work out. */
  answers?: number[] | (() => number[]);
}

const CHECK_THE_DATA =
  'To see whether the data is at fault, run "benchyard create as3ap", which undoes this run, and "benchyard check as3ap".';

/** As it is no `DatabaseError`, it ends the run. */
export class WrongOutcome extends Error {
  constructor(what: string, remedy = CHECK_THE_DATA) {
    super(`${what}. ${remedy}`);
  }
}

/** Some databases cut a mean to the column's two places. */
const TOLERANCE = 0.011;
/** ODBC's one state for every kind of constraint. */
const ANY_CONSTRAINT = '23000';

export function requireRowCount(actual: number, expected: number): void {
  if (actual !== expected)
    throw new WrongOutcome(`It met ${count(actual, 'row')}, and should have met ${formatCount(expected)}`);
}

function requireAnswers({ rows }: Result, answers: number[]): void {
  for (const [index, expected] of answers.entries()) {
    const actual = rows[index]?.[0] ?? null;
    if (actual === null || !(Math.abs(Number(actual) - expected) < TOLERANCE))
      throw new WrongOutcome(`Row ${index + 1} of its answer has ${actual ?? 'NULL'}, not ${expected}`);
  }
}

export function checkedRun(
  { sql, values, rows, answers = [] }: Omit<Step, 'name' | 'answers'> & { answers?: number[] },
  { prepare, direct }: TransactionTools,
): (user: { connection: Connection }) => Promise<void> {
  const statement = { ...(values ? prepare(sql) : direct(sql)), keepRows: answers.length };
  return async ({ connection }) => {
    const result = await connection.execute(statement, values ?? []);
    requireRowCount(result.rowCount, rows);
    requireAnswers(result, answers);
  };
}

export function checkedStep({ name, answers, ...step }: Step, tools: TransactionTools): Transaction {
  const common = { name, weight: 0, atomic: false };
  if (typeof answers !== 'function') return { ...common, run: checkedRun({ ...step, answers }, tools) };
  let run: ReturnType<typeof checkedRun> | undefined;
  const prepared = (): ReturnType<typeof checkedRun> => {
    run ??= checkedRun({ ...step, answers: answers() }, tools);
    return run;
  };
  return { ...common, prepare: async () => prepared(), run: (user) => prepared()(user) };
}

/** For statements that define things, and so count no rows. */
export const definingStep = (
  name: string,
  statements: string[],
  { direct }: TransactionTools,
): Transaction => ({
  name,
  weight: 0,
  atomic: false,
  async run({ connection }) {
    for (const sql of statements) await connection.execute(direct(sql), []);
  },
});

/** It is rolled back either way, so a database that lets it through keeps its data. */
export const refusedStep = (
  name: string,
  sql: string,
  reason: Extract<ErrorClass, 'duplicate-key' | 'foreign-key'>,
  { direct, dialect }: TransactionTools,
): Transaction => ({
  name,
  weight: 0,
  atomic: true,
  async run({ connection }) {
    let result: Result;
    try {
      result = await connection.execute(direct(sql), []);
    } catch (error) {
      const code = error instanceof DatabaseError ? error.code : '';
      if (dialect.classify(code) === reason || code === ANY_CONSTRAINT) return 'rollback';
      throw error;
    }
    requireRowCount(result.rowCount, 1);
    throw new WrongOutcome(
      `The database took a row that breaks ${reason === 'foreign-key' ? 'a foreign' : 'the primary'} key`,
      'Make it enforce the key, or create the data anew with --recreate.',
    );
  },
});
