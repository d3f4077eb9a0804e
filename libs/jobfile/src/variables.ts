import type { Cluster } from '@benchyard/drivers';
import { workloadStepsOf } from './loads.js';
import type { Job } from './schema/job.js';

const SECRET_WORD =
  /passw(or)?d|passphrase|secret|credential|(api|access|private) ?key|token\b|\b(db|pg)?(pass|pwd?)\b/i;

export const isSecret = (name: string): boolean =>
  SECRET_WORD.test(name.replace(/[_\d]|(?<=[a-z])(?=[A-Z])/g, ' '));

/** Variables that are called like a secret, read an environment variable that is, or make up a password. */
export function secretVariables(job: Partial<Job>, cluster?: Cluster): string[] {
  const { variables = {} } = job;
  const ofUsers = workloadStepsOf(job).flatMap(({ passwords = {} }) => Object.values(passwords));
  const password = cluster?.nodes.map(({ target }) => target.password).join(' ') ?? '';
  const inPassword = [...password.matchAll(/\$BFGetGlobalVar\s*\(\s*["']?([^"',)]*)/gi)].map(([, name]) =>
    name?.trim(),
  );
  return Object.entries(variables)
    .filter(([name, value]) => {
      const sources = [...String(value).matchAll(/\$\{(\w+)\}/g)].map(([, source = '']) => source);
      return [...inPassword, ...ofUsers].includes(name) || [name, ...sources].some(isSecret);
    })
    .map(([name]) => name);
}
