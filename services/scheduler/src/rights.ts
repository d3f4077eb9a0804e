// What a caller may have an agent do with its host's rights. Each agent also keeps to its own settings.
import { HttpError, type Rights, requireAllowed } from '@benchyard/bus';
import { type Cluster, formatTarget, isAllowedSource } from '@benchyard/drivers';
import { type Job, runsPrograms } from '@benchyard/jobfile';

/** The driver manager loads any library that is named by its path. In braces, a name may hold a semicolon. */
const ODBC_LIBRARY = /[:;]\s*(filedsn\s*=|driver\s*=(\s*\{([^}]|\}\})*|[^;]*)[\\/])/i;

export function requireRightsFor({ allows, allowPasswords }: Rights, { nodes }: Cluster, job?: Job): void {
  if (job && runsPrograms(job)) requireAllowed(allows, 'programs');
  for (const { target } of nodes) {
    if (target.scheme === 'odbc' && !allows.programs && ODBC_LIBRARY.test(formatTarget(target)))
      throw new HttpError(
        403,
        'An ODBC driver that is named by a path is a program, and programs are off on this platform. Name an installed driver or a DSN.',
      );
    const { password_env, password_file, wallet_password_env } = target.options;
    for (const source of [
      { variable: password_env },
      { path: password_file },
      { variable: wallet_password_env },
    ]) {
      const name = source.variable ?? source.path;
      if (name === undefined) continue;
      requireAllowed(allows, 'secretReferences');
      if (!isAllowedSource(source, allowPasswords))
        throw new HttpError(
          403,
          `This platform reads no password from ${name}. The operator can allow it with --allow-password ${name}.`,
        );
    }
  }
}
