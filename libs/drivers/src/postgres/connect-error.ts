import { messageOf } from '@benchyard/text';
import pg from 'pg';
import { type ConnectCause, ConnectError, type Target } from '../contract.js';
import { networkError } from '../network-error.js';

/** PgBouncer gives every refusal the code of a protocol violation. */
const POOLER_REFUSALS: [RegExp, code: string][] = [
  [/authentication failed/, '28P01'],
  [/^no such database/, '3D000'],
  [/^no more connections allowed/, '53300'],
];

function explainRefusal(
  { code, message }: pg.DatabaseError,
  server: string,
  { user, database }: Target,
): [ConnectCause, string] {
  const meant = code === '08P01' ? POOLER_REFUSALS.find(([text]) => text.test(message))?.[1] : code;
  switch (meant) {
    case '28P01':
      return [
        'login',
        `${server} refused the password of user "${user}": check the user name and the password in the target or in PGPASSWORD.`,
      ];
    case '28000':
      return [
        'login',
        `${server} does not admit user "${user}" (${message}): check the user name, sslmode and the server's pg_hba.conf.`,
      ];
    case '3D000':
      return [
        'database',
        `${server} has no database "${database}": create it, or name another in the target.`,
      ];
    case '53300':
      return [
        'too-many-connections',
        `${server} has too few connections for this load (${message}): run fewer users, or raise max_connections or the limit named.`,
      ];
    case '57P03':
      return ['unavailable', `${server} is not taking connections (${message}): try again when it is up.`];
    default:
      return [
        'refused',
        `${server} refused the connection (${message}): check the target, and the server's log.`,
      ];
  }
}

export function toConnectError(error: unknown, target: Target): ConnectError {
  if (error instanceof ConnectError) return error;
  const server = `PostgreSQL at ${target.host}:${target.port}`;
  if (error instanceof pg.DatabaseError) return new ConnectError(...explainRefusal(error, server, target));
  const message = messageOf(error);
  if (message.includes('does not support SSL'))
    return new ConnectError(
      'tls',
      `${server} does not offer TLS: turn it on there, or set sslmode=prefer in the target.`,
    );
  const failure = message === 'timeout expired' ? { code: 'ETIMEDOUT' } : (error as NodeJS.ErrnoException);
  return (
    networkError(failure, server, target, 'sslrootcert') ??
    new ConnectError(
      'protocol',
      `Cannot log in to ${server} (${message}): check that the host and port are those of a PostgreSQL server.`,
    )
  );
}
