// Installs the programs that the tests need, where apt and micromamba can. Otherwise the tests say what they skip.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync } from 'node:fs';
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
  // Agents get hosts of their own, with clocks that are wrong.
  'iproute2',
  'faketime',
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

const cached = (name) => fileURLToPath(new URL(`../node_modules/.cache/${name}`, import.meta.url));

/** For what Debian lacks. It is fetched in the background, and this process ends when it is there. */
function startInstallingFromConda(folder, program, ...names) {
  if (existsSync(cached(`${folder}/bin/${program}`)) || spawnSync('micromamba', ['--version']).status !== 0)
    return;
  console.error(`Installing ${names.join(', ')}...`);
  const from = ['--override-channels', '-c', 'conda-forge', ...names];
  return spawn('micromamba', ['create', '-qy', '-p', cached(folder), ...from], {
    stdio: ['ignore', 'ignore', 2],
  });
}

/** They check deploy/. Installed, they would start servers on well-known ports, so they are only unpacked. */
function unpackServers() {
  const cwd = cached('unpacked');
  if (existsSync(`${cwd}/usr/sbin/nginx`)) return;
  mkdirSync(cwd, { recursive: true });
  const script =
    'apt-get -qq download nginx prometheus && for deb in *.deb; do dpkg -x "$deb" . && rm "$deb"; done';
  spawnSync('sh', ['-c', script], { cwd, stdio: 'ignore' });
}

if (process.argv.includes('--before-npm')) installWithApt([ODBC_HEADERS]);
else {
  const mysql = startInstallingFromConda('mysql', 'mysqld', 'mysql-server=9');
  installWithApt(PACKAGES);
  unpackServers();
  // Two would wait for each other's lock on the package cache.
  if (mysql) await once(mysql, 'exit');
  startInstallingFromConda('validators', 'helm', 'kubernetes-helm');
}
