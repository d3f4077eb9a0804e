import { once } from 'node:events';
import { toText, type Value } from '@benchyard/bfscript';
import { evaluator, JobFiles } from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';
import { printJson, showWarnings } from '../terminal/output.js';

interface EvalFlags {
  count: number;
  user: number;
  users?: number;
  seed?: number;
  var?: Record<string, string>;
  encoding?: string;
  json?: boolean;
}

const LINES_AT_ONCE = 4096;
const MAX_JSON_VALUES = 1_000_000;

async function printLines(count: number, next: () => Value): Promise<void> {
  for (let printed = 0; printed < count && !process.stdout.destroyed; ) {
    let text = '';
    try {
      for (
        const end = Math.min(count, printed + LINES_AT_ONCE);
        printed < end && text.length < 2 ** 20;
        printed++
      )
        text += `${toText(next())}\n`;
    } finally {
      // A reader such as `head` ends the command by closing the pipe.
      if (!process.stdout.write(text) && !(await once(process.stdout, 'drain').catch(() => undefined)))
        printed = count;
    }
  }
}

export async function evaluate(
  text: string,
  { count, user, users = user, seed, json, ...flags }: EvalFlags,
): Promise<void> {
  if (user > users) throw new InputError('--user is larger than --users.');
  if (json && count > MAX_JSON_VALUES)
    throw new InputError(`With --json, --count goes up to ${MAX_JSON_VALUES}.`);
  const files = JobFiles.inFolder('.', flags.encoding);
  const next = evaluator(text, files, { seed, user, users, variables: flags.var });
  showWarnings(files.warnings);
  if (json) printJson(Array.from({ length: count }, next));
  else await printLines(count, next);
}
