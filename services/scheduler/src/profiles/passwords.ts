// Where the nodes of a submitted target get their passwords.
import type { Cluster, Target } from '@benchyard/drivers';
import { InputError } from '@benchyard/text';

/** Options that choose the server, or the account on it. */
const STEERING = ['instance', 'domain', 'config_dir'];
/** Any other key of a connection string may. */
const HARMLESS_IN_ODBC = ['dialect', 'connect_timeout'];

function loginOf({ scheme, host, port, user, database, options }: Target): string {
  const isOdbc = scheme === 'odbc';
  const steering = Object.entries(options).filter(([key]) =>
    isOdbc ? !HARMLESS_IN_ODBC.includes(key) : STEERING.includes(key),
  );
  return JSON.stringify([scheme, host, port, user, isOdbc && database, steering.sort()]);
}

export const lacksPassword = ({ password, options }: Target): boolean =>
  password === '' && !('password_env' in options || 'password_file' in options);

/** A stored password goes only to where it went before, so that nobody can have it sent to a server of theirs. */
export function storedPasswordFor(target: Target, stored: Cluster): string {
  const same = stored.nodes.find((node) => loginOf(node.target) === loginOf(target));
  if (same) return same.target.password;
  throw new InputError(
    'A stored password is kept only for the same host, port and user. Give the password again.',
  );
}
