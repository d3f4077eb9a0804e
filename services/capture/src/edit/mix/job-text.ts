// The job as YAML, with comments that say where each transaction came from.
import type { Cell } from '@benchyard/bfscript';
import type { Dialect, Isolation } from '@benchyard/drivers';
import { Document, isScalar, type YAMLMap } from 'yaml';
import type { DataFile } from './data-file.js';
import { type JobStatement, ROW } from './statement.js';

export interface JobTransaction {
  name: string;
  comment: string;
  weight: number;
  atomic: boolean;
  isolation?: Isolation;
  rollback: boolean;
  statements: (JobStatement & { prepared: boolean })[];
  data: DataFile;
}

export interface JobHead {
  name?: string;
  target?: string;
  comment: string;
  seed: number;
  users: number[];
  duration: string;
  setup: string[];
}

const STYLE = {
  lineWidth: 0,
  doubleQuotedAsJSON: true,
  blockQuote: 'literal',
  aliasDuplicateObjects: false,
} as const;
const GUESS = ' GUESS: the workload holds no value';
/** A job without a target is checked by PostgreSQL's rules, and other dialects read these differently. */
const READ_DIFFERENTLY = /[`\\#"[;]|--|\/\*|q'|\$(?!BF)/i;

function sqlOf(sql: string, { name }: Dialect): string | Record<string, string> {
  return name === 'postgres' || name === 'generic' || !READ_DIFFERENTLY.test(sql) ? sql : { [name]: sql };
}

const unlessEmpty = (params: Record<string, Cell>): object | undefined =>
  Object.keys(params).length > 0 ? params : undefined;

export function entryOf(transaction: JobTransaction, dialect: Dialect): object {
  const { name, weight, atomic, isolation, rollback, statements, data } = transaction;
  const shared: Record<string, Cell> = data.isUsed ? { [ROW]: data.chooser } : {};
  const steps = statements.map(({ sql, params, prepared }) => ({
    sql: sqlOf(sql, dialect),
    params: unlessEmpty(statements.length > 1 ? params : { ...shared, ...params }),
    // SQL with a call in it is never prepared.
    prepared: prepared || /(?<!\$)\$BF/.test(sql) ? undefined : false,
  }));
  const body = steps.length > 1 ? { params: unlessEmpty(shared), steps } : steps[0];
  return { name, weight, atomic: atomic || undefined, isolation, rollback: rollback || undefined, ...body };
}

function markGuesses(entry: YAMLMap, { statements }: JobTransaction): void {
  for (const [index, { guessed }] of statements.entries()) {
    const step = (statements.length > 1 ? entry.getIn(['steps', index]) : entry) as YAMLMap;
    for (const name of guessed) {
      const node = step.getIn(['params', name], true) ?? step.get('sql', true);
      if (isScalar(node)) node.comment = GUESS;
    }
  }
}

export function jobText(head: JobHead, transactions: JobTransaction[], dialect: Dialect): string {
  const { comment, name, target, seed, users, duration, setup } = head;
  const mix = {
    users: users.length > 1 ? users : users[0],
    duration,
    setup: setup.length > 0 ? setup.map((sql) => sqlOf(sql, dialect)) : undefined,
    transactions: transactions.map((transaction) => entryOf(transaction, dialect)),
  };
  const document = new Document({ name, target, seed, steps: [{ mix }] }, STYLE);
  document.commentBefore = comment.replace(/^/gm, ' ');
  for (const [index, transaction] of transactions.entries()) {
    const entry = document.getIn(['steps', 0, 'mix', 'transactions', index]) as YAMLMap;
    Object.assign(entry, { commentBefore: ` ${transaction.comment}`, spaceBefore: index > 0 });
    markGuesses(entry, transaction);
  }
  return document.toString(STYLE);
}
