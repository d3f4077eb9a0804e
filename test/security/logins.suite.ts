import { createHash } from 'node:crypto';
import { connectNats } from '@benchyard/bus';
import { openRepository } from '@benchyard/repository';
import { nkeys } from '@nats-io/transport-node';
import { describe, expect, onTestFinished, test } from 'vitest';
import { platform } from './platform.js';
import { authority, box, pathOf, startOwnNats, startTlsFront, stranger, withSettings } from './servers.js';

const TLS = 'tls { cert_file: "tls/tls.crt", key_file: "tls/tls.key", timeout: 30 }';
const ca = authority.certFile;

/** "connected", or what the user is told. Only a server that is away may be waited for. */
const outcomeOf = (connecting) =>
  connecting.then(
    (connection) => connection.close().then(() => 'connected'),
    ({ message, mayPass }) => (mayPass ? `waits: ${message}` : message),
  );

/** Tries again as a starting service does, since a busy machine can make any attempt time out. */
async function nats(url, settings = {}) {
  for (let timeout = 1000; ; timeout *= 2) {
    const outcome = await outcomeOf(connectNats(url, { timeout }, settings));
    if (!outcome.startsWith('waits') || timeout > 10_000) return outcome;
  }
}

function jwtOf(issuer, subject, claims) {
  const encode = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
  const payload = {
    iat: 1,
    iss: issuer.getPublicKey(),
    sub: subject.getPublicKey(),
    nats: { version: 2, ...claims },
  };
  const jti = createHash('sha256').update(encode(payload)).digest('hex');
  const signed = `${encode({ typ: 'JWT', alg: 'ed25519-nkey' })}.${encode({ jti, ...payload })}`;
  return `${signed}.${Buffer.from(issuer.sign(Buffer.from(signed))).toString('base64url')}`;
}
const seedOf = (keys) => Buffer.from(keys.getSeed()).toString();

describe('NATS', () => {
  test('a wrong authority, password or scheme names its setting', async () => {
    const { url } = platform.nats;
    const login = { NATS_CA_FILE: ca, NATS_USER: 'agent', NATS_PASSWORD: 'hunter2' };
    expect(await nats(`tls://${url}`, login)).toBe(
      `Cannot use NATS at ${url}: it refuses the login (Authorization Violation). Check NATS_USER and NATS_PASSWORD.`,
    );
    expect(await nats(`tls://${url}`, { NATS_CA_FILE: ca })).toMatch(
      /^Cannot.*asks for a login.*Set NATS_USER/,
    );
    expect(await nats(`nats://${url}`)).toMatch(/^Cannot.*write tls:\/\/ in NATS_URL.*NATS_CA_FILE/);
    const distrust = () => nats(`tls://${url}`, { NATS_CA_FILE: stranger.certFile });
    expect(await withSettings({ NODE_TLS_REJECT_UNAUTHORIZED: '0' }, distrust)).toMatch(
      /^Cannot.*not trusted.*NATS_CA_FILE/,
    );
    for (const mistake of ['nats://me:12/hunter2@host', 'nats://me:12,hunter2@host', 'http://host'])
      expect(await nats(mistake)).toMatch(/^NATS_URL is not a URL/);
    expect(await nats('nats://a:b@host', login)).toMatch(/^Both NATS_URL and NATS_PASSWORD/);
  });

  test('a certificate must be current, and for the address that was asked for', async () => {
    const elsewhere = await startOwnNats(TLS, await authority.issue('elsewhere', ['localhost']));
    expect(await nats(`tls://${elsewhere.url}`, { NATS_CA_FILE: ca })).toMatch(
      /^Cannot.*is for localhost\. Write such a name in NATS_URL/,
    );
    expect(await nats(elsewhere.url.replace('127.0.0.1', 'localhost'), { NATS_CA_FILE: ca })).toBe(
      'connected',
    );
    const old = await startOwnNats(TLS, await authority.issue('old', ['127.0.0.1'], -1));
    expect(await nats(`tls://${old.url}`, { NATS_CA_FILE: ca })).toMatch(
      /^Cannot.*NATS_CA_FILE, has expired/,
    );
  });

  test('a token is not sent in the clear when TLS was asked for', async () => {
    const { url } = await startOwnNats('authorization { token: "t@k,n" }');
    expect(await nats(`nats://t%40k%2Cn@${url}`)).toBe('connected');
    expect(await nats(url, { NATS_TOKEN_FILE: pathOf('nats.token', 't@k,n\n') })).toBe('connected');
    for (const asked of [nats(`tls://${url}`), nats(url, { NATS_CA_FILE: ca })])
      expect(await asked).toMatch(/^Cannot.*does not speak TLS.*NATS_URL/);
  });

  test('a client certificate and an nkey log in', async () => {
    const user = nkeys.createUser();
    const { url } = await startOwnNats(
      `${TLS.replace('}', ', ca_file: "tls/ca.crt", verify: true }')}
      authorization { users: [{ nkey: ${user.getPublicKey()} }] }`,
      platform.certificate,
    );
    const withCertificate = ({ certFile, keyFile }, NATS_NKEY = seedOf(user)) =>
      nats(`tls://${url}`, { NATS_CA_FILE: ca, NATS_CERT_FILE: certFile, NATS_KEY_FILE: keyFile, NATS_NKEY });
    const { client } = platform;
    expect(await withCertificate(client)).toBe('connected');
    const refused = [{}, await stranger.issue('foreign', ['foreign'])].map((other) => withCertificate(other));
    for (const outcome of await Promise.all(refused))
      expect(outcome).toMatch(/^Cannot.*client certificate.*NATS_CERT_FILE/);
    expect(await withCertificate(await authority.issue('lapsed', ['a'], -1))).toMatch(
      /NATS_CERT_FILE.*expired on/,
    );
    expect(await withCertificate({ ...client, keyFile: stranger.keyFile })).toMatch(/NATS_KEY_FILE.*another/);
    expect(await withCertificate(client, seedOf(nkeys.createUser()))).toMatch(/refuses the login.*NATS_NKEY/);
    expect(await withCertificate(client, user.getPublicKey())).toMatch(/^NATS_NKEY is not the seed/);
  });

  test('a .creds file logs in, also as Windows saves it', async () => {
    const [operator, account, user] = [nkeys.createOperator(), nkeys.createAccount(), nkeys.createUser()];
    const unlimited = { subs: -1, data: -1, payload: -1 };
    const { url } = await startOwnNats(`operator: "${jwtOf(operator, operator, { type: 'operator' })}"
      resolver: MEMORY
      resolver_preload { ${account.getPublicKey()}: "${jwtOf(operator, account, { type: 'account', limits: { conn: -1, ...unlimited } })}" }`);
    const block = (title, text) => `-----BEGIN ${title}-----\r\n${text}\r\n------END ${title}------`;
    const jwt = block('NATS USER JWT', jwtOf(account, user, { type: 'user', ...unlimited }));
    const creds = `\uFEFF${jwt}\r\n\r\n${block('USER NKEY SEED', seedOf(user))}`;
    expect(await nats(url, { NATS_CREDS_FILE: pathOf('user.creds', creds) })).toBe('connected');
    expect(await nats(url, { NATS_CREDS_FILE: pathOf('half.creds', jwt) })).toMatch(
      /NATS_CREDS_FILE.*JWT and seed/,
    );
  });

  test('a reconnection has the password and the authority that the files hold by then', async () => {
    const login = (password) => `${TLS}\nauthorization { user: me, password: ${password} }`;
    const first = await startOwnNats(login('first'), platform.certificate);
    const settings = {
      NATS_USER: 'me',
      NATS_PASSWORD_FILE: pathOf('changing', 'first'),
      NATS_CA_FILE: pathOf('changing.crt', authority.cert),
    };
    const tuning = { maxReconnectAttempts: -1, reconnectTimeWait: 20, reconnectJitterTLS: 0 };
    const connection = await connectNats(first.url, tuning, settings);
    onTestFinished(() => connection.close());
    await first.stop();
    await startOwnNats(
      login('second'),
      await stranger.issue('moved', ['127.0.0.1']),
      first.url.split(':')[1],
    );
    box.file('changing.crt', stranger.cert);
    let refusals = 0;
    for await (const { type } of connection.status()) {
      // By default the client gives up at the second.
      if (type === 'error' && ++refusals === 3) box.file('changing', 'second');
      if (type === 'reconnect') break;
    }
    expect(await connection.rtt()).toBeGreaterThanOrEqual(0);
  });
});

test('ClickHouse: a certificate logs in, and each mistake names its setting', async () => {
  const { clickhouse, certificate, client, env } = platform;
  const open = (changed) =>
    withSettings({ ...env, ...changed }, () => outcomeOf(openRepository(process.env.CLICKHOUSE_URL)));
  const behind = async (...front) => {
    const { url, stop } = await startTlsFront(clickhouse.url, ...front);
    onTestFinished(stop);
    return { CLICKHOUSE_URL: `https://${url}/results` };
  };
  const anonymous = { CLICKHOUSE_CERT_FILE: '', CLICKHOUSE_KEY_FILE: '' };
  const { host, password } = new URL(clickhouse.url);
  const byCertificate = await behind(certificate, { ca: authority.cert, requestCert: true, password });
  expect(await open({ ...byCertificate, CLICKHOUSE_PASSWORD_FILE: '' })).toBe('connected');
  const plainUrl = { CLICKHOUSE_URL: env.CLICKHOUSE_URL.replace('https', 'http') };
  for (const [changed, message] of [
    [
      { CLICKHOUSE_CA_FILE: stranger.certFile, NODE_TLS_REJECT_UNAUTHORIZED: '0' },
      /^Cannot.*not trusted.*CLICKHOUSE_CA_FILE/,
    ],
    [await behind(client), /^Cannot.*is for benchyard\. Write such a name in CLICKHOUSE_URL/],
    [await behind(await authority.issue('old', ['127.0.0.1'], -1)), /^Cannot.*has expired/],
    [anonymous, /client certificate.*CLICKHOUSE_CERT_FILE|CLICKHOUSE_CERT_FILE.*client certificate/],
    [
      { CLICKHOUSE_PASSWORD_FILE: pathOf('wrong', 'hunter2') },
      /^Cannot.*refuses the login.*CLICKHOUSE_PASSWORD/,
    ],
    [{ CLICKHOUSE_URL: `https://${host}` }, /^Cannot.*does not speak TLS.*CLICKHOUSE_URL/],
    [plainUrl, /^CLICKHOUSE_CA_FILE is set, and CLICKHOUSE_URL is plain/],
    [{ ...plainUrl, ...anonymous, CLICKHOUSE_CA_FILE: '' }, /CLICKHOUSE_URL, which needs https/],
  ])
    expect(await open(changed)).toMatch(message);
});
