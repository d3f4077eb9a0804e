// The platform's settings that are secrets or name files. They are read from the environment where they are used,
// so they reach every child process and thread, and no command line.
import { readFileSync, statSync } from 'node:fs';
import { decodeText } from './decode.js';
import { InputError, messageOf } from './errors.js';

export type Environment = Record<string, string | undefined>;

/** Each can also come from the file that `NAME_FILE` names. */
export const SECRET_SETTINGS = [
  'NATS_URL',
  'NATS_PASSWORD',
  'NATS_TOKEN',
  'NATS_NKEY',
  'CLICKHOUSE_URL',
  'CLICKHOUSE_PASSWORD',
  'BENCHYARD_TOKEN',
  'BENCHYARD_READ_TOKEN',
  'BENCHYARD_SECRET_KEY',
  'BENCHYARD_SMTP_URL',
] as const;

export type SecretSetting = (typeof SECRET_SETTINGS)[number];

/** The other files that hold a secret. */
export const KEY_FILES = [
  'NATS_CREDS_FILE',
  'NATS_KEY_FILE',
  'CLICKHOUSE_KEY_FILE',
  'BENCHYARD_TLS_KEY_FILE',
];

const WITHHELD = new Set([
  ...SECRET_SETTINGS.flatMap((name) => [name, `${name}_FILE`]),
  ...KEY_FILES,
  ...['NATS', 'CLICKHOUSE'].flatMap((server) => [
    `${server}_USER`,
    `${server}_CA_FILE`,
    `${server}_CERT_FILE`,
  ]),
  'BENCHYARD_TLS_CERT_FILE',
]);

/** A bundle of every public authority has a quarter of this. */
const MAX_FILE_BYTES = 1_000_000;

const FILE_ERRORS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'this user may not read it',
};

/** For a process that is not Benchyard's own. */
export function withoutPlatformSettings(environment: Environment): Environment {
  return Object.fromEntries(Object.entries(environment).filter(([name]) => !WITHHELD.has(name)));
}

export function unusableFile(variable: string, path: string, reason: string): InputError {
  // A secret may have been put where the name of its file belongs.
  const shown = /^\.{0,2}\/[\p{L}\d ./_@-]+$/u.test(path) ? `, ${path},` : '';
  return new InputError(`The file of ${variable}${shown} cannot be used: ${reason}.`);
}

export function readSettingFile(variable: string, path: string): string {
  try {
    const status = statSync(path);
    // A pipe could be read only once, and by one process.
    if (!status.isFile()) throw new Error('it is not an ordinary file');
    if (status.size > MAX_FILE_BYTES) throw new Error('it is larger than 1 MB');
    const { text } = decodeText(readFileSync(path));
    if (text.trim() === '') throw new Error('it is empty');
    return text;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const reason = error instanceof InputError ? 'it is not text' : messageOf(error);
    throw unusableFile(variable, path, code ? (FILE_ERRORS[code] ?? code) : reason);
  }
}

/** Undefined when neither `NAME` nor `NAME_FILE` is set. */
export function secretSetting(
  name: SecretSetting,
  environment: Environment = process.env,
): string | undefined {
  const variable = `${name}_FILE`;
  const [value, path] = [environment[name], environment[variable]];
  if (!path) return value || undefined;
  if (value) throw new InputError(`Both ${name} and ${variable} are set: unset one.`);
  // Editors end the line, and Windows's `echo secret > file` adds a space too.
  const text = readSettingFile(variable, path).trimEnd();
  if (text.includes('\n')) throw unusableFile(variable, path, 'it has several lines');
  return text;
}

/** A server's settings belong to its URL. Without one the embedded engine is used, which has its own. */
export function settingsFor(server: 'NATS' | 'CLICKHOUSE'): Environment {
  return process.env[`${server}_URL`] ? process.env : {};
}
