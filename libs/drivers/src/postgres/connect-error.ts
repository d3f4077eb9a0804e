import { messageOf } from '@benchyard/text';
import pg from 'pg';
import { ConnectError, type Target } from '../contract.js';

function explainRefusal(
  { code, message }: pg.DatabaseError,
  server: string,
  { user, database }: Target,
): string {
  switch (code) {
    case '28P01':
      return `${server} refused the password of user "${user}": check the user name and the password in the target or in PGPASSWORD.`;
    case '28000':
      return `${server} does not admit user "${user}" (${message}): check the user name, sslmode and the server's pg_hba.conf.`;
    case '3D000':
      return `${server} has no database "${database}": create it, or name another in the target.`;
    case '53300':
      return `${server} has too few connections for this load (${message}): run fewer users, or raise max_connections or the limit named.`;
    case '57P03':
      return `${server} is not taking connections (${message}): try again when it is up.`;
    default:
      return `${server} refused the connection (${message}): check the target, and the server's log.`;
  }
}

function explainFailure(error: NodeJS.ErrnoException, server: string, target: Target): string {
  const message = messageOf(error);
  const code = error.code ?? '';
  if (code === 'ENOTFOUND' || code === 'EAI_AGAIN')
    return `The host name "${target.host}" is not known: check its spelling in the target.`;
  if (code === 'ECONNREFUSED' || code === 'ENOENT') {
    return `Cannot connect to ${server}, because nothing listens there: check the host and port, and that the server is running.`;
  }
  if (code === 'EMFILE')
    return 'The agent has no file descriptor left for a connection: raise "ulimit -n", or use more agents.';
  if (message === 'timeout expired' || /^E(TIMEDOUT|HOSTUNREACH|NETUNREACH)$/.test(code)) {
    return `${server} did not answer in time: check the host, the port and any firewall, or raise connect_timeout in the target.`;
  }
  if (message.includes('does not support SSL'))
    return `${server} does not offer TLS: turn it on there, or set sslmode=prefer in the target.`;
  if (/CERT|SIGNATURE/.test(code)) {
    return `The certificate of ${server} is not trusted (${message}): give its authority in sslrootcert and use the host name that it was made for.`;
  }
  return `Cannot log in to ${server} (${message}): check that the host and port are those of a PostgreSQL server.`;
}

export function toConnectError(error: unknown, target: Target): ConnectError {
  if (error instanceof ConnectError) return error;
  const server = `PostgreSQL at ${target.host}:${target.port}`;
  if (error instanceof pg.DatabaseError) return new ConnectError(explainRefusal(error, server, target), true);
  return new ConnectError(explainFailure(error as NodeJS.ErrnoException, server, target), false);
}
