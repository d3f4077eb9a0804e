// How a connection proves who it is to NATS, and checks who the server is.
import { checkServerIdentity, type PeerCertificate } from 'node:tls';
import { InputError } from '@benchyard/text';
import { readTls, renewed } from '@benchyard/text/certificates';
import { type Environment, readSettingFile, secretSetting, unusableFile } from '@benchyard/text/settings';
import {
  type Authenticator,
  credsAuthenticator,
  nkeyAuthenticator,
  type TlsOptions,
} from '@nats-io/transport-node';
import { hostOf } from './handshake.js';

/** What stands before the host in NATS_URL. A name alone is a token, unless a password is set apart. */
export interface UrlLogin {
  name: string;
  password: string;
}

function once(what: string, variable: string, inUrl: string, apart: string | undefined): string | undefined {
  if (inUrl && apart) throw new InputError(`Both NATS_URL and ${variable} give ${what}: keep one.`);
  return inUrl || apart;
}

function loginOf({ name, password }: UrlLogin, settings: Environment): Authenticator {
  const pass = once('a password', 'NATS_PASSWORD', password, secretSetting('NATS_PASSWORD', settings));
  const user = once('a user', 'NATS_USER', pass ? name : '', settings.NATS_USER);
  const token = once('a token', 'NATS_TOKEN', pass ? '' : name, secretSetting('NATS_TOKEN', settings));
  if (pass && !user) throw new InputError('NATS has a password and no user: set NATS_USER.');
  if (user && !pass)
    throw new InputError('NATS_USER has no password: set NATS_PASSWORD or NATS_PASSWORD_FILE.');
  const ofToken = token ? { auth_token: token } : undefined;
  return () => (user ? { user, pass, ...ofToken } : ofToken);
}

function signs(authenticator: Authenticator): boolean {
  try {
    return 'sig' in (authenticator('a nonce') ?? {});
  } catch {
    return false;
  }
}

function signerOf(settings: Environment): Authenticator | undefined {
  const [credsFile, seed] = [settings.NATS_CREDS_FILE, secretSetting('NATS_NKEY', settings)];
  if (credsFile && seed) throw new InputError('Both NATS_CREDS_FILE and NATS_NKEY are set: unset one.');
  if (credsFile) {
    const signer = credsAuthenticator(Buffer.from(`${readSettingFile('NATS_CREDS_FILE', credsFile)}\n`));
    if (signs(signer)) return signer;
    throw unusableFile(
      'NATS_CREDS_FILE',
      credsFile,
      "it does not hold a user's JWT and seed, as nsc writes them",
    );
  }
  if (!seed) return undefined;
  const signer = nkeyAuthenticator(Buffer.from(seed.trim()));
  if (signs(signer)) return signer;
  throw new InputError('NATS_NKEY is not the seed of a user\'s nkey, which starts with "SU".');
}

/** Files are read again for each reconnection, so a changed password needs no restart. */
export function authenticatorOf(login: UrlLogin, settings: Environment): Authenticator {
  const current = renewed(() => [loginOf(login, settings), signerOf(settings)]);
  return (nonce) => Object.assign({}, ...current().map((authenticator) => authenticator?.(nonce)));
}

/** Undefined when nothing asks for TLS. */
export function tlsOf(urls: URL[], settings: Environment): TlsOptions | undefined {
  const hosts = urls.map(hostOf);
  const isAsked = urls.some(({ protocol }) => protocol === 'tls:');
  const current = renewed(() => readTls('NATS', settings));
  if (!isAsked && Object.keys(current()).length === 0) return undefined;
  const options = {
    // NODE_TLS_REJECT_UNAUTHORIZED has no say.
    rejectUnauthorized: true,
    // For an IP address the client passes no name, and Node would accept a certificate for "localhost".
    checkServerIdentity(name: string, certificate: PeerCertificate): Error | undefined {
      const names = name === 'localhost' ? hosts : [name, ...hosts];
      const errors = names.map((host) => checkServerIdentity(host, certificate));
      return errors.includes(undefined) ? undefined : errors[0];
    },
    get ca() {
      return current().ca;
    },
    get cert() {
      return current().cert;
    },
    get key() {
      return current().key;
    },
  };
  return options;
}
