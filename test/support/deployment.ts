// A platform as an ops team runs it: every part a process of its own, which a test can kill, pause and start again.
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { findNatsServer, launch } from '@benchyard/embedded';
import { expect } from 'vitest';
import { eventually, Sandbox, untilPaused } from './sandbox.js';

const PASSWORD = 'a-password-for-tests';
const TOKEN = 'a-token-for-tests';
const [NATS_PORT, ROUTE_PORT, CLICKHOUSE_PORT] = [14220, 16220, 18123];
const CLICKHOUSE = createRequire(import.meta.url).resolve('@benchyard/embedded/clickhouse-server');

/** `begin` resolves with `{ pid, ended }` once the process is ready, and may add `url` and `output`. */
class Part {
  isUp = false;

  constructor(name, begin) {
    Object.assign(this, { name, begin });
  }

  async start() {
    Object.assign(this, await this.begin(), { isUp: true });
    void this.ended.then(() => {
      this.isUp = false;
    });
    return this;
  }

  signal(name) {
    try {
      if (this.isUp) process.kill(this.pid, name);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }

  async pause() {
    this.signal('SIGSTOP');
    if (this.isUp) await untilPaused(this.pid);
  }

  resume() {
    this.signal('SIGCONT');
  }

  kill(signal = 'SIGKILL') {
    this.signal(signal);
    return this.ended;
  }
}

/** Through `launch`, so that it ends with the test's process. The shell tells its id and then becomes it. */
async function launchEngine(name, command, ready, options) {
  let pid;
  const { ended } = await launch({
    name,
    command: '/bin/sh',
    args: ['-c', 'echo "pid $$."; exec "$@"', name, ...command],
    stopSignal: 'TERM',
    findUrl(output) {
      pid ??= /^pid (\d+)\./.exec(output)?.[1];
      return ready.test(output) ? '' : undefined;
    },
    ...options,
  });
  return { pid: Number(pid), ended };
}

export class Deployment {
  box = new Sandbox();
  /** By name: `nats-1`, `clickhouse`, and those given to `serve`. */
  parts = {};
  #proxy;
  #commands = [];
  #isStopped = false;

  /** An address of its own lets each server keep its port while it is down. */
  constructor({ natsNodes = 1, host = `127.${randomInt(1, 255)}.${randomInt(256)}.1`, env = {} } = {}) {
    this.host = host;
    this.nodes = Array.from({ length: natsNodes }, (_, index) => index + 1);
    /** What `serve` needs. */
    this.env = {
      NATS_URL: this.nodes.map((node) => `nats://benchyard:${PASSWORD}@${host}:${NATS_PORT + node}`).join(),
      CLICKHOUSE_URL: `http://benchyard:${PASSWORD}@${host}:${CLICKHOUSE_PORT}/results`,
      BENCHYARD_TOKEN: TOKEN,
      BENCHYARD_SECRET_KEY: 'a-secret-key-for-tests-which-is-long-enough',
      BENCHYARD_NATS_REPLICAS: String(natsNodes),
      ...env,
    };
  }

  #add(name, begin) {
    this.parts[name] = new Part(name, () =>
      this.#isStopped ? Promise.reject(new Error('The deployment has been stopped.')) : begin(),
    );
    return this.parts[name].start();
  }

  #folder(name) {
    const folder = join(this.box.folder, name);
    mkdirSync(folder, { recursive: true });
    return folder;
  }

  async #startNats(node) {
    const { host, nodes } = this;
    const routes = nodes.map((other) => `nats://${host}:${ROUTE_PORT + other}`);
    const cluster = `cluster { name: tests, listen: "${host}:${ROUTE_PORT + node}", routes: ${JSON.stringify(routes)} }`;
    const cwd = this.#folder(`nats-${node}`);
    writeFileSync(
      join(cwd, 'server.conf'),
      `server_name: nats-${node}
      listen: "${host}:${NATS_PORT + node}"
      authorization { user: benchyard, password: "${PASSWORD}" }
      jetstream { store_dir: "." }
      ${nodes.length > 1 ? cluster : ''}`,
    );
    return launchEngine('NATS', [await findNatsServer(), '-c', 'server.conf'], /Server is ready/, { cwd });
  }

  #startClickHouse() {
    const cwd = this.#folder('clickhouse');
    const command = [process.execPath, CLICKHOUSE, cwd, String(CLICKHOUSE_PORT), this.host];
    const env = { TZ: 'UTC', UV_THREADPOOL_SIZE: '12', CLICKHOUSE_PASSWORD: PASSWORD };
    return launchEngine('ClickHouse', command, /listening on port/, { cwd, env });
  }

  /** The servers and the proxy. Services follow by `serve`. */
  async start() {
    this.#proxy = createServer((incoming, outgoing) => this.#forward(incoming, outgoing));
    await Promise.all([
      ...this.nodes.map((node) => this.#add(`nats-${node}`, () => this.#startNats(node))),
      this.#add('clickhouse', () => this.#startClickHouse()),
      once(this.#proxy.listen(0, '127.0.0.1'), 'listening'),
    ]);
    this.url = `http://127.0.0.1:${this.#proxy.address().port}`;
    /** The options of a command that uses this platform. */
    this.remote = { env: { BENCHYARD_URL: this.url, BENCHYARD_TOKEN: TOKEN } };
    return this;
  }

  /** Runs `benchyard serve ARGS` as the part `name`. */
  serve(name, args, env = {}) {
    return this.#add(name, async () => {
      const command = this.box.start(['serve', ...args, '--port', '0'], { env: { ...this.env, ...env } });
      this.#commands.push([name, command]);
      await command.says(/"Serving"/);
      const url = /"url":"(.*?)"/.exec(command.output.stderr)?.[1];
      return { pid: command.child.pid, ended: command.done, output: command.output, url, args };
    });
  }

  /** To the first instance that is up, as a plain proxy would: a paused one keeps the request waiting. */
  #forward(incoming, outgoing) {
    const [, route] = /^\/api\/v1\/([\w-]+)/.exec(incoming.url) ?? [];
    const service = { runs: 'reports', sql: 'reports', captures: 'capture' }[route] ?? 'scheduler';
    const part = Object.values(this.parts).find(({ isUp, args }) => isUp && args?.includes(service));
    const fail = () => (outgoing.headersSent ? outgoing.destroy() : outgoing.writeHead(502).end());
    if (!part) return fail();
    const { method, headers } = incoming;
    const onward = request(part.url + incoming.url, { method, headers, agent: false }, (answer) =>
      answer.on('error', fail).pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    outgoing.on('close', () => onward.destroy());
    incoming.pipe(onward.on('error', fail));
  }

  call(path, { headers: more, ...init } = {}) {
    const headers = { authorization: `Bearer ${TOKEN}`, 'content-type': 'application/json', ...more };
    return fetch(`${this.url}/api/v1${path}`, { headers, ...init });
  }

  /** The JSON of a request that must succeed, which is a POST if there is a `body`. */
  async json(path, body, init) {
    const response = await this.call(path, {
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
      ...init,
    });
    const text = await response.text();
    if (!response.ok) throw new Error(`${path} answered ${response.status}: ${text}`);
    return JSON.parse(text);
  }

  /** The lines of every service, also of those that have ended, in the order of time. */
  logs() {
    const timeOf = (line) => Number(/"time":(\d+)/.exec(line)?.[1] ?? 0);
    return this.#commands
      .flatMap(
        ([
          name,
          {
            output: { stderr },
          },
        ]) =>
          stderr
            .split('\n')
            .filter(Boolean)
            .map((line) => `${name} ${line.slice(0, 500)}`),
      )
      .sort((a, b) => timeOf(a) - timeOf(b));
  }

  agentsJoined(count) {
    return eventually(async () => expect(await this.json('/agents')).toHaveLength(count));
  }

  async stop() {
    this.#isStopped = true;
    this.#proxy.close();
    this.#proxy.closeAllConnections();
    // Those that are still starting too.
    for (const [, { child }] of this.#commands) child.kill('SIGKILL');
    await Promise.all(Object.values(this.parts).map((part) => part.kill()));
    await this.box.remove();
  }
}
