// What the tests read from deploy/, and the programs that check it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from '../support/sandbox.js';

export const DEPLOY = join(ROOT, 'deploy');
export const read = (path) => readFileSync(join(DEPLOY, path), 'utf8');
export const matches = (text, pattern) => [
  ...new Set([...text.matchAll(pattern)].map((found) => found.at(-1))),
];

export const compose = parse(read('compose/compose.yaml'), { merge: true });
export const alerts = parse(read('prometheus/alerts.yaml')).groups.flatMap(({ rules }) => rules);
export const panelQueries = JSON.parse(read('grafana/dashboard.json')).panels.flatMap(({ targets }) =>
  targets.map(({ expr }) => expr),
);

const FOLDERS = [
  ...['validators/bin', 'unpacked/usr/bin', 'unpacked/usr/sbin'].map((own) =>
    join(ROOT, 'node_modules/.cache', own),
  ),
  ...process.env.PATH.split(':'),
];

/** A program's path. One that is absent is announced. */
export function find(program) {
  const path = FOLDERS.map((folder) => join(folder, program)).find(existsSync);
  if (!path) process.stderr.write(`There is no ${program}, so its check of deploy/ is skipped.\n`);
  return path;
}

/** The output of a program that must succeed. */
export function succeed(program, args, options) {
  const { status, stdout, stderr, error } = spawnSync(program, args, { encoding: 'utf8', ...options });
  expect(status, `${stdout}${stderr}${error ?? ''}`).toBe(0);
  return stdout;
}
