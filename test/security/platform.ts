// A platform on deploy/nats/single.conf, which has every secret from a file, and an agent that has only an agent's.

import { get } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { startClickHouse } from '@benchyard/embedded';
import { provide } from '@benchyard/test-databases';
import { expect } from 'vitest';
import { eventually } from '../support/sandbox.js';
import { authority, box, natsSettings, newHost, pathOf, startShippedNats, startTlsFront } from './servers.js';

export const TOKEN = 'a-token/with+signs&="\\';
export const SECRET_KEY = 'a key with spaces, "quotes" and é';

export const platform = { served: [], servers: [] };

export async function serve(args, env) {
  const command = box.start(['serve', ...args, '--allow-programs', '--port', '0'], {
    env: { BENCHYARD_AGENT_PROCESSES: '1', ...env },
  });
  platform.served.push(command);
  await command.says(/"Serving"/);
  return { ...command, url: /"url":"(.*?)"/.exec(command.output.stderr)[1] };
}

/** On a new connection. */
export function ask(path, url = platform.url) {
  const options = { ca: authority.cert, agent: false, headers: { authorization: `Bearer ${TOKEN}` } };
  return new Promise((resolve, reject) => {
    get(`${url}${path}`, options, (response) => {
      const certificate = response.socket.getPeerCertificate();
      resolve(json(response).then((body) => ({ body, certificate })));
    }).on('error', reject);
  });
}

export async function startPlatform() {
  const [nats, clickhouse, database, certificate, client] = await Promise.all([
    startShippedNats('single.conf', newHost()),
    startClickHouse(join(box.folder, 'clickhouse')),
    provide('postgres'),
    authority.issue('platform', ['127.0.0.1']),
    authority.issue('benchyard', ['benchyard']),
  ]);
  const front = await startTlsFront(clickhouse.url, certificate, { ca: authority.cert, requestCert: true });
  platform.servers.push(front, nats, clickhouse, database);
  const tokenFile = pathOf('token', Buffer.from(`\uFEFF${TOKEN}\r\n`, 'utf16le'));
  const { NATS_URL, ...ofNats } = natsSettings('platform', nats.url);
  const env = {
    ...ofNats,
    NATS_URL_FILE: pathOf('nats.url', `${NATS_URL}\n`),
    CLICKHOUSE_URL: `https://${front.url}/results`,
    CLICKHOUSE_CA_FILE: authority.certFile,
    CLICKHOUSE_CERT_FILE: client.certFile,
    CLICKHOUSE_KEY_FILE: client.keyFile,
    CLICKHOUSE_USER: 'benchyard',
    CLICKHOUSE_PASSWORD_FILE: pathOf('clickhouse.password', new URL(clickhouse.url).password),
    BENCHYARD_TOKEN_FILE: tokenFile,
    BENCHYARD_SECRET_KEY_FILE: pathOf('secret.key', `${SECRET_KEY}\n`),
  };
  const tls = ['--tls-cert-file', certificate.certFile, '--tls-key-file', certificate.keyFile];
  const agentEnv = natsSettings('agent', nats.url);
  // The agent comes first: it must not need streams to exist. The other one has the platform's login.
  const agent = await serve(['agent', '--name', 'confined', '--processes', '2', '--capacity', '1'], agentEnv);
  const main = await serve(
    ['scheduler', 'ingest', 'reports', 'capture', 'agent', '--name', 'inside', ...tls],
    env,
  );
  const remote = {
    env: { BENCHYARD_URL: main.url, BENCHYARD_CA_FILE: authority.certFile, BENCHYARD_TOKEN_FILE: tokenFile },
  };
  Object.assign(platform, {
    nats,
    clickhouse,
    database,
    certificate,
    client,
    env,
    agentEnv,
    agent,
    main,
    remote,
  });
  platform.url = main.url;
  await eventually(async () => expect((await ask('/api/v1/agents')).body).toHaveLength(2));
}

export async function stopPlatform() {
  for (const { child } of platform.served) child.kill();
  await Promise.all(platform.served.map(({ done }) => done));
  await Promise.all(platform.servers.map((server) => server.stop()));
  await box.remove();
}
