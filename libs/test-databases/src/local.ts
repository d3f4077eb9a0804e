// Servers on this machine, as scripts/test-packages.js installs them.
import { existsSync } from 'node:fs';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Engine, freePort, generatePassword, launch, startPostgres } from '@benchyard/embedded';
import type { OwnServer, Server, ServerOptions } from './database.js';
import { prepareMysql, preparePostgres } from './templates.js';

const CONDA_MYSQL = fileURLToPath(new URL('../../../node_modules/.cache/mysql/bin', import.meta.url));

const RUN = '--no-defaults --datadir="$PWD/data" --socket="$PWD/socket" --init-file="$PWD/init.sql" "$@"';

const FLAVOURS = {
  mariadb: {
    path: `${process.env.PATH}:/usr/sbin`,
    program: 'mariadbd',
    initialise: `mariadb-install-db --no-defaults --datadir="$PWD/data" --skip-test-db --skip-name-resolve --force \
      --innodb-log-file-size=64M`,
    settings: { innodb_log_file_size: '64M' },
  },
  // A mysqld on the PATH may be MariaDB's.
  mysql: {
    path: CONDA_MYSQL,
    program: 'mysqld',
    initialise:
      'mysqld --no-defaults --initialize-insecure --datadir="$PWD/data" --innodb-flush-method=nosync',
    settings: { mysqlx: 'off', sync_binlog: 0 },
  },
};

const THRIFTY_INNODB = {
  innodb_doublewrite: 0,
  innodb_flush_method: 'nosync',
  innodb_buffer_pool_size: '512M',
};

/** They save the CPU that a server spends on outlasting a crash, and on hurrying a query. */
export const THRIFTY: Partial<Record<Server, ServerOptions['settings']>> = {
  postgres: {
    wal_level: 'minimal',
    max_wal_senders: 0,
    full_page_writes: 'off',
    jit: 'off',
    max_parallel_workers_per_gather: 0,
    max_parallel_maintenance_workers: 0,
  },
  mariadb: THRIFTY_INNODB,
  mysql: THRIFTY_INNODB,
};

function findProgram(flavour: keyof typeof FLAVOURS): string | undefined {
  const { path, program } = FLAVOURS[flavour];
  return path
    .split(':')
    .map((folder) => join(folder, program))
    .find(existsSync);
}

async function restartable(folder: string, start: () => Promise<Engine>): Promise<OwnServer> {
  let engine = await start();
  return {
    url: engine.url,
    async restart(meanwhile) {
      await engine.stop();
      await meanwhile?.();
      engine = await start();
    },
    async stop() {
      await engine.stop();
      await rm(folder, { recursive: true, force: true });
    },
  };
}

async function postgres({ settings, tls }: ServerOptions): Promise<OwnServer> {
  const keep = await preparePostgres();
  const all = { fsync: 'off', port: await freePort(), ...settings };
  return restartable(keep.folder, () => startPostgres({ settings: all, tls, keep }));
}

async function mysqlFamily(
  flavour: keyof typeof FLAVOURS,
  { settings, tls }: ServerOptions,
): Promise<OwnServer> {
  const { path, program, initialise, settings: own } = FLAVOURS[flavour];
  const folder = await mkdtemp(join(tmpdir(), `benchyard-${flavour}-`));
  // A server that starts deletes the temporary tables that it finds, also another's.
  const env = { PATH: `${path}:/usr/bin:/bin`, TMPDIR: folder };
  await prepareMysql(folder, findProgram(flavour) as string, initialise, env);
  const [password, port] = [generatePassword(), await freePort()];
  const files = {
    'init.sql': `CREATE DATABASE IF NOT EXISTS benchyard CHARACTER SET utf8mb4;
      CREATE USER IF NOT EXISTS benchyard IDENTIFIED BY '${password}';
      GRANT ALL ON *.* TO benchyard WITH GRANT OPTION;\n`,
    ...(tls && { 'server.crt': tls.cert, 'server.key': tls.key }),
  };
  for (const [name, content] of Object.entries(files))
    await writeFile(join(folder, name), content, { mode: 0o600 });
  const all = {
    port,
    bind_address: '127.0.0.1',
    skip_name_resolve: 'on',
    max_allowed_packet: '64M',
    innodb_flush_log_at_trx_commit: 2,
    ...(process.getuid?.() === 0 && { user: 'root' }),
    ...(tls && { ssl_cert: join(folder, 'server.crt'), ssl_key: join(folder, 'server.key') }),
    ...own,
    ...settings,
  };
  const flags = Object.entries(all).map(([name, value]) => `--${name}=${value}`);
  return restartable(folder, () =>
    launch({
      name: program,
      command: '/bin/sh',
      args: ['-c', `exec ${program} ${RUN}`, `benchyard-${flavour}`, ...flags],
      cwd: folder,
      env,
      stopSignal: 'TERM',
      findUrl: (output) =>
        output.includes('ready for connections')
          ? `${flavour}://benchyard:${password}@127.0.0.1:${port}/benchyard`
          : undefined,
    }),
  );
}

export function localStarter(server: Server): ((options: ServerOptions) => Promise<OwnServer>) | undefined {
  if (server === 'postgres') return postgres;
  if (server !== 'mariadb' && server !== 'mysql') return undefined;
  return findProgram(server) ? (options) => mysqlFamily(server, options) : undefined;
}
