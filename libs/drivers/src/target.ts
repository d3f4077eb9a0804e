// Target URLs. They are not read with `URL`, which cuts a pasted password at its first `#`, `/` or `?`.
// No error here repeats the text, since any part of a malformed URL may be a password.
import { escapeScript } from '@benchyard/bfscript';
import { InputError } from '@benchyard/text';
import type { Target } from './contract.js';
import { driverFor } from './drivers.js';

export type Environment = Record<string, string | undefined>;

export class UnsetVariable extends InputError {}

const EXAMPLE = 'postgres://user:password@host:5432/database';
const SCHEME = /^([a-z][a-z0-9+]*):\/\/(.*)$/is;
const LOCATION = /^(\[[\w:.%]+\]|[^\s:/?#@,[\]]*)(?::(\d*))?(?:\/([^?]*))?(?:\?(.*))?$/s;
const VARIABLE = /\$(\$?)\{([A-Za-z_]\w*)\}/g;

/** A `%` that starts no valid escape was meant as itself. */
function unescapePart(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Where the login ends: at the last `@` that is not in an option's value, or -1. */
function loginEnd(rest: string): number {
  const options = /^(.*@)?[^\s:/?#@]*(:\d+)?(\/[^?@]*)?\?(?=\w+=)/s;
  const lastAt = rest.lastIndexOf('@');
  // In `…?user=me@corp` nothing that looks like a host and a port or path follows the `@`.
  const [beforeOptions] = /^[^\s:/?#@&=]*(:\d+)?[/?]|^[^\s:/?#@&=]+:\d+$/.test(rest.slice(lastAt + 1))
    ? []
    : (options.exec(rest) ?? []);
  return beforeOptions === undefined ? lastAt : beforeOptions.lastIndexOf('@');
}

export function parseTarget(url: string): Target {
  const [, scheme, rest] = SCHEME.exec(url.trim()) ?? [];
  if (scheme === undefined || rest === undefined)
    throw new InputError(`The target is not a URL. Write it as ${EXAMPLE}.`);
  const driver = driverFor(scheme.toLowerCase());
  const at = loginEnd(rest);
  const [, user = '', password = ''] = /^([^:]*):?(.*)$/s.exec(rest.slice(0, Math.max(at, 0))) ?? [];
  const [location, host = '', port = '', database = '', query = ''] = LOCATION.exec(rest.slice(at + 1)) ?? [];
  if (location === undefined)
    throw new InputError(`The target needs one host and a numeric port. Write it as ${EXAMPLE}.`);

  const options = Object.fromEntries(
    query
      .split('&')
      .filter(Boolean)
      .map((pair) => (/^([^=]*)=?(.*)$/s.exec(pair) as string[]).slice(1).map(unescapePart)),
  );
  const {
    host: hostOption,
    port: portOption,
    user: userOption,
    password: passwordOption,
    dbname,
    ...driverOptions
  } = options;
  const target: Target = {
    scheme: driver.schemes[0] as string,
    host: hostOption ?? unescapePart(host.replace(/^\[|\]$/g, '')),
    port: portOption ?? port,
    user: userOption ?? unescapePart(user),
    password: passwordOption ?? unescapePart(password),
    database: dbname ?? unescapePart(database),
    options: driverOptions,
  };
  checkTarget(target);
  return target;
}

function checkTarget(target: Target): void {
  if (
    target.port !== '' &&
    !(/^\d+$/.test(target.port) && Number(target.port) >= 1 && Number(target.port) <= 65_535)
  ) {
    throw new InputError("The target's port must be a number from 1 to 65535.");
  }
  driverFor(target.scheme).checkTarget(target);
}

/** The URL that `parseTarget` reads back. It holds the password only when asked to. */
export function formatTarget(target: Target, { withPassword = false } = {}): string {
  const encode = encodeURIComponent;
  const password = withPassword && target.password !== '' ? `:${encode(target.password)}` : '';
  const login =
    target.user !== '' || password !== ''
      ? `${encode(target.user).replace(/%(24|2C|20|22)/g, decodeURIComponent)}${password}@`
      : '';
  const host = /^[\w.]*:[\w:.%]*$/.test(target.host) ? `[${target.host}]` : encode(target.host);
  const options = Object.entries(target.options)
    .map(([name, value]) => `${name}=${encode(value)}`)
    .join('&');
  return `${target.scheme}://${login}${host}${target.port && `:${target.port}`}${target.database && `/${encode(target.database)}`}${options && `?${options}`}`;
}

/** Replaces `${NAME}`, and `$${NAME}` by `${NAME}`. `protect` is given each value and its place. */
export function expandEnvironment(
  text: string,
  environment: Environment,
  protect = (value: string, _offset: number): string => value,
): string {
  return text.replace(VARIABLE, (match, escaped: string, name: string, offset: number) => {
    if (escaped) return match.slice(1);
    const value = environment[name];
    if (value === undefined)
      throw new UnsetVariable(
        `The environment variable ${name} is not set. Set it, or write $\${${name}} for the text itself.`,
      );
    return protect(value, offset);
  });
}

/**
 * Reads a target as its submitter wrote it: `${NAME}` is taken literally, and the database's usual variables apply.
 * The user and the password come back as BFScript templates.
 */
export async function resolveTarget(written: string, environment: Environment): Promise<Target> {
  const [, , rest = ''] = SCHEME.exec(written) ?? [];
  const loginEndsAt =
    written.length - rest.length + loginEnd(rest.replace(VARIABLE, (match) => '0'.repeat(match.length)));
  const pathStartsAt = loginEndsAt + 1 + `${written}/`.slice(loginEndsAt + 1).search(/[/?]/);
  // A variable may stand for the whole URL or for `host:port`, and is then read as such.
  const isStructure = (offset: number): boolean =>
    rest === '' || (offset > loginEndsAt && offset < pathStartsAt);
  const isLogin = (offset: number): boolean =>
    offset < loginEndsAt || /[?&](user|password)=[^&]*$/.test(written.slice(0, offset));
  const target = parseTarget(
    expandEnvironment(written, environment, (value, offset) =>
      isStructure(offset) && !value.startsWith('/')
        ? value
        : encodeURIComponent(isLogin(offset) ? escapeScript(value) : value),
    ),
  );
  if (rest === '')
    Object.assign(target, { user: escapeScript(target.user), password: escapeScript(target.password) });
  const completed = await driverFor(target.scheme).completeTarget(target, environment);
  checkTarget(completed);
  return completed;
}
