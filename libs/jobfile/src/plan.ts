// Turns a valid job's entries into what agents are sent, with every default filled in.
import type { Parameter, StatementPlan, TransactionPlan } from '@benchyard/contracts';
import { parseDuration } from '@benchyard/text';
import type { LoadStep, StatementEntry, TransactionEntry } from './schema.js';

export function userLoads({ users }: LoadStep): number[] {
  return Array.isArray(users) ? users : [users];
}

function planParams(params: StatementEntry['params'] = {}): Parameter[] {
  return Object.entries(params).map(([name, value]) => {
    if (typeof value === 'string') return { name, template: value };
    if (typeof value === 'number') return { name, number: value };
    return value === null ? { name } : { name, boolean: value };
  });
}

export function planTransaction(transaction: TransactionEntry, step: LoadStep): TransactionPlan {
  const planStatement = (statement: StatementEntry): StatementPlan => ({
    sql: statement.sql ?? '',
    params: planParams(statement.params),
    prepared: statement.prepared ?? transaction.prepared ?? true,
    timeoutMs: parseDuration(statement.timeout ?? transaction.timeout ?? step.timeout ?? 0),
  });
  return {
    name: transaction.name,
    weight: transaction.weight ?? 1,
    atomic: transaction.atomic ?? false,
    params: transaction.steps ? planParams(transaction.params) : [],
    steps: (transaction.steps ?? [transaction]).map(planStatement),
  };
}
