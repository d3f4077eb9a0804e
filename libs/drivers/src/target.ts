// Target URLs. They are not read with `URL`, which cuts a pasted password at its first `#`, `/` or `?`.
// No error here repeats the text, since any part of a malformed URL may be a password.
import { isAbsolute } from 'node:path';
import { escapeScript } from '@benchyard/bfscript';
import { InputError } from '@benchyard/text';
import type { Driver, Environment, Target } from './contract.js';
import { driverFor, drivers } from './drivers.js';

export class UnsetVariable extends InputError {}

const EXAMPLE = 'postgres://user:password@host:5432/database';
const SCHEME = /^([a-z][a-z0-9+]*):\/\/(.*)$/is;
/** The host may be an IPv6 address in brackets, or an Oracle descriptor in parentheses. */
const LOCATION = /^(\[[\w:.%]+\]|\(.*\)(?=\?|$)|[^\s:/?#@,[\]]*)(?::(\d*))?(?:\/([^?]*))?(?:\?(.*))?$/s;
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
  const hostFollows = /^[^\s:/?#@&=]*(:\d+)?[/?]|^[^\s:/?#@&=]+:\d+$/.test(rest.slice(lastAt + 1));
  const [beforeOptions] =
    hostFollows && !/[?&]password(_file)?=[^&]*$/.test(rest.slice(0, lastAt))
      ? []
      : (options.exec(rest) ?? []);
  return beforeOptions === undefined ? lastAt : beforeOptions.lastIndexOf('@');
}

/** The driver of a target that is not a URL, and the text after its scheme. */
function notationOf(
  written: string,
): { notation: NonNullable<Driver['notation']>; text: string } | undefined {
  const [, scheme = '', text = ''] = /^\s*(\w+):(?:\/\/)?(.*)$/s.exec(written) ?? [];
  const { notation } = drivers.find(({ schemes }) => schemes.includes(scheme.toLowerCase())) ?? {};
  return notation && { notation, text };
}

export function parseTarget(written: string): Target {
  const own = notationOf(written);
  return checked(own ? own.notation.parse(own.text) : parseUrl(written));
}

function parseUrl(url: string): Target {
  const [, scheme, rest] = SCHEME.exec(url.trim()) ?? [];
  if (scheme === undefined || rest === undefined)
    throw new InputError(`The target is not a URL. Write it as ${EXAMPLE}.`);
  const driver = driverFor(scheme.toLowerCase());
  const at = loginEnd(rest);
  const [, user = '', password = ''] = /^([^:]*):?(.*)$/s.exec(rest.slice(0, Math.max(at, 0))) ?? [];
  const [location, host = '', port = '', database = '', query = ''] = LOCATION.exec(rest.slice(at + 1)) ?? [];
  if (location === undefined)
    throw new InputError(`The target needs one host and a numeric port. Write it as ${EXAMPLE}.`);
  // Other tools' ways to write a login, whose password would be shown and stored as a name.
  if (/[/?;]/.test(user.replace(/\(.*\)/s, '')) || /^[^(]*[;=]/.test(host) || /;.*=/s.test(database))
    throw new InputError(
      `The target has a sign such as / or ; where a name should be. Write it as ${scheme}://user:password@host:port/database?option=value.`,
    );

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
  return {
    scheme: driver.schemes[0] as string,
    host: hostOption ?? unescapePart(host.replace(/^\[|\]$/g, '')),
    port: portOption ?? port,
    user: userOption ?? unescapePart(user),
    password: passwordOption ?? unescapePart(password),
    database: dbname ?? unescapePart(database),
    options: driverOptions,
  };
}

function checked(target: Target): Target {
  if (
    target.port !== '' &&
    !(/^\d+$/.test(target.port) && Number(target.port) >= 1 && Number(target.port) <= 65_535)
  ) {
    throw new InputError("The target's port must be a number from 1 to 65535.");
  }
  const { password_env: variable, password_file: file, ...options } = target.options;
  if (variable !== undefined && !/^[A-Za-z_]\w*$/.test(variable))
    throw new InputError("The target's password_env must be the name of an environment variable, without $.");
  if (file !== undefined && !isAbsolute(file))
    throw new InputError(
      "The target's password_file must be a whole path on the agent, such as /run/secrets/db.",
    );
  if ([variable, file, target.password || undefined].filter((source) => source !== undefined).length > 1)
    throw new InputError('The target takes only one of a password, password_env and password_file.');
  driverFor(target.scheme).checkTarget({ ...target, options });
  return target;
}

/** The URL that `parseTarget` reads back. It holds the password only when asked to. */
export function formatTarget(target: Target, { withPassword = false } = {}): string {
  const { notation } = driverFor(target.scheme);
  if (notation)
    return `${target.scheme}:${notation.format(withPassword ? target : { ...target, password: '' })}`;
  const encode = encodeURIComponent;
  const password = withPassword && target.password !== '' ? `:${encode(target.password)}` : '';
  const login =
    target.user !== '' || password !== ''
      ? `${encode(target.user).replace(/%(24|2C|20|22)/g, decodeURIComponent)}${password}@`
      : '';
  const host = /^[\w.]*:[\w:.%]*$/.test(target.host)
    ? `[${target.host}]`
    : encode(target.host).replace(/%(5C|3D)/g, decodeURIComponent);
  const options = Object.entries(target.options)
    .map(([name, value]) => `${name}=${encode(value).replaceAll('%2F', '/')}`)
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

const escapeLogin = (target: Target): Target => ({
  ...target,
  user: escapeScript(target.user),
  password: escapeScript(target.password),
});

/** Variables are hidden from the parser behind stand-ins, so that no sign in a value can be taken for syntax. */
function expandInNotation(
  notation: NonNullable<Driver['notation']>,
  text: string,
  environment: Environment,
): Target {
  const values: string[] = [];
  const masked = expandEnvironment(text, environment, (value) => `\ue000${values.push(value) - 1}\ue001`);
  const fill = (part: string, protect = (value: string): string => value): string =>
    part.replace(/\ue000(\d+)\ue001/g, (_, index) => protect(values[index] as string));
  if (/^\s*\ue000\d+\ue001\s*$/.test(masked)) return escapeLogin(notation.parse(fill(masked)));
  const { scheme, host, port, database, user, password, options } = notation.parse(masked);
  return {
    scheme,
    host: fill(host),
    port: fill(port),
    database: fill(database),
    user: fill(user, escapeScript),
    password: fill(password, escapeScript),
    options: Object.fromEntries(Object.entries(options).map(([name, value]) => [name, fill(value)])),
  };
}

function expandInUrl(written: string, environment: Environment): Target {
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
  return rest === '' ? escapeLogin(target) : target;
}

/** Fills in `${NAME}` and nothing else, so it takes no user or password file from this machine. */
export function expandTarget(written: string, environment: Environment): Target {
  const own = notationOf(written);
  return own
    ? checked(expandInNotation(own.notation, own.text, environment))
    : expandInUrl(written, environment);
}

/**
 * Reads a target as its submitter wrote it: `${NAME}` is taken literally, and the database's usual variables apply.
 * The user and the password come back as BFScript templates.
 */
export async function resolveTarget(written: string, environment: Environment): Promise<Target> {
  const target = expandTarget(written, environment);
  const completed = await driverFor(target.scheme).completeTarget(target, environment);
  const isOnAgent = 'password_env' in target.options || 'password_file' in target.options;
  return checked(isOnAgent ? { ...completed, password: '' } : completed);
}
