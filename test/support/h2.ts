// H2 runs SQL in the manner of databases that cannot run in the tests.
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const JAR = '/usr/share/java/h2.jar';
const RUNNER = fileURLToPath(new URL('RunSql.java', import.meta.url));

/** Announces that it is missing. In CI that is a failure. */
export function hasH2() {
  if (existsSync(JAR) && spawnSync('javac', ['-version']).status === 0) return true;
  const message = 'SKIPPED: the tests on H2. Install libh2-java and default-jdk-headless.';
  if (process.env.CI) throw new Error(message);
  process.stderr.write(`${message}\n`);
  return false;
}

/** Runs statements in order on one new database, with 1 or a date for every `?`. An outcome is rows such as `a|b`, `changed 3` or `ERROR …`. */
export function runOnH2(mode, statements) {
  const outcomes = execFileSync(
    'java',
    ['-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', JAR, RUNNER, mode],
    {
      input: statements.join('\0'),
      encoding: 'utf8',
    },
  ).split('\0');
  return statements.map((sql, index) => ({ sql, outcome: outcomes[index] }));
}

export const refused = (results) =>
  results.flatMap(({ outcome }) => (outcome.startsWith('ERROR') ? outcome : []));
