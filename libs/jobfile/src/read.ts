import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { driverFor, type Environment, resolveTarget, type Target, UnsetVariable } from '@benchyard/drivers';
import { decodeText, hidePasswords, InputError, messageOf } from '@benchyard/text';
import { type Document, isMap, isScalar, LineCounter, parseDocument, visit, type YAMLError } from 'yaml';
import { checkJob, MAX_JOB_BYTES } from './check.js';
import { offsetOf, placeOf } from './locate.js';
import { isMapping, type Problem } from './problem.js';
import type { Job } from './schema.js';

export interface Mistake {
  file: string;
  line: number;
  column: number;
  message: string;
}

export class Mistakes extends InputError {
  constructor(readonly mistakes: Mistake[]) {
    // No source line is shown, because it may hold a password.
    super(
      mistakes.map(({ file, line, column, message }) => `${file}:${line}:${column}: ${message}`).join('\n'),
    );
  }
}

export interface ReadOptions {
  environment: Environment;
  /** The code page of a file that is not Unicode. */
  encoding?: string;
  /** Used in place of the file's own. */
  target?: Target;
  /** True when the job is only checked: its target may then be missing or use unset variables. */
  withoutRunning?: boolean;
}

export interface JobFile {
  job: Job;
  /** Absent only `withoutRunning`. */
  target?: Target;
  warnings: string[];
}

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'This is a folder, not a file.',
  EACCES: 'You may not read this file.',
};

const SYNTAX_ADVICE: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  DUPLICATE_KEY: 'Remove one of the two.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put a value that holds ": " in quotes.',
  BAD_DQ_ESCAPE: 'Use single quotes, in which a backslash is itself.',
  MULTIPLE_DOCS: 'Keep one job in a file.',
};

function syntaxMessage({ code, message }: YAMLError): string {
  // What follows a colon is the source text.
  const problem = hidePasswords(message).replace(/(: |; please).*/s, '');
  return `${problem}. ${SYNTAX_ADVICE[code] ?? 'Check the indentation, quotes and brackets here.'}`;
}

/** YAML would bind `007` as 7, and round a long id. In params, a number that would change stays as written. */
function keepNumbersAsWritten(document: Document): void {
  visit(document, {
    Pair(_key, { key, value: params }) {
      if (!isScalar(key) || key.value !== 'params' || !isMap(params)) return;
      for (const { value } of params.items) {
        if (isScalar(value) && typeof value.value === 'number' && String(value.value) !== value.source)
          value.value = value.source;
      }
    },
  });
}

async function readTarget(
  written: unknown,
  options: ReadOptions,
  warnings: string[],
): Promise<{ target?: Target; problem?: Problem }> {
  if (options.target) return { target: options.target };
  if (written === undefined && !options.withoutRunning) {
    return {
      problem: { path: [], message: 'The job has no target. Add "target: postgres://…", or give --target.' },
    };
  }
  try {
    return typeof written === 'string' ? { target: await resolveTarget(written, options.environment) } : {};
  } catch (error) {
    if (!(options.withoutRunning && error instanceof UnsetVariable))
      return { problem: { path: ['target'], message: messageOf(error) } };
    warnings.push(error.message);
    return {};
  }
}

async function readJob(
  file: string,
  source: string,
  options: ReadOptions,
  warnings: string[],
): Promise<JobFile> {
  const lineCounter = new LineCounter();
  const mistakeAt = (offset: number, message: string): Mistake => {
    const { line, col } = lineCounter.linePos(offset);
    return { file, line: Math.max(line, 1), column: Math.max(col, 1), message };
  };
  const document = parseDocument(source, {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'silent',
  });
  const mistakes = document.errors.map((error) => mistakeAt(error.pos[0], syntaxMessage(error)));
  // After any other syntax error, what was parsed is not what was meant.
  if (document.errors.some(({ code }) => code !== 'DUPLICATE_KEY')) throw new Mistakes(onePerLine(mistakes));
  keepNumbersAsWritten(document);

  // A mistyped key is put right and the job is checked again, which finds the mistakes below that key.
  for (;;) {
    const job: unknown = document.toJS({ maxAliasCount: 10_000 });
    const targetWarnings: string[] = [];
    const { target, problem } = isMapping(job) ? await readTarget(job.target, options, targetWarnings) : {};
    const problems = [
      ...(problem ? [problem] : []),
      ...checkJob(job, driverFor(target?.scheme ?? 'null').dialect),
    ];
    const record = (found: Problem): number =>
      mistakes.push(mistakeAt(offsetOf(source, document, found), found.message));
    let corrected = false;
    for (const found of problems) {
      const { key } = placeOf(document, found.path);
      const { value: parent } = placeOf(document, found.path.slice(0, -1));
      if (
        found.meant === undefined ||
        !key ||
        key.value !== found.path.at(-1) ||
        !isMap(parent) ||
        parent.has(found.meant)
      )
        continue;
      record(found);
      key.value = found.meant;
      corrected = true;
    }
    if (corrected) continue;
    problems.forEach(record);
    if (mistakes.length > 0)
      throw new Mistakes(mistakes.sort((a, b) => a.line - b.line || a.column - b.column));
    return { job: job as Job, target, warnings: [...warnings, ...targetWarnings] };
  }
}

function onePerLine(mistakes: Mistake[]): Mistake[] {
  return mistakes.filter(({ line }, index) => line !== mistakes[index - 1]?.line);
}

/** Throws `Mistakes` with every mistake in the file, or an `InputError` when it cannot be read at all. */
export async function readJobFile(file: string, options: ReadOptions): Promise<JobFile> {
  try {
    // Room for the largest job as UTF-16.
    const limit = 2 * MAX_JOB_BYTES;
    const bytes = await buffer(createReadStream(file, { end: limit }));
    if (bytes.length > limit)
      throw new InputError(`The file is larger than the limit of ${MAX_JOB_BYTES / 1024} KB.`);
    const { text, warning } = await decodeText(bytes, options.encoding);
    return await readJob(file, text, options, warning ? [warning] : []);
  } catch (error) {
    if (error instanceof Mistakes) throw error;
    throw new InputError(
      hidePasswords(
        `${file}: ${FILE_ERRORS[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error)}`,
      ),
    );
  }
}
