import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { subjects } from '@benchyard/contracts';
import { startNats } from '@benchyard/embedded';
import fc from 'fast-check';
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from 'vitest';
import { Bus, createLogger, STREAMS } from '../index.js';
import { MAX_HELD_BYTES, MAX_IN_FLIGHT, Outbox } from './outbox.js';
import { decodeParcels, encodeParcels, sizeOf } from './spool-file.js';

const root = mkdtempSync(join(tmpdir(), 'benchyard-outbox-'));
const subject = subjects.samples('run');
let nats, bus, folder;

const parcel = (number, size = 100) => ({ subject, rows: 10, bytes: Buffer.alloc(size, `${number} `) });
const upTo = (count) => Array.from({ length: count }, (_, number) => number);
const files = () =>
  readdirSync(folder, { recursive: true })
    .map((name) => join(folder, name))
    .filter((path) => statSync(path).isFile())
    .sort();
const limitStream = (max_bytes) => bus.manager.streams.update(STREAMS.samples, { max_bytes });

async function arrived() {
  const numbers = [];
  for await (const { bytes } of bus.read(STREAMS.samples, subject))
    numbers.push(Number.parseInt(Buffer.from(bytes.subarray(0, 10)).toString(), 10));
  return numbers.sort((a, b) => a - b);
}

function open(settings = {}) {
  const outbox = new Outbox(bus, { folder, maxBytes: 1e8, ...settings });
  const told = [];
  outbox.onFull.add((message) => told.push(message));
  onTestFinished(() => outbox.close());
  return Object.assign(outbox, { told });
}

/** As a process that ends while the stream is full: a file for each group. */
async function leave(...groups) {
  await limitStream(1);
  const outbox = open();
  for (const group of groups) await Promise.all(group.map((number) => outbox.send(parcel(number))));
  await outbox.close();
  await limitStream(1e9);
}

beforeAll(async () => {
  nats = await startNats(join(root, 'nats'));
  bus = await Bus.connect(nats.url, createLogger('silent'));
});

beforeEach(async () => {
  folder = mkdtempSync(join(root, 'spool-'));
  await bus.purge(STREAMS.samples, { filter: subject });
});

afterAll(async () => {
  await bus.close();
  await nats.stop();
  rmSync(root, { recursive: true });
});

test('a file gives back what was written, and when cut or changed gives nothing that was not', () => {
  const parcels = fc.array(
    fc.record({
      subject: fc.string({ unit: 'grapheme' }),
      rows: fc.nat(),
      bytes: fc.uint8Array().map(Buffer.from),
    }),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(parcels, fc.nat(), fc.integer({ min: 1, max: 255 }), (written, place, change) => {
      const file = Buffer.concat([...encodeParcels(written)]);
      expect([[...decodeParcels(file)], file.length]).toEqual([written, sizeOf(written)]);
      const cut = [...decodeParcels(file.subarray(0, place % file.length))];
      expect(cut).toEqual(written.slice(0, -1).slice(0, cut.length));
      file[place % file.length] ^= change;
      const changed = [...decodeParcels(file)];
      expect(changed.length).toBeLessThan(written.length);
      for (const one of changed) expect(written).toContainEqual(one);
    }),
    { seed: 10, numRuns: 100 },
  );
});

test('a full stream sends parcels to a private spool, which ends the loads before it overflows', async () => {
  await limitStream(1);
  const outbox = open({ maxBytes: 200_000 });
  const fates = [];
  while (outbox.told.length === 0) fates.push(await outbox.send(parcel(fates.length, 16_000)));
  expect(new Set(fates)).toEqual(new Set(['spooled']));
  expect(outbox.told[0]).toMatch(/stream in NATS is full.*spool-\w+ is full.*200 kB.*BENCHYARD_SPOOL_SIZE/);
  expect(files().map((path) => statSync(path).mode & 0o777)).toEqual(fates.map(() => 0o600));

  const late = [0, 1, 2].map((more) => outbox.send(parcel(fates.length + more, 16_000)));
  await expect.poll(() => outbox.told.length).toBeGreaterThan(1);
  expect(outbox.spool.bytes).toBeLessThanOrEqual(200_000);
  await limitStream(1e9);
  await Promise.all(late);
  await expect.poll(() => outbox.overdueBytes).toBe(0);
  expect([await arrived(), files(), outbox.lostRows]).toEqual([upTo(fates.length + 3), [], 0]);
});

test('with no room anywhere, memory stays bounded and every dropped row is counted', async () => {
  await limitStream(1);
  writeFileSync(join(folder, 'file'), '');
  const outbox = open({ folder: join(folder, 'file', 'spool') });
  const sentBefore = bus.nats.stats().outBytes;
  const fates = Promise.all(upTo(100).map((number) => outbox.send(parcel(number, 500_000))));
  expect(outbox.heldBytes).toBeLessThanOrEqual(MAX_HELD_BYTES);
  expect(bus.nats.stats().outBytes - sentBefore).toBeLessThan((MAX_IN_FLIGHT + 1) * 500_000);
  await expect.poll(() => outbox.told.at(-1)).toMatch(/cannot be written \(ENOTDIR.*BENCHYARD_SPOOL_DIR/);

  await limitStream(1e9);
  const lost = (await fates).filter((fate) => fate === 'lost').length;
  expect(lost).toBeGreaterThan(0);
  expect([(await arrived()).length, outbox.lostRows, outbox.heldBytes]).toEqual([100 - lost, 10 * lost, 0]);
});

test('nothing piles up in the client while its server stands still', async () => {
  const outbox = open();
  const pid = readdirSync('/proc').map(Number).find(isServer);
  process.kill(pid, 'SIGSTOP');
  try {
    // Its other threads answer on, until the one that got the signal has had a turn.
    await expect.poll(() => statesOfThreads(pid)).toEqual(new Set(['T']));
    const sentBefore = bus.nats.stats().outBytes;
    for (const number of upTo(MAX_IN_FLIGHT)) void outbox.send(parcel(number, 100_000));
    await outbox.send(parcel(MAX_IN_FLIGHT, 100_000));
    for (const number of upTo(20).slice(MAX_IN_FLIGHT + 1)) await outbox.send(parcel(number, 100_000));
    expect(bus.nats.stats().outBytes - sentBefore).toBeLessThan((MAX_IN_FLIGHT + 1) * 100_000);
  } finally {
    process.kill(pid, 'SIGCONT');
  }
  await expect.poll(() => outbox.overdueBytes).toBe(0);
  expect([...new Set(await arrived())]).toEqual(upTo(20));
});

const statesOfThreads = (pid) =>
  new Set(
    readdirSync(`/proc/${pid}/task`).map(
      (thread) => /^State:\s(.)/m.exec(readFileSync(`/proc/${pid}/task/${thread}/status`, 'utf8'))[1],
    ),
  );

function isServer(pid) {
  try {
    const [program, ...args] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
    return program.includes('nats-server') && args.includes(join(root, 'nats', 'server.conf'));
  } catch {
    return false;
  }
}

test('successors share what was left, each file once, and leave alone what a newer version wrote', async () => {
  await leave(...upTo(8).map((number) => [2 * number, 2 * number + 1]));
  const newer = files()[0].replace(/1$/, '2');
  writeFileSync(newer, 'of the future');
  utimesSync(dirname(newer), 0, 0);
  const successors = [open(), open(), open()];
  await Promise.all(successors.map((outbox) => outbox.catchUp(60_000)));
  expect([await arrived(), files()]).toEqual([upTo(16), [newer]]);
});

test('a torn file gives its whole records, and the rest is counted as lost', async () => {
  await leave([0], [1, 2, 3], [4]);
  const torn = files()[1];
  truncateSync(torn, statSync(torn).size - 1);
  mkdirSync(join(folder, 'lost+found'));
  const outbox = open();
  await outbox.catchUp(60_000);
  expect([await arrived(), outbox.lostRows, readdirSync(folder).length]).toEqual([[0, 1, 2, 4], 10, 2]);
});
