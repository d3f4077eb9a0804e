import { once } from 'node:events';
import {
  compile,
  createContext,
  createScope,
  Globals,
  ScriptError,
  toText,
  type Value,
} from '@benchyard/bfscript';
import { DEFAULT_SEED, JobFiles } from '@benchyard/jobfile';
import { InputError, positionIn } from '@benchyard/text';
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
  { count, user, users = user, seed = DEFAULT_SEED, json, ...flags }: EvalFlags,
): Promise<void> {
  if (user > users) throw new InputError('--user is larger than --users.');
  if (json && count > MAX_JSON_VALUES)
    throw new InputError(`With --json, --count goes up to ${MAX_JSON_VALUES}.`);
  const files = JobFiles.inFolder('.', flags.encoding);
  const context = createContext(createScope({ seed, users, globals: new Globals(flags.var) }), user);
  try {
    const template = compile(text, files);
    showWarnings(files.warnings);
    const next = (): Value => template.evaluate(context);
    if (json) printJson(Array.from({ length: count }, next));
    else await printLines(count, next);
  } catch (error) {
    if (!(error instanceof ScriptError)) throw error;
    const { line, column } = positionIn(text, error.position);
    const place = `${line > 1 ? `line ${line}, ` : ''}column ${column}`;
    throw new InputError(`At ${place}: ${error.message}`);
  }
}
