// Passwords that are written out in a job's text, which could then not be kept and shown. No message repeats one.
import { parseTemplate } from '@benchyard/bfscript';
import type { Mistake } from '@benchyard/contracts';
import { expandEnvironment } from '@benchyard/drivers';
import { positionIn } from '@benchyard/text';
import { answering, type Draft, passwordIn, readDraft, STAND_IN, secretsOf } from './draft.js';
import { urlsIn } from './endpoints.js';
import { offsetOf } from './locate.js';
import { isMapping, type Problem } from './problem.js';
import { isSecret } from './variables.js';

const IN_TARGET =
  'A password is written out here. Use a profile, or write ${NAME} and give its value at each run.';
const ELSEWHERE = 'A secret is written out here. Write ${NAME}, and give its value at each run.';

const LOOKING_UP = /^(GetGlobalVar|FileArray|UserID)$/i;
const IN_LOGIN = /:\/\/[^\s:@/]*:(?!\d+[/?])(\S*)@/g;
const IN_OPTION = /[?&;:](?:password|pwd)=\{?([^&;\s"'}]*)/gi;

const masked = (text: string): string =>
  expandEnvironment(
    text,
    answering(() => STAND_IN),
  );

const hasOwnText = (text: string): boolean => text.replaceAll(STAND_IN, '') !== '';

function isLiteral(password: string): boolean {
  try {
    return parseTemplate(password).some((piece) =>
      piece.kind === 'text' ? hasOwnText(piece.text) : !LOOKING_UP.test(piece.name),
    );
  } catch {
    return true;
  }
}

/** Finds those in comments and under mistyped keys too. */
function showsPassword(line: string): boolean {
  if (!/:\/\/|odbc:/i.test(line)) return false;
  const text = masked(line);
  return [...text.matchAll(IN_LOGIN), ...text.matchAll(IN_OPTION)].some(([, found = '']) => isLiteral(found));
}

function showsToken(url: string): boolean {
  if (!URL.canParse(masked(url))) return false;
  const { username, password, searchParams } = new URL(masked(url));
  const inQuery = [...searchParams].filter(([key]) => isSecret(key)).map(([, value]) => value);
  return [password || username, ...inQuery].some(hasOwnText);
}

function* problemsIn(draft: Draft, fileNames: string[]): Generator<Problem> {
  const { job, nodes, variables, replays } = draft;
  for (const { url, path } of nodes) {
    const password = passwordIn(url);
    if (password === undefined ? showsPassword(url.replace(/\s/g, '')) : isLiteral(password))
      yield { path, message: IN_TARGET };
    else if (fileNames.some((name) => password?.includes(name)))
      yield { path, message: 'An attached file holds these passwords. Save the job without it.' };
  }
  for (const { url, path } of urlsIn(job)) if (showsToken(url)) yield { path, message: ELSEWHERE };
  for (const name of secretsOf(draft))
    if (hasOwnText(masked(String(variables[name] ?? ''))))
      yield { path: ['variables', name], message: ELSEWHERE };
  for (const { step, path } of replays)
    for (const [user, variable] of Object.entries(isMapping(step.passwords) ? step.passwords : {}))
      if (!Object.hasOwn(variables, String(variable)))
        yield {
          path: [...path, 'passwords', user],
          message: 'This must name a variable of the job, and not be a password.',
        };
}

/** One for each line that has any. */
export function literalSecretsIn(file: string, text: string, fileNames: string[] = []): Mistake[] {
  const draft = readDraft(text);
  const inLines = text.split('\n').flatMap((line, index) =>
    // The patterns would be slow on a very long line.
    (line.match(/.{1,2000}/gs) ?? []).some(showsPassword)
      ? [{ line: index + 1, column: 1, message: IN_TARGET }]
      : [],
  );
  const inValues = [...problemsIn(draft, fileNames)].map((problem) => ({
    ...positionIn(text, offsetOf(text, draft.document, problem)),
    message: problem.message,
  }));
  const byLine = new Map([...inLines, ...inValues].map((found) => [found.line, { file, ...found }]));
  return [...byLine.values()].sort((a, b) => a.line - b.line);
}
