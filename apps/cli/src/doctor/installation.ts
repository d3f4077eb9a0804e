// Which checks an installation calls for. None starts a platform, or writes to a folder or a server.
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { Api } from '../platform/api.js';
import { folderOf, requireKnownFormat } from '../platform/data-folder.js';
import { newestHost } from '../platform/host-record.js';
import { type Platform, type PlatformFlags, takeLease } from '../platform/join.js';
import { examineClickHouse } from './clickhouse.js';
import type { Exam } from './exam.js';
import * as machine from './machine.js';
import { examineNats } from './nats.js';
import { examinePlatform } from './platform.js';
import { examineSecretKey, examineSettings } from './settings.js';

export type Kind = 'embedded' | 'client' | 'service' | 'agent';

type Flags = PlatformFlags & { spoolDir?: string };

const NO_KEY: [string, string] = [
  'BENCHYARD_SECRET_KEY is not set here, and a scheduler without it stores no password.',
  'Give every scheduler and capture service the same one: "openssl rand -hex 32".',
];
const LOST_KEY: [string, string] = [
  "The data folder's secret.key is missing, so its stored passwords cannot be read.",
  'Put the file back or set BENCHYARD_SECRET_KEY. Otherwise the next command makes a new key: add the profiles again.',
];

const serverRemedy = (variable: string): string =>
  `Check that the server runs, that this machine reaches it, and ${variable} with its certificates and login.`;

/** The platform of a command that is running on the data folder now. */
async function findHost(exam: Exam, folder: string): Promise<Platform | undefined> {
  const { record } = existsSync(folder) ? await newestHost(folder) : {};
  if (!record) return undefined;
  exam.secrets.push(record.key, record.proof);
  // Any other need would start the services, even in the middle of a restore.
  const host = await takeLease(folder, record, 'servers');
  exam.secrets.push(host?.api.token ?? '', host?.natsUrl ?? '', host?.clickhouseUrl ?? '');
  return host;
}

async function examineServers(exam: Exam, flags: Flags, folder: string, host?: Platform): Promise<boolean> {
  const [natsUrl, clickhouseUrl] = [
    flags.natsUrl || host?.natsUrl,
    flags.clickhouseUrl || host?.clickhouseUrl,
  ];
  const isAsked = Boolean(flags.url || host?.api.url);
  // With external servers too, a command that has used this folder hosts its own services.
  const expectsServices = isAsked || !existsSync(join(folder, 'host.log'));
  let isAgent = false;
  const noteAgent = (): void => {
    isAgent = true;
  };
  const ofPlatform = { hasNats: Boolean(natsUrl), expectsAgents: Boolean(flags.url) };
  await Promise.all([
    isAsked &&
      exam.attempt(
        'platform',
        'The platform',
        'Check that it runs, and BENCHYARD_URL, BENCHYARD_TOKEN and BENCHYARD_CA_FILE.',
        async () => examinePlatform(exam, host?.api ?? Api.remote(flags.url ?? '', flags.token), ofPlatform),
      ),
    natsUrl &&
      exam.attempt('nats', 'NATS', serverRemedy('NATS_URL'), () =>
        examineNats(exam, natsUrl, { expectsServices, wantsAgents: !isAsked }, noteAgent),
      ),
    clickhouseUrl &&
      exam.attempt('clickhouse', 'ClickHouse', serverRemedy('CLICKHOUSE_URL'), () =>
        examineClickHouse(exam, clickhouseUrl),
      ),
  ]);
  return isAgent;
}

function examineMachine(exam: Exam, flags: Flags, folder: string): Promise<unknown> {
  const check = (subject: string, remedy: string, examine: (exam: Exam) => Promise<unknown>): Promise<void> =>
    exam.attempt('machine', subject, remedy, () => examine(exam));
  // With NATS_URL alone this is most likely an agent's host, which needs no engine.
  const hasEngines = !flags.url && !flags.natsUrl;
  const { spoolDir } = flags;
  return Promise.all([
    check(
      'The data folder',
      'Set BENCHYARD_DATA to another folder, or upgrade Benchyard if that wrote it.',
      async () => {
        await machine.examineFolder(exam, 'The data folder', folder, 'BENCHYARD_DATA');
        await requireKnownFormat(dirname(folder));
      },
    ),
    spoolDir &&
      check('The spool folder', 'Set BENCHYARD_SPOOL_DIR to another.', () =>
        machine.examineFolder(exam, 'The spool folder', resolve(spoolDir), 'BENCHYARD_SPOOL_DIR'),
      ),
    check('The limit on open files', 'Check it with "ulimit -Hn".', machine.examineOpenFiles),
    check('ODBC', 'Check it with "odbcinst -j".', machine.examineOdbc),
    hasEngines &&
      check(
        'The embedded NATS server',
        'Put nats-server on the PATH, name it in BENCHYARD_NATS_SERVER, or set NATS_URL.',
        machine.examineNatsEngine,
      ),
    hasEngines &&
      !flags.clickhouseUrl &&
      check(
        'The embedded ClickHouse',
        'Install the optional package chdb, or set CLICKHOUSE_URL.',
        machine.examineClickHouseEngine,
      ),
  ]);
}

export async function examineInstallation(exam: Exam, flags: Flags): Promise<Kind> {
  const folder = folderOf(flags);
  const keyFile = join(folder, 'secret.key');
  // A file of these that cannot be read still says what kind of machine this is.
  const isUnreadable = Boolean(process.env.NATS_URL_FILE || process.env.CLICKHOUSE_URL_FILE);
  machine.examineNode(exam);
  await examineSettings(exam);
  if (isUnreadable) return 'service';
  let host: Platform | undefined;
  const ofMachine = flags.url && !flags.natsUrl ? undefined : examineMachine(exam, flags, folder);
  await exam.attempt(
    'platform',
    'The platform on the data folder',
    `Read ${join(folder, 'host.log')}, and end the process "benchyard host" if it is stuck.`,
    async () => {
      exam.secrets.push((await readFile(keyFile, 'utf8').catch(() => '')).trim());
      if (!flags.url) host = await findHost(exam, folder);
    },
  );
  const [isAgent] = await Promise.all([examineServers(exam, flags, folder, host), ofMachine]);
  // Leaving is not waited for: the last to leave would wait for the platform's end.
  void host?.leave();

  if (isAgent) return 'agent';
  if (flags.url && !flags.natsUrl) return 'client';
  const hasHosted = existsSync(join(folder, 'host.log'));
  if (hasHosted || !flags.natsUrl) {
    examineSecretKey(exam, existsSync(join(folder, 'nats')) && !existsSync(keyFile) ? LOST_KEY : undefined);
    if (!host && !flags.natsUrl)
      exam.add(
        'platform',
        'note',
        'No command is using the data folder, so its streams and tables were not checked.',
        'To check them, run doctor beside "benchyard up".',
      );
    return 'embedded';
  }
  examineSecretKey(exam, flags.clickhouseUrl ? NO_KEY : undefined);
  return flags.clickhouseUrl ? 'service' : 'agent';
}
