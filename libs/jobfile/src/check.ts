import type { Value } from '@benchyard/bfscript';
import { MAX_JOB_BYTES } from '@benchyard/contracts';
import { type Cluster, dialectOf, type Target } from '@benchyard/drivers';
import { nearest, suggest } from '@benchyard/text';
import type { z } from 'zod';
import { missingDialect } from './dialect-sql.js';
import { endpointProblems } from './endpoints.js';
import { JobFiles } from './files.js';
import { type Fields, isMapping, mappingsIn, type Path, type Problem } from './problem.js';
import { fileOptions, jobSchema } from './schema/job.js';
import { ScriptChecker } from './scripts.js';
import { stepProblems } from './step-rules.js';
import { repeatedNames } from './transaction-rules.js';

export type { Problem };

/** What other tools call our keys. */
const SYNONYMS: Record<string, string> = {
  clients: 'users',
  threads: 'users',
  vus: 'users',
  time: 'duration',
  query: 'sql',
  url: 'target',
  iterations: 'executions',
  rampup: 'stagger',
  tps: 'rate',
  procedure: 'call',
  sqlFile: 'file',
  delay: 'latency',
  vars: 'variables',
  stopOnError: 'onError',
  before: 'beforeIteration',
  after: 'afterIteration',
};

function valueAt(root: unknown, path: Path): unknown {
  return path.reduce((value, key) => (value as Fields | undefined)?.[key], root);
}

function fromIssue(issue: z.core.$ZodIssue, job: unknown): Problem[] {
  const path = issue.path as Path;
  if (issue.code === 'unrecognized_keys') {
    const valid = issue.message.split(' ');
    return issue.keys.map((key) => {
      const meant = valid.find((known) => known === SYNONYMS[key]) ?? nearest(key, valid);
      return {
        path: [...path, key],
        inKey: true,
        meant,
        message: `Unknown key "${key}". ${suggest(meant ?? key, valid)}`,
      };
    });
  }
  if (issue.code === 'invalid_union') {
    // Where the value has the type of just one of the forms, that form's complaints are the useful ones.
    const meant = issue.errors.filter(
      (issues) =>
        !issues.some(
          (inner) => inner.path.length === 0 && ['invalid_type', 'invalid_value'].includes(inner.code),
        ),
    );
    if (meant.length === 1)
      return meant.flat().flatMap((inner) => fromIssue({ ...inner, path: [...path, ...inner.path] }, job));
  }
  if (issue.code === 'custom') return [{ path, message: issue.message }];
  const key = path.findLast((part) => typeof part === 'string');
  if (path.length > 0 && valueAt(job, path) === undefined)
    return [{ path: path.slice(0, -1), inKey: true, message: `"${key}" is missing. Add it here.` }];
  const subject =
    key === undefined ? 'A job' : typeof path.at(-1) === 'number' ? `Each item of "${key}"` : `"${key}"`;
  const value = valueAt(job, path);
  const quoted = typeof value === 'string' && /^\d+(\.\d+)?$/.test(value) && /number/.test(issue.message);
  return [{ path, message: `${subject} ${issue.message}${quoted ? ' Write it without quotes.' : ''}` }];
}

/** Of one value, as if it stood in a job under `key`. */
export function shapeProblems(schema: z.ZodType, value: unknown, key: string): Problem[] {
  const issues = schema.safeParse(value).error?.issues ?? [];
  return issues.flatMap((issue) => fromIssue({ ...issue, path: [key, ...issue.path] }, { [key]: value }));
}

export interface Surroundings {
  /** It gives the dialect, and its login may hold BFScript. */
  target?: Cluster;
  /** Afterwards it holds every file that the job names. */
  files?: JobFiles;
}

function* loginProblems({ user, password }: Target, scripts: ScriptChecker): Generator<Problem> {
  const path = ['target'];
  for (const { message } of scripts.template(user, { path }))
    yield { path, message: `In the user name: ${message}` };
  // The error would quote a part of the password.
  if (!scripts.template(password, { path }).next().done)
    yield {
      path,
      message:
        'The password has a mistake in a $BF call: try it with "benchyard eval". Write $$BF for the text itself.',
    };
}

function* counterProblems(
  job: Fields,
  scripts: ScriptChecker,
  endpointsWellFormed: boolean,
): Generator<Problem> {
  const queries = mappingsIn(isMapping(job.counters) && job.counters.sql);
  yield* repeatedNames(queries, ['counters', 'sql'], 'counter');
  for (const [index, { sql }] of queries)
    yield* missingDialect(sql, ['counters', 'sql', index, 'sql'], scripts);
  yield* endpointProblems(job, endpointsWellFormed);
}

/** Every problem of a job, except those of its target's URL. With only warnings, the value is a `Job`. */
export function checkJob(job: unknown, { target, files = JobFiles.sent() }: Surroundings = {}): Problem[] {
  const problems = (jobSchema.safeParse(job).error?.issues ?? []).flatMap((issue) => fromIssue(issue, job));
  if (!isMapping(job)) return problems;
  const optionEntries = Object.entries(isMapping(job.files) ? job.files : {});
  files.options = new Map(
    optionEntries.map(([name, options]) => [name, fileOptions.safeParse(options).data ?? {}]),
  );
  const variables = (isMapping(job.variables) ? job.variables : {}) as Record<string, Value>;
  const scripts = new ScriptChecker(target && dialectOf(target.nodes[0].target), files, variables);
  const misshapen = new Set(problems.map(({ path }) => path[1]));
  problems.push(...counterProblems(job, scripts, !misshapen.has('prometheus')));
  problems.push(
    ...(target?.nodes ?? []).flatMap((node) => [...loginProblems(node.target, scripts)]),
    ...stepProblems(job, scripts, misshapen),
  );
  problems.push(...scripts.unsetVariables());
  if (problems.some(({ warning }) => !warning)) return problems;

  for (const [name] of optionEntries.filter(([named]) => !files.texts.has(named)))
    problems.push({
      path: ['files', name],
      inKey: true,
      warning: true,
      message: `The job uses no file "${name}".`,
    });
  if (Buffer.byteLength(JSON.stringify(job)) + scripts.sqlFileBytes > MAX_JOB_BYTES)
    problems.push({
      path: [],
      message: `With its SQL files, the job is larger than the limit of ${MAX_JOB_BYTES / 1024} KB. Split it into several.`,
    });
  return problems;
}
