import { escapeScript } from '@benchyard/bfscript';
import { InputError } from '@benchyard/text';
import type { Environment, Target } from '../contract.js';
import { checkOptions } from '../options.js';

const BOOLEAN = { values: ['true', 'false'] };

export const OPTIONS = {
  instance: {},
  domain: {},
  encrypt: { values: ['true', 'false', 'strict'] },
  trust_server_certificate: BOOLEAN,
  ca_file: {},
  host_name_in_certificate: {},
  application_name: {},
  application_intent: { values: ['read_write', 'read_only'] },
  multi_subnet_failover: BOOLEAN,
};

export function checkTarget(target: Target): void {
  checkOptions(target, OPTIONS);
  const { host, options } = target;
  if (!/^[^\\]*(\\[^\\]+)?$/.test(host) || options.instance === '')
    throw new InputError("The target's instance needs one name, as in host\\SQLEXPRESS.");
  if (host.includes('\\') && options.instance)
    throw new InputError('The target takes its instance after the host or as an option, and not both.');
  const trusts = options.trust_server_certificate === 'true';
  if (trusts && options.encrypt === 'strict')
    throw new InputError(
      'encrypt=strict always checks the certificate: replace trust_server_certificate with ca_file.',
    );
  if ((options.ca_file || options.host_name_in_certificate) && (trusts || options.encrypt === 'false'))
    throw new InputError(
      'ca_file and host_name_in_certificate have no effect with trust_server_certificate=true or encrypt=false.',
    );
}

/** With a port, the instance is not looked up, as in Microsoft's clients. */
export function addressOf({ host, port, options }: Target): {
  host: string;
  port?: number;
  instance?: string;
} {
  const [name, instance = options.instance] = host.split('\\');
  const machine = !name || name === '.' ? 'localhost' : name;
  return instance && !port ? { host: machine, instance } : { host: machine, port: Number(port || 1433) };
}

/** The variables are those of `sqlcmd`. */
export async function completeTarget(target: Target, environment: Environment): Promise<Target> {
  const [, host = '', port = ''] =
    /^(?:tcp:)?([^,]*)(?:,\s*(.*))?$/is.exec(target.host || environment.SQLCMDSERVER || '') ?? [];
  const completed = {
    ...target,
    host: host || 'localhost',
    port: target.port || port,
    user: target.user || escapeScript(environment.SQLCMDUSER ?? ''),
    password: target.password || escapeScript(environment.SQLCMDPASSWORD ?? ''),
    database: target.database || (environment.SQLCMDDBNAME ?? ''),
  };
  return { ...completed, port: completed.port || String(addressOf(completed).port ?? '') };
}
