import type { JobSubmission } from '@benchyard/contracts';
import { formatTarget, parseTarget, type Target } from '@benchyard/drivers';
import { checkJob, DEFAULT_SEED, type Job, JobFiles, secretVariables } from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';

/** A valid submission. It holds secrets, so it stays in memory. */
export interface Plan {
  job: Job;
  name: string;
  seed: number;
  target: Target;
  files: JobFiles;
  /** Names of variables. */
  secrets: string[];
  folder: string;
  agents: JobSubmission['agents'];
}

export function readSubmission({
  job: document,
  agents,
  files: texts,
  secrets = [],
  folder = '',
}: JobSubmission): Plan {
  const url = (document as Job | null)?.target;
  if (typeof url !== 'string') throw new InputError('The job has no target.');
  const target = parseTarget(url);
  const files = JobFiles.sent(texts);
  const problems = checkJob(document, { target, files }).filter(({ warning }) => !warning);
  if (problems.length > 0)
    throw new InputError(
      problems.map(({ path, message }) => `${['job', ...path].join('.')}: ${message}`).join('\n'),
    );
  const job = document as Job;
  return {
    job,
    name: job.name ?? 'job',
    seed: job.seed ?? DEFAULT_SEED,
    target,
    files,
    secrets: [...secrets, ...secretVariables(job, target.password)],
    folder,
    agents,
  };
}

/** The job as JSON that can be stored. */
export function withoutSecrets({ job, target, secrets }: Plan): string {
  const variables = Object.entries(job.variables ?? {}).map(([name, value]) => [
    name,
    secrets.includes(name) ? '***' : value,
  ]);
  return JSON.stringify({
    ...job,
    target: formatTarget(target),
    variables: job.variables && Object.fromEntries(variables),
  });
}

/** What agents need of the job's variables and data files, or undefined when it has none. */
export function bundleOf({ job: { variables = {} }, secrets, files }: Plan): string | undefined {
  if (Object.keys(variables).length + files.tables.size === 0) return undefined;
  return JSON.stringify({ variables, secrets, tables: Object.fromEntries(files.tables) });
}
