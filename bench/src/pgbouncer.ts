// A throwaway PgBouncer in transaction mode, in front of a throwaway PostgreSQL.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { chown, writeFile } from 'node:fs/promises';
import { delimiter, join } from 'node:path';
import { parseTarget } from '@benchyard/drivers';
import { type Engine, freePort, launch, makeServerFolder, serverOwner } from '@benchyard/embedded';
import { connectAdmin } from './bench.js';

/** For its server connections and logs, and for the agent's own files. */
const SPARE_FILES = 200;

/** Debian puts it in a folder that is not on an ordinary user's PATH. */
function findPgBouncer(): string {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const found = folders.map((folder) => join(folder, 'pgbouncer')).find(existsSync);
  if (found) return found;
  throw new Error('This benchmark needs pgbouncer. On Debian it comes with: apt-get install pgbouncer');
}

/** Node has raised its limit to the hard one, and its children inherit that. */
function requireOpenFiles(needed: number): void {
  const limit = Number(execFileSync('/bin/sh', ['-c', 'ulimit -n'], { encoding: 'utf8' }));
  if (limit < needed)
    throw new Error(`This benchmark needs ${needed} open files, and "ulimit -Hn" allows ${limit}.`);
}

export async function startPgBouncer(serverUrl: string, clients: number): Promise<Engine> {
  const command = findPgBouncer();
  requireOpenFiles(clients + SPARE_FILES);
  const { host, port: serverPort, user, password, database } = parseTarget(serverUrl);
  const admin = await connectAdmin(serverUrl);
  const [secret] = await admin
    .query('SELECT rolpassword FROM pg_authid WHERE rolname = current_user')
    .finally(() => admin.close());
  const port = await freePort();
  const files = {
    'users.txt': `"${user}" "${secret?.[0]}"\n`,
    'pgbouncer.ini': `[databases]
${database} = host=${host} port=${serverPort}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = users.txt
stats_users = ${user}
pool_mode = transaction
default_pool_size = 16
max_client_conn = ${clients + SPARE_FILES}
log_connections = 0
log_disconnections = 0
`,
  };
  const folder = await makeServerFolder();
  for (const [name, text] of Object.entries(files))
    await writeFile(join(folder, name), text, { mode: 0o600 });
  // Like PostgreSQL, it refuses to run as root.
  if (serverOwner)
    for (const name of ['.', ...Object.keys(files)])
      await chown(join(folder, name), serverOwner.uid, serverOwner.gid);
  return launch({
    name: 'PgBouncer',
    command,
    args: ['pgbouncer.ini'],
    ...serverOwner,
    cwd: folder,
    env: { PATH: process.env.PATH },
    stopSignal: 'TERM',
    scratchFolder: folder,
    findUrl: (output) =>
      output.includes('process up')
        ? `postgres://${user}:${password}@127.0.0.1:${port}/${database}`
        : undefined,
  });
}
