// Certificates and credentials. A flag is put into the environment, where every process and thread that connects reads it.
import { type Environment, type SecretSetting, secretSetting } from '@benchyard/text/settings';
import { type Command, Option } from 'commander';

const OF_SERVERS = {
  NATS_URL_FILE: 'holds NATS_URL',
  NATS_CA_FILE: "the authorities that NATS's certificate may be from",
  NATS_CERT_FILE: 'a client certificate for NATS',
  NATS_KEY_FILE: 'its private key',
  NATS_USER: 'the user on NATS',
  NATS_PASSWORD_FILE: 'holds NATS_PASSWORD',
  NATS_TOKEN_FILE: 'holds NATS_TOKEN',
  NATS_NKEY_FILE: "holds NATS_NKEY, the seed of a user's nkey",
  NATS_CREDS_FILE: "a user's JWT and seed",
  CLICKHOUSE_URL_FILE: 'holds CLICKHOUSE_URL',
  CLICKHOUSE_CA_FILE: "the authorities that ClickHouse's certificate may be from",
  CLICKHOUSE_CERT_FILE: 'a client certificate for ClickHouse',
  CLICKHOUSE_KEY_FILE: 'its private key',
  CLICKHOUSE_USER: 'the user on ClickHouse',
  CLICKHOUSE_PASSWORD_FILE: 'holds CLICKHOUSE_PASSWORD',
  BENCHYARD_TOKEN_FILE: 'holds BENCHYARD_TOKEN',
  BENCHYARD_SECRET_KEY_FILE: 'holds BENCHYARD_SECRET_KEY',
};

const OF_CLIENT = { BENCHYARD_CA_FILE: "the authorities that the platform's certificate may be from" };

const OF_DOOR = {
  BENCHYARD_TLS_CERT_FILE: 'serve HTTPS with this certificate, and with its renewals',
  BENCHYARD_TLS_KEY_FILE: 'its private key',
  BENCHYARD_READ_TOKEN_FILE: 'holds BENCHYARD_READ_TOKEN',
  BENCHYARD_SMTP_URL_FILE: 'holds BENCHYARD_SMTP_URL',
};

/** These have a flag of their own, by which commands are given them. */
const FLAGS = { NATS_URL: 'natsUrl', CLICKHOUSE_URL: 'clickhouseUrl', BENCHYARD_TOKEN: 'token' };

/** A server's password stays in its file, and is read when connecting. */
const READ_AT_START: SecretSetting[] = [
  'NATS_URL',
  'CLICKHOUSE_URL',
  'BENCHYARD_TOKEN',
  'BENCHYARD_READ_TOKEN',
  'BENCHYARD_SECRET_KEY',
  'BENCHYARD_SMTP_URL',
];

/** On any other command they would bury its own flags. */
const LISTED_BY = ['serve', 'up', 'doctor'];

function add(command: Command, settings: Record<string, string>): Command {
  for (const [variable, description] of Object.entries(settings)) {
    const flag = variable.replace('BENCHYARD_', '').replaceAll('_', '-').toLowerCase();
    command.addOption(
      new Option(`--${flag} <${variable.endsWith('_FILE') ? 'file' : 'name'}>`, description)
        .env(variable)
        .helpGroup('Certificates and credentials:')
        .hideHelp(!LISTED_BY.includes(command.name())),
    );
  }
  return command;
}

/** The variables that flags have replaced. They are still secrets. */
export const overruled: Environment = {};

/** A flag takes the place of the variable and of its twin, with or without `_FILE`. */
function exportFlags(command: Command): void {
  const given = command.options.filter(
    (option) =>
      command.getOptionValueSource(option.attributeName()) === 'cli' &&
      [FLAGS, OF_SERVERS, OF_CLIENT, OF_DOOR].some((settings) => (option.envVar ?? '') in settings),
  );
  for (const { envVar = '' } of given) {
    const plain = envVar.replace(/_FILE$/, '');
    for (const name of [plain, `${plain}_FILE`]) {
      if (process.env[name]) overruled[name] = process.env[name];
      delete process.env[name];
    }
  }
  for (const option of given)
    process.env[option.envVar as string] = command.getOptionValue(option.attributeName());
}

/** Returns a mistake for each file that cannot be used. */
function settleSettings(command: Command): Error[] {
  exportFlags(command);
  return READ_AT_START.flatMap((name) => {
    if (!process.env[`${name}_FILE`]) return [];
    try {
      process.env[name] = secretSetting(name);
      delete process.env[`${name}_FILE`];
      if (name in FLAGS) command.setOptionValue(FLAGS[name as keyof typeof FLAGS], process.env[name]);
      return [];
    } catch (error) {
      return [error as Error];
    }
  });
}

export function withCredentials(command: Command): Command {
  return add(command, OF_SERVERS).hook('preAction', (_own, called) => {
    const [mistake] = settleSettings(called);
    // To doctor, a mistake is a finding.
    if (mistake && called.name() !== 'doctor') throw mistake;
  });
}

export const withClientCredentials = (command: Command): Command => add(command, OF_CLIENT);
export const withDoorCredentials = (command: Command): Command => add(command, OF_DOOR);
