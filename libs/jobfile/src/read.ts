import { dirname, isAbsolute, join } from 'node:path';
import { MAX_JOB_BYTES, type Mistake } from '@benchyard/contracts';
import { type Cluster, type Environment, expandEnvironment, UnsetVariable } from '@benchyard/drivers';
import { decodeText, hidePasswords, InputError, messageOf, positionIn } from '@benchyard/text';
import {
  type Document,
  isMap,
  isScalar,
  isSeq,
  LineCounter,
  parseDocument,
  visit,
  type YAMLError,
} from 'yaml';
import { checkJob } from './check.js';
import { expandUrl, urlsIn } from './endpoints.js';
import { JobFiles, readAtMost } from './files.js';
import { offsetOf, placeOf } from './locate.js';
import { type Fields, isMapping, type Path, type Problem } from './problem.js';
import type { Job } from './schema/job.js';
import { target as targetSchema } from './schema/target.js';
import { type FindProfile, findTarget, UnknownProfile } from './target.js';
import { secretVariables } from './variables.js';

const describe = ({ file, line, column, message }: Mistake): string =>
  `${file}:${line}:${column}: ${message}`;

export class Mistakes extends InputError {
  constructor(readonly mistakes: Mistake[]) {
    // No source line is shown, because it may hold a password.
    super(mistakes.map(describe).join('\n'));
  }
}

export interface ReadOptions {
  environment: Environment;
  /** The code page of a file that is not Unicode. */
  encoding?: string;
  /** Used in place of the file's own. */
  target?: Cluster;
  findProfile?: FindProfile;
  /** Set over the file's own. */
  variables?: Record<string, string>;
  /** True when the job is only checked: its target may then be missing, use unset variables or name a profile that is not here. */
  withoutRunning?: boolean;
}

export type TextOptions = ReadOptions & { files: JobFiles };

export interface JobFile {
  job: Job;
  /** Absent only `withoutRunning`. */
  target?: Cluster;
  files: JobFiles;
  /** The variables whose values must not be stored or shown. */
  secrets: string[];
  /** Each starts with its file's name. */
  warnings: string[];
  /** Those of the warnings that have a line. */
  placedWarnings: Mistake[];
}

const SYNTAX_ADVICE: Record<string, string> = {
  TAB_AS_INDENT: 'Indent with spaces.',
  DUPLICATE_KEY: 'Remove one of the two.',
  BLOCK_AS_IMPLICIT_KEY: 'Check the indentation, and put a value that holds ": " in quotes.',
  BAD_DQ_ESCAPE: 'Use single quotes, in which a backslash is itself.',
  MULTIPLE_DOCS: 'Keep one job in a file.',
};

const UNSEEN_MISTAKES: [RegExp, string][] = [
  [/^ *\t/gm, 'Tabs are not allowed as indentation. Indent with spaces.'],
  [/\u00a0/g, 'This is a no-break space, as web pages have them. Type an ordinary one.'],
];

function syntaxMessage({ code, message }: YAMLError): string {
  // What follows a colon is the source text.
  const problem = hidePasswords(message).replace(/(: |; please).*/s, '');
  return `${problem}. ${SYNTAX_ADVICE[code] ?? 'Check the indentation, quotes and brackets here.'}`;
}

/** YAML would bind `007` as 7, and round a long id. Among values, a number that would change stays as written. */
function keepNumbersAsWritten(document: Document): void {
  visit(document, {
    Pair(_key, { key, value: values }) {
      if (!isScalar(key) || !['params', 'variables', 'command'].includes(String(key.value))) return;
      for (const value of isMap(values)
        ? values.items.map((pair) => pair.value)
        : isSeq(values)
          ? values.items
          : []) {
        if (isScalar(value) && typeof value.value === 'number' && String(value.value) !== value.source)
          value.value = value.source;
      }
    },
  });
}

/** Fills in what the job takes from the submitter: its target, its endpoints and its variables. */
async function completeJob(
  job: Fields,
  options: TextOptions,
): Promise<{ target?: Cluster; secrets: string[]; problems: Problem[] }> {
  const problems: Problem[] = [];
  const note = (path: Path, error: unknown): undefined =>
    void problems.push({
      path,
      message: messageOf(error),
      warning: options.withoutRunning && (error instanceof UnsetVariable || error instanceof UnknownProfile),
    });
  const sent = options.files.folder === undefined;
  let { target } = options;
  const nodes = targetSchema.safeParse(job.target).data;
  if (!target && nodes !== undefined)
    target = await findTarget(nodes, options.environment, options.findProfile, sent).catch((error) =>
      note(['target'], error),
    );
  else if (!target && job.target === undefined && !options.withoutRunning)
    note(
      [],
      `The job has no target. Add "target: postgres://…", or ${sent ? "a profile's name" : 'give --target'}.`,
    );
  for (const { url, path, replace } of urlsIn(job)) {
    try {
      replace(expandUrl(url, options.environment));
    } catch (error) {
      note(path, error);
    }
  }

  const written = job.variables ?? {};
  if (!isMapping(written)) return { target, secrets: [], problems };
  const variables = { ...written, ...options.variables } as NonNullable<Job['variables']>;
  const secrets = [written as Job['variables'], variables].flatMap((own) =>
    secretVariables({ variables: own }, target),
  );
  for (const [name, value] of Object.entries(written)) {
    try {
      if (typeof value === 'string' && options.variables?.[name] === undefined)
        variables[name] = expandEnvironment(value, options.environment);
    } catch (error) {
      note(['variables', name], error);
    }
  }
  if (Object.keys(variables).length > 0) job.variables = variables;
  return { target, secrets: [...new Set(secrets)], problems };
}

function mistakeInFile(file: string, text: string, { offset = 0, message }: Problem): Mistake {
  return { file, ...positionIn(text, offset), message };
}

async function readJob(file: string, source: string, options: TextOptions): Promise<JobFile> {
  const { files } = options;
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
  if (document.errors.some(({ code }) => code !== 'DUPLICATE_KEY')) {
    const unseen = UNSEEN_MISTAKES.flatMap(([pattern, message]) =>
      [...source.matchAll(pattern)].map(({ index }) => mistakeAt(index, message)),
    );
    // The parser blames other lines for these. Inside SQL they are harmless, so only those near its complaints count.
    const near = unseen.filter(({ line }) => mistakes.some((mistake) => Math.abs(mistake.line - line) <= 1));
    throw new Mistakes(onePerLine(near.length > 0 ? near : mistakes));
  }
  keepNumbersAsWritten(document);

  // A mistyped key is put right and the job is checked again, which finds the mistakes below that key.
  for (;;) {
    const job: unknown = document.toJS({ maxAliasCount: 10_000 });
    const { target, secrets, problems } = await completeJob(isMapping(job) ? job : { target: null }, options);
    problems.push(...checkJob(job, { target, files }));
    const place = (found: Problem): Mistake =>
      found.file === undefined
        ? mistakeAt(offsetOf(source, document, found), found.message)
        : mistakeInFile(
            isAbsolute(found.file) || files.folder === undefined
              ? found.file
              : join(dirname(file), found.file),
            files.text(found.file),
            found,
          );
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
      mistakes.push(place(found));
      key.value = found.meant;
      corrected = true;
    }
    if (corrected) continue;
    mistakes.push(...problems.filter(({ warning }) => !warning).map(place));
    const rank = (mistake: Mistake): string => (mistake.file === file ? '' : mistake.file);
    if (mistakes.length > 0)
      throw new Mistakes(
        mistakes.sort((a, b) => rank(a).localeCompare(rank(b)) || a.line - b.line || a.column - b.column),
      );
    const unused = Object.keys(options.variables ?? {})
      .filter(
        (name) =>
          ![
            source,
            ...(target?.nodes ?? []).flatMap((node) => [node.target.user, node.target.password]),
            ...files.texts.values(),
          ].some((text) => text?.includes(name)),
      )
      .map((name) => `${file}: The job has no use for the variable "${name}".`);
    const placedWarnings = problems.map(place);
    return {
      job: job as Job,
      target,
      files,
      secrets,
      warnings: [...placedWarnings.map(describe), ...files.warnings, ...unused],
      placedWarnings,
    };
  }
}

function onePerLine(mistakes: Mistake[]): Mistake[] {
  return mistakes.filter(({ line }, index) => line !== mistakes[index - 1]?.line);
}

function aboutFile(file: string, error: unknown): InputError {
  return error instanceof Mistakes ? error : new InputError(hidePasswords(`${file}: ${messageOf(error)}`));
}

const tooLarge = (): InputError =>
  new InputError(`The file is larger than the limit of ${MAX_JOB_BYTES / 1024} KB.`);

/** As `readJobFile`, for a text that was sent with its files. It reads nothing of this machine. */
export async function readJobText(name: string, text: string, options: TextOptions): Promise<JobFile> {
  try {
    if (text.length > 2 * MAX_JOB_BYTES) throw tooLarge();
    return await readJob(name, decodeText(Buffer.from(text)).text, options);
  } catch (error) {
    throw aboutFile(name, error);
  }
}

/** Throws `Mistakes` with every mistake in the file, or an `InputError` when it cannot be read at all. */
export async function readJobFile(file: string, options: ReadOptions): Promise<JobFile> {
  try {
    // Room for the largest job as UTF-16.
    const bytes = readAtMost(file, 2 * MAX_JOB_BYTES);
    if (!bytes) throw tooLarge();
    const { text, warning } = decodeText(bytes, options.encoding);
    const jobFile = await readJob(file, text, {
      ...options,
      files: JobFiles.inFolder(dirname(file), options.encoding),
    });
    if (warning) jobFile.warnings.unshift(`${file}: ${warning}`);
    return jobFile;
  } catch (error) {
    throw aboutFile(file, error);
  }
}
