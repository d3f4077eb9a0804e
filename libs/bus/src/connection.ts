// How a connection to NATS is made, and what is said when it cannot be.
import type { X509Certificate } from 'node:crypto';
import { InputError, messageOf } from '@benchyard/text';
import { explainTls } from '@benchyard/text/certificates';
import { type Environment, settingsFor } from '@benchyard/text/settings';
import { type ConnectionOptions, connect, errors, type NatsConnection } from '@nats-io/transport-node';
import { authenticatorOf, tlsOf, type UrlLogin } from './credentials.js';
import { shakeHands } from './handshake.js';
import type { Logger } from './service.js';

const LOGIN_SETTINGS = ['NATS_USER', 'NATS_PASSWORD', 'NATS_TOKEN', 'NATS_NKEY', 'NATS_CREDS_FILE'];
const REFUSAL_LOG_PAUSE_MS = 60_000;

/** Reads `nats://[user:password@ | token@]host:port` or `tls://…`, or several with commas between them. */
function parse(natsUrl: string): { urls: URL[]; login: UrlLogin } {
  try {
    const urls = natsUrl
      .split(',')
      .map((url) => new URL(url.includes('://') ? url.trim() : `nats://${url.trim()}`));
    // A sign that is not encoded ends the host early, and a message would show the password's start in its place.
    if (urls.some(({ href }) => !/^(nats|tls):\/\/[^/?#]+\/?$/.test(href))) throw new Error('no address');
    if (urls.slice(1).some(({ username }) => username) && !urls[0]?.username) throw new Error('no address');
    const { username, password } = urls[0] as URL;
    return { urls, login: { name: decodeURIComponent(username), password: decodeURIComponent(password) } };
  } catch {
    throw new InputError(
      'NATS_URL is not a URL. Write nats://user:password@host:4222 or tls://…, with signs in the password percent-encoded.',
    );
  }
}

export class NatsUnusable extends Error {
  /** `mayPass` is false when trying again cannot help, as with a wrong password or certificate. */
  constructor(
    message: string,
    readonly mayPass: boolean,
  ) {
    super(message);
  }
}

function explainLogin(natsUrl: string, settings: Environment): string {
  const given = LOGIN_SETTINGS.flatMap((name) => [name, `${name}_FILE`]).filter((name) => settings[name]);
  if (parse(natsUrl).login.name) given.unshift('the login in NATS_URL');
  return given.length > 0
    ? `it refuses the login (Authorization Violation). Check ${given.join(' and ')}`
    : 'it asks for a login (Authorization Violation). Set NATS_USER and NATS_PASSWORD, NATS_TOKEN, NATS_NKEY or NATS_CREDS_FILE';
}

/** Undefined unless the server refused a subject. */
export function denialOf(error: unknown): string | undefined {
  for (let cause = error; cause instanceof Error; cause = cause.cause) {
    if (cause instanceof errors.PermissionViolationError)
      return `this user has no permission to ${cause.operation === 'publish' ? 'publish on' : 'subscribe to'} ${cause.subject}`;
  }
  return undefined;
}

function explainLasting(natsUrl: string, error: unknown, settings: Environment): string | undefined {
  if (error instanceof errors.AuthorizationError || error instanceof errors.UserAuthenticationExpiredError)
    return explainLogin(natsUrl, settings);
  const refusal = denialOf(error);
  if (refusal)
    return `${refusal}. Only "serve agent" works with an agent's credentials: check NATS_USER, or the login in NATS_URL`;
  const ofTls = explainTls(error, 'NATS');
  const isPlain = !natsUrl.includes('tls://') && !settings.NATS_CA_FILE && !settings.NATS_CERT_FILE;
  return ofTls && isPlain ? `it speaks only TLS, so write tls:// in NATS_URL. Also, ${ofTls}` : ofTls;
}

export function explainNats(natsUrl: string, error: unknown, settings = settingsFor('NATS')): NatsUnusable {
  const start = `Cannot use NATS at ${parse(natsUrl).urls.map(({ host }) => host)}`;
  const lasting = explainLasting(natsUrl, error, settings);
  if (lasting) return new NatsUnusable(`${start}: ${lasting}.`, false);
  return new NatsUnusable(
    `${start} (${messageOf(error)}): check NATS_URL, and that the server runs with JetStream.`,
    true,
  );
}

/** Makes one attempt at each server. `tuning` sets timeouts, pings and reconnection. */
export async function connectNats(
  natsUrl: string,
  tuning: ConnectionOptions,
  settings = settingsFor('NATS'),
): Promise<NatsConnection> {
  const { urls, login } = parse(natsUrl);
  const tls = tlsOf(urls, settings);
  const options: ConnectionOptions = {
    name: 'benchyard',
    noAsyncTraces: true,
    // The server and this process may learn of a new password at different times.
    ignoreAuthErrorAbort: true,
    ...tuning,
    servers: urls.map(({ host }) => host),
    authenticator: authenticatorOf(login, settings),
    tls,
  };
  return connect(options).catch(async (error) => {
    const attempts =
      tls && error instanceof errors.TimeoutError ? urls.map((url) => shakeHands(url, tls)) : [];
    const causes = await Promise.all(attempts.map((attempt) => attempt.catch((cause) => cause)));
    const ofTls = causes.find((cause) => cause instanceof Error && explainTls(cause, 'NATS'));
    throw explainNats(natsUrl, ofTls ?? error, settings);
  });
}

/** Of each server that answers over TLS, by its address. */
export async function natsCertificates(natsUrl: string): Promise<[string, X509Certificate][]> {
  const { urls } = parse(natsUrl);
  const tls = tlsOf(urls, settingsFor('NATS'));
  const shown = await Promise.all(urls.map((url) => tls && shakeHands(url, tls).catch(() => undefined)));
  return urls.flatMap(({ host }, index) => (shown[index] ? [[host, shown[index]]] : []));
}

/** The server drops a message that a user may not send, and only says so here. Ends with the connection. */
export async function logRefusals(nats: NatsConnection, logger: Logger): Promise<void> {
  let quietUntil = 0;
  for await (const status of nats.status()) {
    if (status.type !== 'error' || performance.now() < quietUntil) continue;
    const refusal = denialOf(status.error);
    if (refusal)
      logger.error(`NATS says that ${refusal}: compare the server's users with deploy/nats/accounts.conf.`);
    else if (status.error instanceof errors.AuthorizationError)
      logger.error('NATS no longer accepts the login: check NATS_PASSWORD and the other credentials.');
    else continue;
    quietUntil = performance.now() + REFUSAL_LOG_PAUSE_MS;
  }
}
