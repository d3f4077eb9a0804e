import {
  type Cluster,
  type Environment,
  expandEnvironment,
  PROFILE_NAME,
  parseCluster,
  resolveCluster,
  type WrittenNodes,
} from '@benchyard/drivers';
import { InputError } from '@benchyard/text';
import { shapeProblems } from './check.js';
import { target } from './schema/target.js';

export class UnknownProfile extends InputError {}

/** Gives a profile's nodes without their passwords, or throws `UnknownProfile`. */
export type FindProfile = (name: string) => Promise<Cluster>;

/** Reads a target as a job file or a flag gives it. One that was `sent` gets no defaults, such as this machine's .pgpass. */
export async function findTarget(
  written: WrittenNodes,
  environment: Environment,
  findProfile?: FindProfile,
  sent = false,
): Promise<Cluster> {
  const name = typeof written === 'string' ? expandEnvironment(written, environment).trim() : '';
  if (findProfile && PROFILE_NAME.test(name)) return findProfile(name);
  return sent ? parseCluster(written, environment) : resolveCluster(written, environment);
}

/** Checks the shape of a target that comes without a job. */
export function readNodes(written: unknown): WrittenNodes {
  const [problem] = shapeProblems(target, written, 'target');
  if (problem) throw new InputError(`${problem.path.join('.')}: ${problem.message}`);
  return written as WrittenNodes;
}
