import { userInfo } from 'node:os';
import { escapeScript } from '@benchyard/bfscript';
import { InputError } from '@benchyard/text';
import type { Environment, Target } from '../contract.js';
import { checkOptions } from '../options.js';

export const DEFAULT_PORT = '3306';

/** They follow the options of the `mysql` client. */
export const OPTIONS = {
  ssl_mode: { values: ['disabled', 'preferred', 'required', 'verify_ca', 'verify_identity'] },
  ssl_ca: {},
  ssl_cert: {},
  ssl_key: {},
  server_public_key: {},
  get_server_public_key: { values: ['true', 'false'] },
};

export const isSocketPath = (host: string): boolean => host.startsWith('/');

export function sslMode({ host, options }: Target): string {
  const mode = options.ssl_mode ?? (options.ssl_ca === undefined ? 'preferred' : 'verify_ca');
  return mode === 'preferred' && isSocketPath(host) ? 'disabled' : mode;
}

export function checkTarget(target: Target): void {
  checkOptions(target, OPTIONS);
  const { ssl_mode, ssl_ca, ssl_cert, ssl_key } = target.options;
  // Anyone can have a certificate from a public authority, so that alone shows nothing.
  if (ssl_mode === 'verify_ca' && ssl_ca === undefined)
    throw new InputError("The target's ssl_mode=verify_ca needs the authority's certificate in ssl_ca.");
  if ((ssl_cert === undefined) !== (ssl_key === undefined))
    throw new InputError('The target needs both ssl_cert and ssl_key, or neither.');
}

export async function completeTarget(target: Target, environment: Environment): Promise<Target> {
  return {
    ...target,
    host: target.host || environment.MYSQL_HOST || 'localhost',
    port: target.port || environment.MYSQL_TCP_PORT || DEFAULT_PORT,
    user: target.user || escapeScript(environment.USER || userInfo().username),
    password: target.password || escapeScript(environment.MYSQL_PWD ?? ''),
  };
}
