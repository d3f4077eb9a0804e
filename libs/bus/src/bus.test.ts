import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { subjects } from '@benchyard/contracts';
import { startNats } from '@benchyard/embedded';
import { errors } from '@nats-io/transport-node';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Aggregate, Bus, createLogger, EventLog, KeyPair, ProfileStore, Snapshots, seal } from './index.js';

const logger = createLogger('silent');
const json = {
  encode: (value) => Buffer.from(JSON.stringify(value)),
  decode: (bytes) => JSON.parse(Buffer.from(bytes).toString()),
};
const counter = {
  initial: [],
  decide: (state) => [state.length, state.length + 1],
  evolve: (state, event) => [...state, event],
};
let folder, nats, bus;

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'benchyard-bus-'));
  nats = await startNats(folder);
  bus = await Bus.connect(nats.url, logger);
});

afterAll(async () => {
  await bus.close();
  await nats.stop();
  await rm(folder, { recursive: true });
});

test('writers that race each decide on the latest state', async () => {
  const open = (id) => new Aggregate(new EventLog(bus), subjects.jobEvents(id), counter, json);
  const shared = open('a');
  await Promise.all(
    [shared, shared, open('a'), open('a'), open('b'), open('a')].map((aggregate) => aggregate.execute(null)),
  );
  const reader = open('a');
  await Promise.all([reader.refresh(), reader.refresh()]);
  expect(reader.snapshot.state).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9]);
});

test('a burst of commands from two processes loses none', async () => {
  const writers = [1, 2].map(
    () => new Aggregate(new EventLog(bus), subjects.jobEvents('burst'), counter, json),
  );
  await Promise.all(Array.from({ length: 120 }, (_, index) => writers[index % 2].execute(null)));
  await writers[0].refresh();
  expect(writers[0].snapshot.state).toEqual([...Array(240).keys()]);
});

test('a listener survives a bad message', async () => {
  const subject = subjects.orders('x');
  const seen = [];
  const stop = bus.listen(subject, json, (message) => seen.push(message));
  for (const bytes of [json.encode(1), Buffer.from('{'), json.encode(2)]) bus.nats.publish(subject, bytes);
  await expect.poll(() => seen).toEqual([1, 2]);
  stop();
});

test('an append whose acknowledgement is lost counts once, and is told from that of a rival', async () => {
  const log = new EventLog(bus);
  const publish = bus.jetstream.publish.bind(bus.jetstream);
  const timeOutAfter = (write) =>
    vi.spyOn(bus.jetstream, 'publish').mockImplementationOnce(async (...request) => {
      await write(...request);
      throw new errors.TimeoutError();
    });
  const subject = subjects.jobEvents('unacknowledged');
  timeOutAfter(publish);
  const sequence = await log.append(subject, json.encode('own'), 0);
  timeOutAfter(() => publish(subject, json.encode('rival')));
  expect(await log.append(subject, json.encode('late'), sequence)).toBeUndefined();
  const stored = [];
  for await (const message of log.read(subject, 0))
    stored.push([message.sequence, json.decode(message.bytes)]);
  expect(stored).toEqual([
    [sequence, 'own'],
    [sequence + 1, 'rival'],
  ]);
});

test.each([
  ['three', /write a number from 1 to 5/],
  ['3', /NATS is a single server/],
])('%s replicas are refused', async (replicas, message) => {
  vi.stubEnv('BENCHYARD_NATS_REPLICAS', replicas);
  await expect(Bus.connect(nats.url, logger).finally(vi.unstubAllEnvs)).rejects.toThrow(message);
});

test('with snapshots, a start reads only the end of a long log, and comes to the same state', async () => {
  const log = new EventLog(bus);
  let decoded = 0;
  const counting = { ...json, decode: (bytes) => ++decoded && json.decode(bytes) };
  const open = (version) =>
    new Aggregate(log, subjects.jobEvents('long'), counter, counting, new Snapshots(bus, 'long', version));
  const writer = open(1);
  for (let commit = 0; commit < 130; commit++) await writer.execute();
  for (const [version, commits] of [
    [1, 30],
    [2, 130],
    // The one before only read, and left a snapshot.
    [2, 0],
  ]) {
    decoded = 0;
    const reader = open(version);
    await reader.refresh();
    expect([reader.snapshot, decoded]).toEqual([writer.snapshot, commits]);
  }
});

test('a profile that was replaced many times is opened from a snapshot, with its password', async () => {
  const open = () => new ProfileStore(new EventLog(bus), 'k'.repeat(40));
  const writer = open();
  for (let commit = 1; commit <= 100; commit++)
    await writer.add('often', [{ name: '', weight: 1, url: 'postgres://db', password: `p${commit}` }], true);
  const next = vi.spyOn(bus, 'next');
  expect(await open().open('often')).toMatchObject([{ password: 'p100' }]);
  expect(next).toHaveBeenCalledOnce();
  next.mockRestore();
});

test('a snapshot that cannot be read is done without', async () => {
  await bus.store(subjects.snapshot('torn-1'), Buffer.from('{'));
  expect(await new Snapshots(bus, 'torn', 1).load()).toBeUndefined();
});

test('a stray message harms no profile, and a commit that cannot be read puts the earlier ones in doubt', async () => {
  const log = new EventLog(bus);
  const profiles = new ProfileStore(log);
  const add = (url) => profiles.add('shop', [{ name: '', weight: 1, url, password: '' }], true);
  await add('postgres://old');
  // The second is good protobuf, with an event of no type.
  for (const bytes of ['not protobuf', [0x12, 0]])
    await bus.store(subjects.profileEvents, Buffer.from(bytes));
  expect(await profiles.open('shop')).toMatchObject([{ url: 'postgres://old' }]);

  const { seq } = await bus.last(log.stream, subjects.profileEvents);
  await log.append(subjects.profileEvents, Buffer.from('damaged'), seq);
  await expect(profiles.open('shop')).rejects.toThrow(/may be out of date/);
  await add('postgres://new');
  expect(await new ProfileStore(log).open('shop')).toMatchObject([{ url: 'postgres://new' }]);
});

test('a listener is told from nobody', async () => {
  bus.answer('here');
  expect([await bus.isAnswered('here'), await bus.isAnswered('gone')]).toEqual([true, false]);
});

test('a wrong password is refused without being repeated', async () => {
  const error = await Bus.connect(`nats://benchyard:hunter2@${new URL(nats.url).host}`, logger).catch(
    (thrown) => thrown,
  );
  expect(error.message).toMatch(/Authorization/i);
  expect(error.message).not.toContain('hunter2');
});

test('only its recipient opens a sealed secret', () => {
  const recipient = new KeyPair();
  const sealed = seal('pä$$word', recipient.publicKey);
  expect(Buffer.from(sealed).includes('word')).toBe(false);
  expect(recipient.open(sealed)).toBe('pä$$word');
  expect(() => new KeyPair().open(sealed)).toThrow();
});
