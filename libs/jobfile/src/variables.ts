import type { Job } from './schema/job.js';

const SECRET_NAME = /pass|pwd|(^|_)pw$|secret|token|credential|(api|access|private)[-_]?key/i;

/** Variables that are called like a secret, read an environment variable that is, or make up the password. */
export function secretVariables({ variables = {} }: Pick<Job, 'variables'>, password = ''): string[] {
  const inPassword = [...password.matchAll(/\$BFGetGlobalVar\s*\(\s*["']?([^"',)]*)/gi)].map(([, name]) =>
    name?.trim(),
  );
  return Object.entries(variables)
    .filter(([name, value]) => {
      const sources = [...String(value).matchAll(/\$\{(\w+)\}/g)].map(([, source = '']) => source);
      return inPassword.includes(name) || [name, ...sources].some((word) => SECRET_NAME.test(word));
    })
    .map(([name]) => name);
}
