// How ClickHouse is reached and logged in to, and what is said when it cannot be.
import { Agent, type RequestOptions } from 'node:https';
import type { Duplex } from 'node:stream';
import { InputError, messageOf } from '@benchyard/text';
import { explainTls, readTls, renewed, type TlsMaterial } from '@benchyard/text/certificates';
import { secretSetting, settingsFor } from '@benchyard/text/settings';
import { type ClickHouseClientConfigOptions, ClickHouseError } from '@clickhouse/client';
import { mayPass } from './may-pass.js';

/** As many as the client's own agent opens. */
const MAX_SOCKETS = 10;

/** Each new connection reads the files, so a renewed certificate needs no restart. */
class RenewingAgent extends Agent {
  constructor(readonly material: () => TlsMaterial) {
    // NODE_TLS_REJECT_UNAUTHORIZED has no say. A resumed session would keep the old certificate.
    super({ keepAlive: true, maxSockets: MAX_SOCKETS, rejectUnauthorized: true, maxCachedSessions: 0 });
  }

  override createConnection(options: RequestOptions): Duplex | null | undefined {
    return super.createConnection({ ...options, ...this.material() });
  }
}

export function parseClickHouseUrl(
  url: string,
): Record<'origin' | 'username' | 'password' | 'database', string> {
  try {
    const { origin, protocol, username, password, pathname, search, hash } = new URL(url);
    // A sign that is not encoded ends the host early, and a message would show the password's start in its place.
    if (!/^https?:$/.test(protocol) || (pathname + search + hash).includes('@'))
      throw new Error('no address');
    const [name = '', secret = '', database = ''] = [username, password, pathname.slice(1)].map(
      decodeURIComponent,
    );
    return { origin, username: name, password: secret, database };
  } catch {
    throw new InputError(
      'CLICKHOUSE_URL is not an HTTP URL. Write http://user:password@host:8123/database, with signs in the password percent-encoded.',
    );
  }
}

function once(variable: string, inUrl: string, apart: string | undefined): string {
  if (inUrl && apart) throw new InputError(`Both CLICKHOUSE_URL and ${variable} give a login: keep one.`);
  return inUrl || apart || '';
}

/** The options of one client. */
export function connectionOf(url: string): ClickHouseClientConfigOptions {
  const settings = settingsFor('CLICKHOUSE');
  const { origin, ...login } = parseClickHouseUrl(url);
  const username = once('CLICKHOUSE_USER', login.username, settings.CLICKHOUSE_USER) || 'default';
  const password = once(
    'CLICKHOUSE_PASSWORD',
    login.password,
    secretSetting('CLICKHOUSE_PASSWORD', settings),
  );
  const material = renewed(() => readTls('CLICKHOUSE', settings));
  const { ca, cert } = material();
  const plain = { url: origin, username, password };
  if (origin.startsWith('http:')) {
    if (!ca && !cert) return plain;
    throw new InputError(
      `CLICKHOUSE_${ca ? 'CA' : 'CERT'}_FILE is set, and CLICKHOUSE_URL is plain HTTP: write https://host:8443.`,
    );
  }
  // ClickHouse takes the certificate as the login only when told to, and then refuses any other.
  const byCertificate = {
    set_basic_auth_header: false,
    http_headers: { 'X-ClickHouse-User': username, 'X-ClickHouse-SSL-Certificate-Auth': 'on' },
  };
  return { ...plain, http_agent: new RenewingAgent(material), ...(cert && !password && byCertificate) };
}

export class ClickHouseUnusable extends Error {
  /** `mayPass` is false when trying again cannot help, as with a wrong password or certificate. */
  constructor(
    message: string,
    readonly mayPass: boolean,
  ) {
    super(message);
  }
}

function explainLasting(error: unknown): string | undefined {
  const type = error instanceof ClickHouseError ? error.type : undefined;
  if (type === 'AUTHENTICATION_FAILED' || type === 'REQUIRED_PASSWORD')
    return 'it refuses the login (Authentication failed). Check CLICKHOUSE_USER and CLICKHOUSE_PASSWORD, or the login in CLICKHOUSE_URL';
  if (type === 'ACCESS_DENIED' || type === 'READONLY')
    return `the user of CLICKHOUSE_USER or CLICKHOUSE_URL lacks a permission (${messageOf(error).trim()}). docs/security.md lists the grants`;
  return explainTls(error, 'CLICKHOUSE');
}

export function explainClickHouse(address: string, error: unknown): ClickHouseUnusable {
  const start = `Cannot use ClickHouse at ${address}`;
  const lasting = explainLasting(error);
  if (lasting) return new ClickHouseUnusable(`${start}: ${lasting}.`, false);
  // A TLS server hangs up on a plain request, or answers it with an alert.
  const isHungUp = /^(ECONNRESET|HPE_)/.test((error as NodeJS.ErrnoException).code ?? '');
  const hint = address.startsWith('http:')
    ? ', which needs https:// if that port speaks TLS'
    : ', and CLICKHOUSE_CERT_FILE if it asks for a client certificate';
  return new ClickHouseUnusable(
    `${start} (${messageOf(error).trim()}): check CLICKHOUSE_URL${isHungUp ? hint : ''}.`,
    mayPass(error),
  );
}
