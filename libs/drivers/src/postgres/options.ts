import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { homedir, userInfo } from 'node:os';
import { join } from 'node:path';
import { escapeScript } from '@benchyard/bfscript';
import type { Environment, Target } from '../contract.js';
import { checkOptions } from '../options.js';

/** URL options, with the variable that stands in for each and the values it takes. All but `prepare` are libpq's. */
export const OPTIONS: Record<string, { variable?: string; values?: string[] }> = {
  sslmode: {
    variable: 'PGSSLMODE',
    values: ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'],
  },
  sslrootcert: { variable: 'PGSSLROOTCERT' },
  sslcert: { variable: 'PGSSLCERT' },
  sslkey: { variable: 'PGSSLKEY' },
  sslnegotiation: { variable: 'PGSSLNEGOTIATION', values: ['postgres', 'direct'] },
  channel_binding: { variable: 'PGCHANNELBINDING', values: ['disable', 'prefer', 'require'] },
  gssencmode: { variable: 'PGGSSENCMODE', values: ['disable', 'prefer'] },
  application_name: { variable: 'PGAPPNAME' },
  options: { variable: 'PGOPTIONS' },
  connect_timeout: { variable: 'PGCONNECT_TIMEOUT' },
  prepare: { values: ['true', 'false'] },
};

export function checkTarget(target: Target): void {
  checkOptions(target, OPTIONS);
}

/** Like libpq, it passes over a file that others can read. */
async function passwordFromFile(target: Target, file: string): Promise<string> {
  const status = await stat(file).catch(() => undefined);
  if (!status?.isFile() || (status.mode & 0o077) !== 0) return '';
  const { getPassword } = createRequire(import.meta.url)('pgpass/lib/helper.js');
  const host = target.host.startsWith('/') ? 'localhost' : target.host;
  return new Promise((resolve) =>
    getPassword({ ...target, host }, createReadStream(file), (password = '') =>
      resolve(escapeScript(password)),
    ),
  );
}

export async function completeTarget(target: Target, environment: Environment): Promise<Target> {
  const fromEnvironment = Object.entries(OPTIONS).flatMap(([name, { variable }]) =>
    variable && environment[variable] ? [[name, environment[variable]]] : [],
  );
  const user = target.user || escapeScript(environment.PGUSER || environment.USER || userInfo().username);
  const completed: Target = {
    scheme: target.scheme,
    host: target.host || environment.PGHOST || 'localhost',
    port: target.port || environment.PGPORT || '5432',
    user,
    password: target.password || escapeScript(environment.PGPASSWORD ?? ''),
    database: target.database || environment.PGDATABASE || (/\$BF/i.test(user) ? '' : user),
    options: { ...Object.fromEntries(fromEnvironment), ...target.options },
  };
  completed.password ||= await passwordFromFile(
    completed,
    environment.PGPASSFILE || join(environment.HOME ?? homedir(), '.pgpass'),
  );
  return completed;
}
