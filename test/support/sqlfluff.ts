// SQLFluff's grammars, as a judge of syntax that owes nothing to Benchyard.
import { execFile, spawnSync } from 'node:child_process';

import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

import { withoutAccepted } from './accepted.js';

/** Announces that it is missing. In CI that is a failure. */
export function hasSqlfluff() {
  if (spawnSync('sqlfluff', ['--version']).status === 0) return true;
  const message =
    'SKIPPED: the tests that need sqlfluff. Install the packages that scripts/test-packages.js lists.';
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`${message}\n`);
  return false;
}

/** For each text, the first thing that the grammar cannot read, or undefined. */
async function syntaxErrors(dialect, texts) {
  const folder = await mkdtemp(join(tmpdir(), 'benchyard-sqlfluff-'));
  try {
    await Promise.all(texts.map((sql, index) => writeFile(join(folder, `${index}.sql`), `${sql}\n`)));
    // It cannot run with no rule of style, so it gets a cheap one.
    const options = ['--dialect', dialect, '--templater', 'raw', '--rules', 'L001', '--format', 'json'];
    const output = await new Promise((resolve, reject) =>
      execFile('sqlfluff', ['lint', ...options, '.'], { cwd: folder }, (error, stdout) =>
        stdout.startsWith('[') ? resolve(stdout) : reject(error ?? new Error(stdout)),
      ),
    );
    const errors = texts.map(() => undefined);
    for (const { filepath, violations } of JSON.parse(output))
      errors[basename(filepath, '.sql')] = violations.find(({ code }) => code !== 'L001')?.description;
    return errors;
  } finally {
    await rm(folder, { recursive: true });
  }
}

/**
 * Gives what is amiss, which should be nothing. `gaps` holds valid SQL that the grammar lacks, as a name, a pattern
 * and what to put in its place, so that the rest of a statement is still read. Each gap must be needed, and each of
 * `mistakes`, a pattern and a replacement, must be found when it is made in one of the statements. `name` is
 * that of the list of accepted statements.
 */
export async function checkSyntax(dialect, statements, { name, gaps, mistakes }) {
  const bridge = (sql, own = gaps) =>
    own.reduce((text, [, pattern, known]) => text.replace(pattern, known), sql);
  // The parser is slow, so one stands for those that differ only in quoted names and texts.
  const kinds = new Map(
    statements.map((sql) => bridge(sql)).map((sql) => [sql.replace(/\[\w+\]|"\w+"|'[^']*'/g, ''), sql]),
  );
  const good = [...kinds.values()].filter(Boolean);
  const shortest = (texts, pattern) =>
    texts.filter((sql) => sql.search(pattern) >= 0).sort((a, b) => a.length - b.length)[0] ?? '';
  const bad = [
    ...gaps.map((gap) => [
      `The gap is not needed: ${gap[0]}`,
      bridge(
        shortest(statements, gap[1]),
        gaps.filter((other) => other !== gap),
      ),
    ]),
    ...mistakes.map(([pattern, wrong]) => [
      `The mistake is not found: ${wrong}`,
      shortest(good, pattern).replace(pattern, wrong),
    ]),
  ];
  const { unread, renew } = await withoutAccepted(name, good);
  // The parser's own faults matter only when it has something to judge.
  if (unread.length === 0 && good.length > 0) return [];
  const errors = await syntaxErrors(dialect, [...unread, ...bad.map(([, sql]) => sql)]);
  await renew(unread.filter((_, index) => !errors[index]));
  return [
    ...unread.flatMap((sql, index) => (errors[index] ? `${errors[index]} in ${sql}` : [])),
    ...bad.flatMap(([complaint], index) => (errors[unread.length + index] ? [] : complaint)),
  ];
}
