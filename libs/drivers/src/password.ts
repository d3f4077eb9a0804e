// Passwords that a target only points to, with `password_env` or `password_file`.
import { readFileSync, statSync } from 'node:fs';
import { resolve, sep } from 'node:path';
import { decodeText, messageOf } from '@benchyard/text';
import { ConnectError, type Target } from './contract.js';

/**
 * The variables, files and folders that targets may name. Without such a list, whoever submits a job could have any
 * secret of the agent's machine sent to a server of their own.
 */
export type AllowedPasswords = string[] | 'any';

const MAX_FILE_BYTES = 4096;

const refuse = (message: string): never => {
  throw new ConnectError('agent', message);
};

function fromFile(file: string, reader: string): string {
  try {
    const status = statSync(file);
    if (!status.isFile() || status.size > MAX_FILE_BYTES) throw new Error('it is not a file of at most 4 KB');
    // Editors and `echo` end the line.
    const password = decodeText(readFileSync(file)).text.replace(/[\r\n]\s*$/, '');
    if (/^.+$/.test(password)) return password;
    throw new Error(password === '' ? 'it is empty' : 'it has several lines');
  } catch (error) {
    return refuse(
      `The ${reader} cannot use the password file ${file} (${messageOf(error)}): put the password alone in it.`,
    );
  }
}

export function isAllowedSource(
  { variable, path = '' }: { variable?: string; path?: string },
  allowed: AllowedPasswords,
): boolean {
  const covers = (entry: string): boolean =>
    variable ? entry === variable : `${resolve(path)}${sep}`.startsWith(`${resolve(entry)}${sep}`);
  return allowed === 'any' || allowed.some(covers);
}

/** Undefined when the target points to none. `reader` is what a refusal calls this process. */
export function readPassword(
  { options }: Target,
  allowed: AllowedPasswords,
  reader = 'agent',
): string | undefined {
  const { password_env: variable, password_file: path } = options;
  const source = variable ?? (path && resolve(path));
  if (source === undefined) return undefined;
  if (!isAllowedSource({ variable, path }, allowed))
    refuse(`The ${reader} may not read a password from ${source}: start it with --allow-password ${source}.`);
  if (variable === undefined) return fromFile(source, reader);
  return (
    process.env[variable] ??
    refuse(
      `The variable ${variable} is not set on the ${reader}: set it to the password before the ${reader} starts.`,
    )
  );
}
