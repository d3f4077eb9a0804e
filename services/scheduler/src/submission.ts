import type { JobSubmission } from '@benchyard/contracts';
import { driverFor, parseTarget, type Target } from '@benchyard/drivers';
import { checkJob, type Job } from '@benchyard/jobfile';
import { InputError } from '@benchyard/text';

const DEFAULT_SEED = 1;

/** A valid submission. Its target holds the password, so it stays in memory. */
export interface Plan {
  job: Job;
  name: string;
  seed: number;
  target: Target;
  agents: JobSubmission['agents'];
}

export function readSubmission({ job: document, agents }: JobSubmission): Plan {
  const url = (document as Job | null)?.target;
  if (typeof url !== 'string') throw new InputError('The job has no target.');
  const target = parseTarget(url);
  const problems = checkJob(document, driverFor(target.scheme).dialect);
  if (problems.length > 0)
    throw new InputError(
      problems.map(({ path, message }) => `${['job', ...path].join('.')}: ${message}`).join('\n'),
    );
  const job = document as Job;
  return { job, name: job.name ?? 'job', seed: job.seed ?? DEFAULT_SEED, target, agents };
}
