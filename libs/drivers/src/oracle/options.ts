// The three ways to name a database: by its address, by an alias in tnsnames.ora, or by a descriptor.
import { InputError } from '@benchyard/text';
import type { Environment, Target } from '../contract.js';
import { checkOptions } from '../options.js';

/** An alias or a descriptor says these itself. */
const ADDRESS_OPTIONS = {
  sid: {},
  instance_name: {},
  server: { values: ['dedicated', 'shared', 'pooled'] },
  protocol: { values: ['tcp', 'tcps'] },
};

export const OPTIONS = {
  ...ADDRESS_OPTIONS,
  role: { values: ['sysdba', 'sysoper'] },
  config_dir: {},
  wallet_location: {},
  wallet_password_env: {},
  ssl_server_dn_match: { values: ['true', 'false'] },
  ssl_server_cert_dn: {},
};

export function formOf({ host, port, database, options }: Target): 'address' | 'alias' | 'descriptor' {
  if (host.startsWith('(')) return 'descriptor';
  return host && !port && !database && !options.sid ? 'alias' : 'address';
}

function isBalanced(descriptor: string): boolean {
  let depth = 0;
  for (const [sign] of descriptor.replace(/"[^"]*"/g, '').matchAll(/[()]/g)) {
    depth += sign === '(' ? 1 : -1;
    if (depth < 0) return false;
  }
  return depth === 0;
}

function addressProblem({ host, database, options }: Target): string | undefined {
  if (Boolean(database) === Boolean(options.sid))
    return 'needs either a service, as in oracle://user:password@host:1521/service, or ?sid=';
  if (!/^[\w.:%-]*$/.test(host)) return 'has a sign in its host that no host name has';
  if (![database, options.sid, options.instance_name].every((name = '') => /^[\w.$#+-]*$/.test(name)))
    return 'has a sign that no service, SID or instance has. Give an instance as ?instance_name=, and a kind of server as ?server=';
  if (options.protocol === 'tcp' && options.wallet_location)
    return 'can use a wallet only with protocol=tcps';
  return undefined;
}

function problemOf(target: Target): string | undefined {
  const { host, port, database, options } = target;
  const form = formOf(target);
  if (!/^[A-Za-z_]\w*$/.test(options.wallet_password_env ?? 'unset'))
    return 'needs the name of an environment variable in wallet_password_env, without $';
  if (form === 'address') return addressProblem(target);
  const misplaced = Object.keys(ADDRESS_OPTIONS).find((name) => name in options);
  if (misplaced)
    return `takes ${misplaced} only with a host and a service. An alias or a descriptor holds its own`;
  if (form === 'alias')
    return /^[\w.-]+$/.test(host) ? undefined : 'needs a service after its host, or a TNS alias in its place';
  if (port || database) return 'takes no port or service beside a descriptor';
  if (/PASSWORD\s*=/i.test(host))
    return 'has a password in its descriptor, which is shown and stored. Use wallet_password_env';
  return /^\(\s*DESCRIPTION(_LIST)?\s*=/i.test(host) && isBalanced(host)
    ? undefined
    : 'needs a descriptor that starts with (DESCRIPTION= and closes every parenthesis';
}

export function checkTarget(target: Target): void {
  checkOptions(target, OPTIONS);
  const problem = problemOf(target);
  if (problem) throw new InputError(`The target ${problem}.`);
}

export async function completeTarget(target: Target, { TNS_ADMIN }: Environment): Promise<Target> {
  switch (formOf(target)) {
    case 'address':
      return { ...target, host: target.host || 'localhost', port: target.port || '1521' };
    case 'alias':
      return { ...target, options: { ...(TNS_ADMIN && { config_dir: TNS_ADMIN }), ...target.options } };
    default:
      // Its layout would be shown as %20 and %0A.
      return { ...target, host: target.host.replace(/("[^"]*")|\s*([()=])\s*/g, '$1$2') };
  }
}

/** An address becomes a descriptor, because Easy Connect has no way to give a SID. */
export function connectString(target: Target): string {
  if (formOf(target) !== 'address') return target.host;
  const { host, port, database, options } = target;
  const pairs = (values: Record<string, string | undefined>): string =>
    Object.entries(values)
      .map(([name, value]) => (value ? `(${name}=${value})` : ''))
      .join('');
  const address = pairs({
    PROTOCOL: options.protocol ?? (options.wallet_location ? 'tcps' : 'tcp'),
    HOST: host || 'localhost',
    PORT: port || '1521',
  });
  const data = pairs({
    SERVICE_NAME: database,
    SID: options.sid,
    INSTANCE_NAME: options.instance_name,
    SERVER: options.server,
  });
  return `(DESCRIPTION=(ADDRESS=${address})(CONNECT_DATA=${data}))`;
}
