// The servers of a deployment with TLS everywhere, for the suites beside this file.
import { randomInt, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { findNatsServer, launch } from '@benchyard/embedded';
import { onTestFinished, vi } from 'vitest';
import { makeAuthority } from '../support/certificates.js';
import { ROOT, Sandbox } from '../support/sandbox.js';

export const box = new Sandbox();
export const authority = await makeAuthority(join(box.folder, 'tls'), 'authority');
export const stranger = await makeAuthority(join(box.folder, 'tls'), 'stranger');
export const PASSWORDS = { platform: 'platformPassword1', agent: 'agentPassword2' };

/** The shipped files fix the ports, so each server has an address of its own. */
export const newHost = () => `127.${randomInt(1, 255)}.${randomInt(256)}.${randomInt(1, 255)}`;

export const pathOf = (name, content) => join(box.folder, box.file(name, content));

async function launchNats(args, { certificate, env }) {
  const cwd = join(box.folder, `nats-${randomUUID()}`);
  mkdirSync(join(cwd, 'tls'), { recursive: true });
  const files = { 'ca.crt': authority.cert, 'tls.crt': certificate?.cert, 'tls.key': certificate?.key };
  for (const [name, text = ''] of Object.entries(files)) writeFileSync(join(cwd, 'tls', name), text);
  const findUrl = (output) => /client connections on (\S+)\n.*Server is ready/s.exec(output)?.[1];
  return launch({
    name: 'NATS',
    command: await findNatsServer(),
    args,
    cwd,
    env,
    stopSignal: 'TERM',
    findUrl,
  });
}

/** On a file of deploy/nats as it is. Its `url` is `host:port`. */
export async function startShippedNats(file, host, { args = [], env = {} } = {}) {
  return launchNats(['-c', join(ROOT, 'deploy/nats', file), '--addr', host, ...args], {
    certificate: await authority.issue(host, [host]),
    env: { NATS_PLATFORM_PASSWORD: PASSWORDS.platform, NATS_AGENT_PASSWORD: PASSWORDS.agent, ...env },
  });
}

/** For the length of one test. */
export async function startOwnNats(configuration, certificate, port = -1) {
  const file = pathOf(`${randomUUID()}.conf`, `host: 127.0.0.1\nport: ${port}\n${configuration}\n`);
  const server = await launchNats(['-c', file], { certificate });
  onTestFinished(server.stop);
  return server;
}

export const natsSettings = (user, ...addresses) => ({
  NATS_URL: addresses.map((address) => `tls://${address}`).join(),
  NATS_CA_FILE: authority.certFile,
  NATS_USER: user,
  NATS_PASSWORD_FILE: pathOf(`${user}.password`, `\uFEFF${PASSWORDS[user]}\r\n`),
});

/** Calls `use` while this process has these settings. */
export async function withSettings(settings, use) {
  for (const [name, value] of Object.entries(settings)) vi.stubEnv(name, value);
  try {
    return await use();
  } finally {
    vi.unstubAllEnvs();
  }
}

/** Stands before the embedded ClickHouse. With `password`, it takes a client certificate as the login, as ClickHouse does. */
export async function startTlsFront(engineUrl, { cert, key }, { password, ...options } = {}) {
  const { port } = new URL(engineUrl);
  const server = createServer({ cert, key, maxHeaderSize: 2 ** 20, ...options }, (incoming, outgoing) => {
    const { method, url: path, headers, socket } = incoming;
    const user = headers['x-clickhouse-user'];
    const isByCertificate = headers['x-clickhouse-ssl-certificate-auth'] === 'on' && !headers.authorization;
    if (password && isByCertificate && socket.getPeerCertificate().subject.CN === user)
      headers.authorization = `Basic ${btoa(`${user}:${password}`)}`;
    const onward = request({ host: '127.0.0.1', port, method, path, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });
  server.keepAliveTimeout = 60_000;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `127.0.0.1:${server.address().port}`, stop: () => server.close().closeAllConnections() };
}
