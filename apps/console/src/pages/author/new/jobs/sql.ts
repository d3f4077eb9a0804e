import { type LoadForm, loadStepOf, USUAL_LOAD } from './load';
import { numberOf, type Parameter, parameterNamesIn, paramsOf, textOf } from './typed';
import type { Basics } from './write';

export interface TransactionForm {
  name: string;
  weight: string;
  /** At least one. They are timed as one. */
  statements: string[];
  /** Also those that the SQL no longer has, so that a slip of the hand loses nothing. */
  parameters: Parameter[];
  commit: 'each' | 'atomic' | 'rollback';
}

export interface SqlForm extends Basics {
  transactions: TransactionForm[];
  /** Variants take these in place of their own. */
  parameters: Parameter[];
  setup: string;
  load: LoadForm;
}

export interface ProcedureForm extends Basics {
  routine: string;
  parameters: Parameter[];
  commit: TransactionForm['commit'];
  load: LoadForm;
}

export const USUAL_VALUE = '$BFRandRange(1, 1000)';

export const newTransaction = (name: string): TransactionForm => ({
  name,
  weight: '',
  statements: [''],
  parameters: [],
  commit: 'each',
});

const BLANK = { name: '', target: '', parameters: [], load: USUAL_LOAD };
export const NEW_SQL: SqlForm = { ...BLANK, transactions: [newTransaction('query_1')], setup: '' };
export const NEW_VARIANTS: SqlForm = {
  ...NEW_SQL,
  transactions: ['variant_1', 'variant_2'].map(newTransaction),
  load: { ...USUAL_LOAD, kind: 'scalability', users: '1, 4' },
};
export const NEW_PROCEDURE: ProcedureForm = { ...BLANK, routine: '', commit: 'each' };

export const parametersIn = (sqls: string[], known: Parameter[]): Parameter[] =>
  [...new Set(sqls.flatMap(parameterNamesIn))].map(
    (name) => known.find((own) => own.name === name) ?? { name, value: USUAL_VALUE },
  );

const sqlOf = (typed = ''): object => ({ sql: typed.trim() });

const COMMITS = { each: {}, atomic: { atomic: true }, rollback: { rollback: true } };

export function sqlJob(form: SqlForm, asVariants = false): object {
  const transactions = form.transactions.map(({ name, weight, statements, parameters, commit }) => ({
    name: name.trim(),
    weight: asVariants ? undefined : numberOf(weight),
    ...(statements.length > 1 ? { steps: statements.map(sqlOf) } : sqlOf(statements[0])),
    params: paramsOf(parametersIn(statements, asVariants ? form.parameters : parameters)),
    ...COMMITS[commit],
  }));
  return {
    name: textOf(form.name) ?? (asVariants ? 'SQL variants' : 'my SQL'),
    target: form.target,
    steps: [loadStepOf(form.load, { setup: textOf(form.setup), transactions })],
  };
}

export function procedureJob({ name, target, routine, parameters, commit, load }: ProcedureForm): object {
  const call = routine.trim();
  // A condition names a transaction before a dot.
  const shortName =
    call
      .split('.')
      .at(-1)
      ?.replace(/[^\p{L}\p{N}_]/gu, '')
      .slice(0, 100) || 'call';
  const params = paramsOf(parameters.filter((own) => own.name.trim() || own.value));
  return {
    name: textOf(name) ?? shortName,
    target,
    steps: [loadStepOf(load, { transactions: [{ name: shortName, call, params, ...COMMITS[commit] }] })],
  };
}
