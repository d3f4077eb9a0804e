import {
  JobSetting,
  type PreviewedStatement,
  type PreviewedTransaction,
  previewLoad,
} from '@benchyard/agent';
import type { Target } from '@benchyard/drivers';
import { DEFAULT_SEED, loadStepsOf, loadsOf, planWorkload } from '@benchyard/jobfile';
import { count } from '@benchyard/text';
import { EXIT } from '../exit.js';
import { stdoutColors as colors, indent, inert, print, printJson } from '../terminal/output.js';
import { formatTable } from '../terminal/table.js';
import { type FileFlags, readJob } from './job-file.js';

const MAX_CELL_LENGTH = 60;

const shorten = (text: string): string =>
  text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH - 1)}…` : text;

function formatStatement({ sql, params, rowCount, skipped, columns, rows }: PreviewedStatement): string {
  const values = params.map((value) =>
    typeof value === 'string' ? `'${shorten(value)}'` : String(value ?? 'NULL'),
  );
  const table =
    rows.length > 0
      ? formatTable(
          columns,
          rows.map((row) => row.map((cell) => shorten(cell ?? 'NULL'))),
          colors,
        )
      : '';
  const outcome = skipped
    ? 'not sent, so that nothing commits'
    : rowCount === null
      ? ''
      : count(rowCount, 'row');
  return [
    indent(sql.trim(), 2),
    values.length > 0 ? colors.dim(indent(`with ${values.join(', ')}`, 4)) : '',
    table.replace(/^(?=.)/gm, '    '),
    outcome && colors.dim(indent(outcome, 4)),
  ]
    .filter(Boolean)
    .join('\n');
}

function formatTransaction({ name, statements, error }: PreviewedTransaction, step: string): string {
  const failure = error === null ? [] : [`  ${colors.red('error:')} ${inert(error)}`];
  return [
    `${colors.bold(inert(name))} ${colors.dim(`(${step})`)}`,
    ...statements.map(formatStatement),
    ...failure,
  ].join('\n');
}

export async function preview(file: string, flags: FileFlags): Promise<void> {
  const { job, target, files, secrets } = await readJob(file, flags);
  const bundle = { variables: job.variables ?? {}, secrets, tables: Object.fromEntries(files.tables) };
  const setting = new JobSetting(target as Target, bundle, flags.seed ?? job.seed ?? DEFAULT_SEED, {
    runId: 'preview',
  });
  const all: (PreviewedTransaction & { step: number })[] = [];
  for (const [kind, entry] of loadStepsOf(job)) {
    const step = job.steps.findIndex((candidate) => candidate[kind] === entry) + 1;
    const loads = loadsOf(kind, entry);
    Object.assign(setting.scope, {
      users: loads[0]?.users,
      nextUsers: loads[1]?.users ?? 0,
      iterations: loads.length,
    });
    for (const transaction of await previewLoad(planWorkload(entry, job, files), entry.benchmark, setting)) {
      all.push({ step, ...transaction });
      if (!flags.json) print(`${formatTransaction(transaction, `step ${step}, ${kind}`)}\n`);
    }
  }
  const failed = all.filter(({ error }) => error !== null).length;
  if (flags.json) printJson({ status: failed > 0 ? 'failed' : 'completed', transactions: all });
  else
    print(
      `Ran ${count(all.length, 'transaction')} as user 1 and rolled back${failed > 0 ? `: ${failed} failed` : ''}. Other steps were not run.`,
    );
  if (failed > 0) process.exitCode = EXIT.failed;
}
