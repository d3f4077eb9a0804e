import { HttpError } from '@benchyard/bus';
import type { JobSource, Permissions, Validation } from '@benchyard/contracts';
import { parseCluster } from '@benchyard/drivers';
import {
  type FindProfile,
  JobFiles,
  literalSecretsIn,
  UnknownProfile,
  validateJobText,
} from '@benchyard/jobfile';
import type { Profiles } from '../profiles/profiles.js';

export type Draft = Pick<JobSource, 'files' | 'environment'> & { text: string };

const NO_PROGRAMS =
  'This job runs programs, which this platform does not allow. Its operator can, with --allow-programs.';

export async function validate(
  { text, files, environment }: Draft,
  profiles: Profiles,
  allows: Permissions,
): Promise<Validation> {
  const findProfile: FindProfile = async (name) => {
    const { nodes } = await profiles.view(name).catch((error) => {
      throw error instanceof HttpError && error.statusCode === 404
        ? new UnknownProfile(error.message)
        : error;
    });
    return { ...parseCluster(nodes), profile: name };
  };
  const validation = await validateJobText('job', text, {
    // Without a prototype, `${constructor}` is unset like any other.
    environment: Object.assign(Object.create(null), environment),
    files: JobFiles.sent(files),
    findProfile,
  });
  if (validation.needs.programs && !allows.programs)
    validation.warnings.push({ file: 'job', line: 1, column: 1, message: NO_PROGRAMS });
  // Such a job runs, but cannot be saved.
  if (validation.valid) validation.warnings.push(...literalSecretsIn('job', text, Object.keys(files ?? {})));
  return validation;
}
