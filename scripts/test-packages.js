// Installs the programs that the tests need, where apt and micromamba can. Otherwise the tests say what they skip.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** npm compiles against them. `--before-npm` installs only these, so that npm can run beside the rest. */
const ODBC_HEADERS = 'unixodbc-dev';

const PACKAGES = [
  // Only the binaries, so that no service is set up.
  'mariadb-server-core',
  'mariadb-client-core',
  ODBC_HEADERS,
  'odbc-postgresql',
  'odbc-mariadb',
  'libsqliteodbc',
  // Its traffic is captured and replayed.
  'sysbench',
  // It opens the console and the HTML report, with less CPU than the whole browser.
  'chromium-headless-shell',
  // They judge the SQL of the databases that do not run here.
  'sqlfluff',
  'libh2-java',
  ...(spawnSync('javac', ['-version']).status === 0 ? [] : ['default-jdk-headless']),
  ...(existsSync('/usr/lib/postgresql') ? [] : ['postgresql']),
];

const isInstalled = (name) =>
  spawnSync('dpkg-query', ['-Wf', '${db:Status-Status}', name], { encoding: 'utf8' }).stdout === 'installed';

function apt(...args) {
  const command = [
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
    '-o',
    'DPkg::Lock::Timeout=120',
    ...args,
  ];
  // sudo is used only where it asks for no password.
  const [program, ...rest] = process.getuid?.() === 0 ? command : ['sudo', '-n', ...command];
  return spawnSync(program, rest, { stdio: ['ignore', 'ignore', 2] }).status === 0;
}

function installWithApt(names) {
  const missing = names.filter((name) => !isInstalled(name));
  if (missing.length === 0) return;
  console.error(`Installing ${missing.join(', ')}...`);
  // A source that fails to update may not be the one needed.
  apt('update');
  if (!apt('install', '-y', '--no-install-recommends', ...missing))
    console.error('They could not be installed, so some tests will be skipped.');
}

/** Debian has no MySQL. It is fetched in the background, and this process ends when it is there. */
function startInstallingMysql() {
  const mysql = fileURLToPath(new URL('../node_modules/.cache/mysql', import.meta.url));
  if (existsSync(`${mysql}/bin/mysqld`) || spawnSync('micromamba', ['--version']).status !== 0) return;
  console.error('Installing MySQL...');
  const from = ['--override-channels', '-c', 'conda-forge', 'mysql-server=9'];
  spawn('micromamba', ['create', '-qy', '-p', mysql, ...from], { stdio: ['ignore', 'ignore', 2] });
}

if (process.argv.includes('--before-npm')) installWithApt([ODBC_HEADERS]);
else {
  startInstallingMysql();
  installWithApt(PACKAGES);
}
