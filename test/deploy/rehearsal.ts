// The Compose stack without Docker: its commands, variables, secrets and configurations, on the image's files.
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { findNatsServer, freePort, launch, startClickHouse } from '@benchyard/embedded';
import { ROOT, Sandbox } from '../support/sandbox.js';
import { compose, DEPLOY, read, succeed } from './files.js';

export class Rehearsal {
  box = new Sandbox();
  image = join(this.box.folder, 'image');
  /** By service. */
  urls = {};
  #secrets = join(this.box.folder, 'secrets');
  /** What stands for each name on the stack's network. */
  #hosts = {};
  #engines = [];
  #commands = [];

  #translate(text) {
    return text
      .replace(/\b[a-z]+:\d{4}\b/g, (address) => this.#hosts[address] ?? address)
      .replace(/\$\{\w+:-(.*?)\}/g, '$1');
  }

  /** Starts the command in a service's place, with only the secrets that its container is given. */
  as(service, args) {
    const { environment, secrets } = compose.services[service];
    const env = Object.entries(environment).map(([name, value]) => {
      const secret = secrets.find((own) => value === `/run/secrets/${own}`);
      return [name, secret ? join(this.#secrets, secret) : this.#translate(value)];
    });
    return this.box.start(args, { root: this.image, env: Object.fromEntries(env) });
  }

  async #startNats() {
    const cwd = join(this.box.folder, 'nats');
    mkdirSync(cwd);
    symlinkSync(this.#secrets, join(cwd, 'tls'));
    const script = compose.services.nats.command[0]
      .replaceAll('$$', '$')
      .replaceAll('/run/secrets', 'tls')
      .replace(/nats-server -c \/etc(\S+)/, '"$0" -c "$DEPLOY$1" -a 127.0.0.1 -p -1 -m -1');
    const nats = await launch({
      name: 'NATS',
      command: 'sh',
      args: ['-c', script, await findNatsServer()],
      cwd,
      env: { PATH: process.env.PATH, DEPLOY },
      stopSignal: 'TERM',
      findUrl: (output) => /client connections on \S+:(\d+).*Server is ready/s.exec(output)?.[1],
    });
    this.#engines.push(nats);
    this.#hosts['nats:4222'] = `localhost:${nats.url}`;
  }

  async #serve(service) {
    const args = compose.services[service].command.map((word) => word.replace('0.0.0.0', '127.0.0.1'));
    const command = this.as(service, [...args, '--port', '0']);
    this.#commands.push(command);
    await command.says(/"Serving"/);
    this.urls[service] = /"url":"(.*?)"/.exec(command.output.stderr)[1];
    this.#hosts[`${service}:7480`] = new URL(this.urls[service]).host;
  }

  async start() {
    const starting = startClickHouse(join(this.box.folder, 'clickhouse'));
    succeed(process.execPath, [join(ROOT, 'scripts/pack.js'), this.image]);
    this.#engines.push(await starting);
    const { host, password } = new URL(this.#engines[0].url);
    this.#hosts['clickhouse:8123'] = host;
    mkdirSync(this.#secrets);
    writeFileSync(join(this.#secrets, 'clickhouse-password'), password);
    succeed(join(DEPLOY, 'make-secrets.sh'), [this.#secrets]);
    this.token = readFileSync(join(this.#secrets, 'token'), 'utf8');
    await this.#startNats();
    await Promise.all(
      ['scheduler', 'ingest', 'reports', 'capture', 'agent'].map((name) => this.#serve(name)),
    );
  }

  /** Only the addresses in its configuration are changed. */
  async startProxy(nginx) {
    const address = `127.0.0.1:${await freePort()}`;
    const server = this.#translate(read('compose/nginx.conf')).replace('listen 8080', `listen ${address}`);
    const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (use) => `${use}_temp_path ${use};`,
    );
    const file = this.box.file(
      'nginx.conf',
      `daemon off; master_process off; pid nginx.pid; error_log stderr notice; events {}
      http { access_log off; ${folders.join(' ')} ${server} }`,
    );
    const args = ['-e', 'stderr', '-p', this.box.folder, '-c', file];
    const findUrl = (output) => (output.includes('getrlimit') ? '' : undefined);
    this.#engines.push(await launch({ name: 'nginx', command: nginx, args, stopSignal: 'TERM', findUrl }));
    this.#hosts['proxy:8080'] = address;
    this.urls.proxy = `http://${address}`;
  }

  async stop() {
    for (const { child } of this.#commands) child.kill('SIGTERM');
    await Promise.all(this.#commands.map(({ done }) => done));
    await Promise.all(this.#engines.map((engine) => engine.stop()));
    await this.box.remove();
  }
}
