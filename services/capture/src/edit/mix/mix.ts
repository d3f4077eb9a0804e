// A workload as a job with a mix, which runs at any number of users.
import type { MixSummary } from '@benchyard/contracts';
import { count, formatCount, InputError } from '@benchyard/text';
import type { WorkloadFile } from '../workload-file.js';
import { DataFile } from './data-file.js';
import { groupsOf, type Sampling, type Traffic } from './groups.js';
import { type Built, JobBuilder } from './job-builder.js';
import { jobText } from './job-text.js';
import { LEFT_OUT } from './roles.js';
import { statementOf } from './statement.js';

export interface MixOptions extends Sampling {
  /** The job's own, which has none without these. */
  name?: string;
  target?: string;
  users: number[];
  duration: string;
  /** Where the job is to find its data files. */
  dataFolder: string;
}

export interface Mix {
  job: string;
  /** By their paths from the job. */
  files: Map<string, string>;
  summary: MixSummary;
}

const SHOWN_NAMES = 5;
const ADDS_ROWS = /^insert (?!ignore\b)(?!.* on (conflict|duplicate)\b)/s;

function namesOf(transactions: Built[]): string {
  const names = transactions.slice(0, SHOWN_NAMES).map(({ name }) => name);
  const rest = transactions.length - names.length;
  return names.join(', ') + (rest > 0 ? ` and ${formatCount(rest)} more` : '');
}

function warningsOf(transactions: Built[], { databases, splitter, statements }: Traffic): string[] {
  const guessing = transactions.filter((transaction) =>
    transaction.statements.some(({ guessed }) => guessed.length > 0),
  );
  const inserting = transactions.filter(
    ({ group, rollback }) => !rollback && group.steps.some(({ fingerprint }) => ADDS_ROWS.test(fingerprint)),
  );
  return [
    guessing.length > 0 &&
      `The workload holds no value for some parameters of ${namesOf(guessing)}. The job has BFScript marked GUESS for them: change it to suit your data.`,
    inserting.length > 0 &&
      `The inserts of ${namesOf(inserting)} repeat their values, and will fail where those hold a unique key. Give such a key a call that never repeats, such as $BFURandRange(1000000, 2000000000).`,
    (splitter.skipped.get(LEFT_OUT.rare) ?? 0) > statements / 10 &&
      'More than a tenth of the statements are in transactions that were too rare to be chosen. --top keeps up to 1,000.',
    databases.size > 1 &&
      `The workload uses several databases (${[...databases].join(', ')}), and the job only its target's. Import one at a time with --database.`,
  ].filter((warning) => warning !== false);
}

export async function mixOf(file: WorkloadFile, options: MixOptions): Promise<Mix> {
  const { name, target, seed, users, duration, dataFolder } = options;
  const traffic = await groupsOf(file, options);
  const { dialect, splitter, groups, statements, totalUs } = traffic;
  const { chosen } = splitter.settings;
  const setup = chosen.map(({ sql }) => statementOf([{ sql }], dialect, new DataFile('')).sql);
  const comment = `Made by "benchyard capture mix" from a workload in the ${dialect.name} dialect.${target ? '' : ' Run it with --target.'}\nEach "row" draws one sampled execution, from which CURRENT then takes every value.`;
  const head = { comment, name, target, seed, users, duration, setup };
  const mostExecutions = groups.reduce((most, { executions }) => Math.max(most, executions), 1);
  const builder = new JobBuilder(head, dialect, dataFolder, mostExecutions, splitter.isWeighted);
  let statementsLeft = groups.reduce((total, group) => total + group.statements, 0);
  for (const [index, group] of groups.entries()) {
    // Half of the room goes by traffic, and half evenly.
    const reason = builder.add(group, (group.statements / statementsLeft + 1 / (groups.length - index)) / 2);
    statementsLeft -= group.statements;
    if (reason) splitter.skip(reason, group.statements);
  }

  const { transactions } = builder;
  const inSetup = chosen.reduce((total, { executions }) => total + executions, 0);
  const leftOut = [...splitter.skipped]
    .map(([reason, amount]) => [reason, reason === LEFT_OUT.session ? amount - inSetup : amount] as const)
    .filter(([, amount]) => amount > 0)
    .sort((a, b) => b[1] - a[1]);
  if (transactions.length === 0) {
    const reasons = leftOut.map(([reason, amount]) => `${reason} (${formatCount(amount)})`).join(', ');
    const message = `A mix can run none of its ${count(statements, 'statement')}.${reasons && ` Left out: ${reasons}.`}`;
    throw file.named(new InputError(message));
  }
  const sumOf = (figure: 'statements' | 'totalUs'): number =>
    transactions.reduce((total, { group }) => total + group[figure], 0);
  const withData = transactions.filter(({ data }) => data.isUsed);
  return {
    job: jobText(head, transactions, dialect),
    files: new Map(withData.map(({ data, dataText }) => [data.path, dataText])),
    summary: {
      statements,
      covered: sumOf('statements'),
      inSetup,
      leftOut: Object.fromEntries(leftOut),
      shareOfStatements: sumOf('statements') / statements,
      shareOfTime: totalUs ? sumOf('totalUs') / totalUs : null,
      setup,
      transactions: transactions.map(({ name, group, atomic, data, samples, statements: own }) => ({
        name,
        executions: group.executions,
        ids: group.steps.map(({ id }) => id),
        atomic,
        file: data.isUsed ? data.path : null,
        samples,
        guessed: own.flatMap(({ guessed }) => guessed),
      })),
      warnings: [...file.warnings, ...warningsOf(transactions, traffic)],
    },
  };
}
