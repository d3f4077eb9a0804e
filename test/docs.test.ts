import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { checkJob } from '@benchyard/jobfile';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT } from './support/sandbox.js';

const pages = [
  'README.md',
  ...readdirSync(join(ROOT, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const read = (page) => readFileSync(join(ROOT, page), 'utf8');
const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) => title.toLowerCase().replaceAll(' ', '-'));

/** Puts a fragment of any level into a job. */
function toJob(fragment) {
  if (Array.isArray(fragment)) return { steps: fragment };
  if (fragment.steps) return fragment;
  const load = {
    users: 1,
    duration: '1s',
    transactions: ['lookup', 'pay'].map((name) => ({ name, sql: 'SELECT 1' })),
  };
  return fragment.target || fragment.files || fragment.onAgentLoss
    ? { ...fragment, steps: [{ mix: load }] }
    : { steps: [{ mix: { ...load, ...fragment } }] };
}

test.each(pages)('the links of %s lead somewhere, and its YAML is valid', (page) => {
  const broken = [...read(page).matchAll(/\]\(([^)#:]*)(?:#([^)]*))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor && !anchorsOf(target).includes(anchor));
  });
  const problems = [...read(page).matchAll(/```yaml\n(.*?)```/gs)].flatMap(([, yaml]) =>
    checkJob(toJob(parse(yaml))),
  );
  expect([broken.map(([link]) => link), problems.filter(({ warning }) => !warning)]).toEqual([[], []]);
});
