// Gives a test its database: a URL from the environment, else a container where Docker runs, else a local server.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { dockerRuns, startContainer } from './containers.js';
import type { OwnServer, Server, ServerOptions, TestDatabase } from './database.js';
import { useGiven, variableOf } from './given.js';
import { localStarter, THRIFTY } from './local.js';
import { hasOdbcDriver, ODBC_DRIVERS, throughOdbc } from './odbc.js';

export type { OwnServer, TestDatabase };
export { dockerRuns, THRIFTY, throughOdbc };

type OdbcDriver = keyof typeof ODBC_DRIVERS;
type LocalServer = 'postgres' | 'mariadb' | 'mysql';
export type Kind = Server | `odbc-${OdbcDriver}`;

/** Their images are large, so they run only where BENCHYARD_TEST_CONTAINERS names them. */
const ON_REQUEST: Kind[] = ['mysql', 'sqlserver', 'oracle'];

const isRequested = (kind: Kind): boolean =>
  (process.env.BENCHYARD_TEST_CONTAINERS ?? '').split(',').includes(kind);

async function sqliteFile(): Promise<TestDatabase> {
  const folder = await mkdtemp(join(tmpdir(), 'benchyard-sqlite-'));
  return {
    url: `odbc:Driver={${ODBC_DRIVERS.sqlite}};Database=${join(folder, 'test.db')}`,
    stop: () => rm(folder, { recursive: true }),
  };
}

function odbcSource(driver: OdbcDriver): (() => Promise<TestDatabase>) | undefined {
  if (!hasOdbcDriver(driver)) return undefined;
  if (driver === 'sqlite') return sqliteFile;
  const start = sourceOf(driver);
  return (
    start && (() => start().then((database) => ({ ...database, url: throughOdbc(driver, database.url) })))
  );
}

function sourceOf(kind: Kind): (() => Promise<TestDatabase>) | undefined {
  if (kind.startsWith('odbc-')) return odbcSource(kind.slice('odbc-'.length) as OdbcDriver);
  const server = kind as Server;
  const given = process.env[variableOf(server)];
  if (given) return () => useGiven(server, given);
  if ((!ON_REQUEST.includes(server) || isRequested(server)) && dockerRuns())
    return () => startContainer(server);
  const startLocal = localStarter(server);
  return startLocal && (() => startLocal({ settings: THRIFTY[server] }));
}

function announce(isThere: boolean, kind: Kind, remedy: string): boolean {
  if (isThere) return true;
  const message = `SKIPPED: the tests on ${kind}. ${remedy}`;
  if (isRequested(kind) || (process.env.CI && !ON_REQUEST.includes(kind))) throw new Error(message);
  process.stderr.write(`${message}\n`);
  return false;
}

const INSTALL = 'Install the packages that scripts/test-packages.js lists.';

/** Announces a database that cannot be had. In CI that is a failure, except for those that run on request. */
export function canProvide(kind: Kind): boolean {
  const remedy = ON_REQUEST.includes(kind)
    ? `Set ${variableOf(kind as Server)}, or BENCHYARD_TEST_CONTAINERS=${kind} where Docker runs${kind === 'mysql' ? ', or install micromamba' : ''}.`
    : INSTALL;
  return announce(sourceOf(kind) !== undefined, kind, remedy);
}

export function provide(kind: Kind): Promise<TestDatabase> {
  return sourceOf(kind)?.() ?? Promise.reject(new Error(`There is no ${kind} to test on.`));
}

/** As `canProvide`, for `provideOwn`. */
export function canProvideOwn(server: LocalServer): boolean {
  return announce(localStarter(server) !== undefined, server, INSTALL);
}

/** For a test that configures or restarts its server, which is therefore always a local one. */
export function provideOwn(server: LocalServer, options: ServerOptions = {}): Promise<OwnServer> {
  return (
    localStarter(server)?.(options) ?? Promise.reject(new Error(`${server} is not installed. ${INSTALL}`))
  );
}
