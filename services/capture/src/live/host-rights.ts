// A target can name secrets and files of the machine that connects, which the caller may have no right to.
// This is stricter than the scheduler's rule for agents, since capture connects from the platform's own host.
import { HttpError, type Rights, requireAllowed } from '@benchyard/bus';
import { isAllowedSource, type Target } from '@benchyard/drivers';

const VARIABLE_OPTIONS = ['password_env', 'wallet_password_env'];
// biome-ignore format: a list
const PATH_OPTIONS = [
  'password_file', 'sslrootcert', 'sslcert', 'sslkey', 'ssl_ca', 'ssl_cert', 'ssl_key', 'server_public_key',
  'wallet_location', 'config_dir',
];

export function requireHostRights({ scheme, options }: Target, { allows, allowPasswords }: Rights): void {
  // A connection string chooses the library to load, and the files that it opens.
  if (scheme === 'odbc' && !allows.programs)
    throw new HttpError(
      403,
      "Reading a server through ODBC is off on this platform, because its driver runs with the host's rights. The operator can turn it on with --allow-programs.",
    );
  if (allowPasswords === 'any') return;
  for (const [option, value] of Object.entries(options)) {
    const isPath = PATH_OPTIONS.includes(option) && !(option === 'sslrootcert' && value === 'system');
    if (!isPath && !VARIABLE_OPTIONS.includes(option)) continue;
    requireAllowed(allows, 'secretReferences');
    if (!isAllowedSource(isPath ? { path: value } : { variable: value }, allowPasswords))
      throw new HttpError(
        403,
        `This platform may not read the target's ${option}. The operator can allow it with --allow-password ${value}.`,
      );
  }
}
