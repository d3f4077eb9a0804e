// Hosts for agents: network namespaces, each with one link to NATS and one to the database, and a clock of its own.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';

const PATH = `${process.env.PATH}:/usr/sbin:/sbin`;
const run = (program, ...args) => spawnSync(program, args, { env: { PATH }, encoding: 'utf8' });
const shell = (lines) => execFileSync('sh', ['-ec', lines.join('\n')], { env: { PATH } });

const FAKETIME = run('faketime', '-m', '-f', '+0', 'printenv', 'LD_PRELOAD').stdout?.trim();

/** What keeps them from being made here, if anything. */
export const namespacesLack =
  (run('unshare', '--net', '--mount', 'ip', 'link', 'add', 'type', 'veth').status !== 0 &&
    'root and iproute2') ||
  (!FAKETIME && 'faketime') ||
  undefined;

export class Namespaces {
  #sweeper;
  #servers = [];

  /** A block of the range that is set aside for benchmarks. */
  constructor(names, folder) {
    const [high, low] = [randomInt(18, 20), randomInt(256)];
    Object.assign(this, { names, folder, block: `198.${high}.${low}`, tag: `by${high}${low}` });
    [this.natsHost, this.databaseHost] = [`${this.block}.253`, `${this.block}.254`];
  }

  #link(name, purpose) {
    return `${this.tag}${purpose}${this.names.indexOf(name)}`;
  }

  start() {
    const { block, tag, names } = this;
    // It fails if the block is another test's, and keeps the packets of a link that is down on this machine.
    shell([`ip route add blackhole ${block}.0/24`]);
    const sweep = [
      ...names.flatMap((name) => [
        ...['n', 'd'].map((purpose) => `ip link del ${this.#link(name, purpose)}`),
        `ip netns del ${tag}-${name}`,
      ]),
      `ip link del ${tag}`,
      `ip route del blackhole ${block}.0/24`,
    ];
    // Its input closes however the test's process ends.
    this.#sweeper = spawn('sh', ['-c', `cat; ${sweep.join(';')}`], {
      env: { PATH },
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
    const linksOf = (name, index) =>
      [
        ['n', this.natsHost],
        ['d', this.databaseHost],
      ].flatMap(([purpose, server], place) => {
        const [link, inside, base] = [
          this.#link(name, purpose),
          `ip -n ${tag}-${name}`,
          8 * index + 4 * place,
        ];
        return [
          `ip link add ${link} up type veth peer name ${purpose} netns ${tag}-${name}`,
          `ip address add ${block}.${base + 1}/30 dev ${link}`,
          `${inside} address add ${block}.${base + 2}/30 dev ${purpose}`,
          `${inside} link set dev ${purpose} up`,
          `${inside} route add ${server} via ${block}.${base + 1}`,
        ];
      });
    shell([
      `ip link add ${tag} up type veth peer name ${tag}p`,
      ...[this.natsHost, this.databaseHost].map((server) => `ip address add ${server}/32 dev ${tag}`),
      ...names.flatMap((name, index) => [
        `ip netns add ${tag}-${name}`,
        `ip -n ${tag}-${name} link set lo up`,
        ...linksOf(name, index),
      ]),
    ]);
  }

  /** Makes a server on loopback reachable from every host, and gives its URL there. */
  async expose(serverUrl) {
    const url = new URL(serverUrl);
    const far = { port: Number(url.port), host: url.hostname, noDelay: true };
    const server = createServer({ noDelay: true }, (near) => {
      const onward = connect(far).on('error', () => near.destroy());
      near
        .on('error', () => onward.destroy())
        .pipe(onward)
        .pipe(near);
    });
    await once(server.listen(0, this.databaseHost), 'listening');
    this.#servers.push(server);
    return Object.assign(url, { hostname: this.databaseHost, port: server.address().port }).href;
  }

  /** Steps a host's wall clock, which its processes notice within a second. */
  setClock(name, aheadSeconds) {
    const file = join(this.folder, `clock-${name}`);
    writeFileSync(`${file}.new`, `${aheadSeconds < 0 ? '' : '+'}${aheadSeconds}s\n`);
    renameSync(`${file}.new`, file);
  }

  /** What goes before a command that is to run on a host. Call `setClock` first. */
  prefix(name) {
    const clock = [
      `LD_PRELOAD=${FAKETIME}`,
      `FAKETIME_TIMESTAMP_FILE=${join(this.folder, `clock-${name}`)}`,
      'FAKETIME_CACHE_DURATION=1',
      'FAKETIME_DONT_FAKE_MONOTONIC=1',
    ];
    return [
      run('sh', '-c', 'command -v ip').stdout.trim(),
      'netns',
      'exec',
      `${this.tag}-${name}`,
      'env',
      ...clock,
    ];
  }

  /** The host still reaches the database. */
  cutOff(name) {
    shell([`ip link set ${this.#link(name, 'n')} down`]);
  }

  heal(name) {
    shell([`ip link set ${this.#link(name, 'n')} up`]);
  }

  async remove() {
    for (const server of this.#servers) server.close();
    this.#sweeper?.stdin.end();
    if (this.#sweeper) await once(this.#sweeper, 'exit');
  }
}
