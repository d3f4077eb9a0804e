import type { Dialect } from '@benchyard/drivers';
import { nearest, suggest } from '@benchyard/text';
import type { z } from 'zod';
import { type Fields, isMapping, type Path, type Problem } from './problem.js';
import { jobSchema } from './schema.js';
import { stepProblems } from './step-rules.js';

export type { Problem };

/** A job travels in one NATS message. */
export const MAX_JOB_BYTES = 512 * 1024;

/** What other tools call our keys. */
const SYNONYMS: Record<string, string> = {
  clients: 'users',
  threads: 'users',
  vus: 'users',
  time: 'duration',
  query: 'sql',
  url: 'target',
  iterations: 'executions',
  rampup: 'warmup',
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
  if (issue.code === 'custom') return [{ path, message: issue.message }];
  const key = path.findLast((part) => typeof part === 'string');
  if (path.length > 0 && valueAt(job, path) === undefined)
    return [{ path: path.slice(0, -1), inKey: true, message: `"${key}" is missing. Add it here.` }];
  const subject =
    key === undefined ? 'A job' : typeof path.at(-1) === 'number' ? `Each item of "${key}"` : `"${key}"`;
  return [{ path, message: `${subject} ${issue.message}` }];
}

/** Every problem of a job, except those of its target. With none, the value is a `Job`. */
export function checkJob(job: unknown, dialect: Dialect): Problem[] {
  const problems = (jobSchema.safeParse(job).error?.issues ?? []).flatMap((issue) => fromIssue(issue, job));
  if (isMapping(job)) problems.push(...stepProblems(job, dialect));
  if (problems.length === 0 && Buffer.byteLength(JSON.stringify(job)) > MAX_JOB_BYTES) {
    problems.push({
      path: [],
      message: `The job is larger than the limit of ${MAX_JOB_BYTES / 1024} KB. Split it into several.`,
    });
  }
  return problems;
}
