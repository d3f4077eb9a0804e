// The process that hosts a data folder's engines and services. It belongs to no one command: each takes
// a lease, which is an open connection, and the host ends when the last one closes, however that happens.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import type { HttpServer } from '@benchyard/bus';
import { type Engine, startClickHouse, startNats } from '@benchyard/embedded';
import { InputError, messageOf } from '@benchyard/text';
import { secretKeyOf } from './data-folder.js';
import { EVERYTHING } from './door.js';
import { claimHost, type Grant, type Need } from './host-record.js';
import { lackOfRoom } from './room.js';
import type { Services } from './services.js';
import { spoolIn } from './spool-settings.js';

const STOP_PATIENCE_MS = 10_000;
const ROOM_CHECK_MS = 500;

const [folder = '', generation, need] = process.argv.slice(2);
const [key, proof, token] = [randomUUID(), randomUUID(), randomUUID()];
const leases = new Set<Socket>();
const engines: Promise<Engine>[] = [];
let services: Services | undefined;
let servers: [natsUrl: Promise<string>, clickhouseUrl: Promise<string>] | undefined;
let granted: Promise<Grant> | undefined;
/** Empty until the services have started. */
let api = { url: '', token: '' };
let closing = false;

async function close(): Promise<void> {
  if (closing) return;
  closing = true;
  await Promise.race([granted?.then(() => services?.stop()).catch(console.error), sleep(STOP_PATIENCE_MS)]);
  await Promise.allSettled(engines.map(async (engine) => (await engine).stop()));
  process.exit(0);
}

/** Tells every command, and ends. The next one finds the data as after a crash. */
function fail(error: string, detail = ''): void {
  if (closing) return;
  for (const lease of leases) lease.write(`${JSON.stringify({ proof, error })}\n`);
  console.error(error, detail);
  services = undefined;
  void close();
}

async function watchRoom(): Promise<void> {
  while (!closing) {
    await sleep(ROOM_CHECK_MS);
    const lack = await lackOfRoom(folder);
    if (lack) fail(lack);
  }
}

function closeIfUnused(): void {
  // The channel to the command that started the host stands for its lease until it has one.
  if (leases.size === 0 && !process.connected) void close();
}

async function urlOf(
  external: string | undefined,
  name: string,
  start: (folder: string) => Promise<Engine>,
): Promise<string> {
  if (external) return external;
  const starting = start(join(folder, name.toLowerCase()));
  engines.push(starting);
  const engine = await starting;
  void engine.ended.then((output) => fail(`The embedded ${name} ended unexpectedly.`, output));
  return engine.url;
}

function startServers(): NonNullable<typeof servers> {
  servers ??= [
    urlOf(process.env.NATS_URL, 'NATS', startNats),
    urlOf(process.env.CLICKHOUSE_URL, 'ClickHouse', startClickHouse),
  ];
  return servers;
}

async function open(): Promise<Grant> {
  const [nats, clickhouse] = startServers();
  // NATS is ready long before ClickHouse, and the services' code loads in between.
  const loading = nats.then(async () => {
    const loaded = await Promise.all([import('./services.js'), import('@benchyard/bus')]);
    await loaded[0].loadServices();
    return loaded;
  });
  const [natsUrl, clickhouseUrl, [hosting, { createLogger }]] = await Promise.all([
    nats,
    clickhouse,
    loading,
  ]);
  services = await new hosting.Services(['scheduler', 'ingest', 'reports', 'capture'], {
    natsUrl,
    clickhouseUrl,
    secretKey: process.env.BENCHYARD_SECRET_KEY || (await secretKeyOf(folder)),
    // Each door says what may be read through it.
    allowPasswords: 'any',
    uploadFolder: join(folder, 'uploads'),
    leftoverFolder: spoolIn(folder),
    logger: createLogger(),
  }).start();
  const { url } = await services.open({ host: '127.0.0.1', port: 0, token, ...EVERYTHING });
  // After a crash, a report must not come before the rows. A shared NATS server may never be idle.
  if (!process.env.NATS_URL) await services.catchUp();
  if (engines.length > 0) void watchRoom();
  api = { url, token };
  return { proof, ...api, natsUrl };
}

/** The services start with the first command that needs them, since a restore must do without. */
async function grantFor(need: Need | undefined): Promise<Grant> {
  const failure = (error: unknown): Grant => ({ proof, error: messageOf(error) });
  if (!(await claimed)) process.exit(0);
  if (need === 'servers')
    return Promise.all(startServers()).then(
      ([natsUrl, clickhouseUrl]) => ({ proof, ...api, natsUrl, clickhouseUrl }),
      failure,
    );
  granted ??= open().catch(failure);
  return granted;
}

async function lease(socket: Socket): Promise<void> {
  let front: Promise<HttpServer> | undefined;
  const release = async (): Promise<void> => {
    if (!leases.delete(socket)) return;
    if (front) await front.then((http) => http.close()).catch(() => {});
    closeIfUnused();
    // The last command's connection stays open until the exit, so that it can wait for everything to end.
    if (!closing) socket.end();
  };
  socket
    .on('error', () => {})
    .on('end', release)
    .on('close', release);
  const [line] = await once(createInterface(socket), 'line');
  const shown: { key: string; need?: Need } = JSON.parse(line);
  if (shown.key !== key) socket.destroy();
  if (closing || !socket.readable) return;
  leases.add(socket);
  let grant = await grantFor(shown.need);
  if (typeof shown.need === 'object' && services && leases.has(socket)) {
    front = services.open(shown.need);
    grant = await front.then(
      ({ url }) => ({ ...grant, doorUrl: url }),
      (error) => ({ proof, error: messageOf(error), isInput: error instanceof InputError }),
    );
  }
  socket.write(`${JSON.stringify(grant)}\n`);
}

process.title = 'benchyard host';
const server = createServer(
  { allowHalfOpen: true },
  (socket) => void lease(socket).catch(() => socket.destroy()),
);
await once(server.listen(0, '127.0.0.1'), 'listening');

const claimed = claimHost(folder, Number(generation), {
  pid: process.pid,
  port: (server.address() as AddressInfo).port,
  key,
  proof,
});
void grantFor(need === 'servers' ? need : undefined);
await claimed;
process.on('SIGTERM', close).on('SIGINT', close).on('disconnect', closeIfUnused);
if (process.connected) process.send?.('claimed', () => {});
closeIfUnused();
