import { appendFile, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { FileStore, SetAside, STREAMS } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import {
  BACKUP_TABLES,
  changeLabels,
  deleteRuns,
  openRepository,
  setRetention,
  storeRuns,
} from '@benchyard/repository';
import fc from 'fast-check';
import { beforeAll, expect, test } from 'vitest';
import { addIngest, publishBatch, publishJob, useEngines } from './engines.suite.js';
import { startIngest } from './index.js';
import { BackupFile, fitsKey, rebuild, restoreBackup, writeBackup } from './storage.js';

const engines = useEngines();
const KEY = 'a-key-that-is-long-enough';
const PROJECTED = ['job_records', 'message_records', 'iteration_records', 'run_records'];

const contentsOf = ({ clickhouse }, tables) =>
  Promise.all(tables.map((table) => clickhouse.select(`SELECT * FROM ${table} FINAL ORDER BY ALL`)));

async function backUp(name, onChunk = async () => {}) {
  const path = join(engines.folder, name);
  const taken = await writeBackup(engines.bus, engines.clickhouse, { secretKey: KEY }, async (chunks) => {
    await onChunk(chunks[0].toString());
    await appendFile(path, Buffer.concat(chunks));
  });
  return { path, ...taken };
}

async function restore({ bus, clickhouse }, path, halt = async () => ({})) {
  const file = await BackupFile.open(path);
  return restoreBackup(bus, clickhouse, file, halt).finally(() => file.close());
}

beforeAll(async () => {
  const { bus, clickhouse } = engines;
  const ingest = await startIngest(bus, clickhouse);
  for (const jobId of ['kept', 'deleted', 'other']) {
    await publishJob(bus, jobId, { tags: ['first', 'removed'] });
    await publishBatch(bus, `${jobId}run`, 0);
  }
  await ingest.catchUp();
  await ingest.stop();
  await changeLabels(clickhouse, 'keptrun', { comment: 'mine', addTags: ['later'], removeTags: ['removed'] });
  await deleteRuns(clickhouse, ['deletedrun']);
  await setRetention(clickhouse, { days: 30 });
  const imported = {
    id: 'imported',
    jobId: 'foreign',
    status: 'completed',
    tags: ['theirs'],
    startedAtMs: 1,
  };
  await storeRuns(clickhouse, [{ record: imported, version: 9000 }]);
});

test('a rebuild repairs dropped and damaged projections, and keeps labels, deletions and imported runs', async () => {
  const { bus, clickhouse } = engines;
  const before = await contentsOf(engines, [...PROJECTED, 'run_labels']);
  expect(await rebuild(bus, clickhouse)).toEqual({ jobs: 3, repaired: 0, skipped: [] });
  for (const damage of [
    'DROP TABLE job_records',
    'DROP VIEW runs',
    "ALTER TABLE message_records UPDATE text = 'wrong' WHERE job_id = 'kept' SETTINGS mutations_sync = 1",
    "INSERT INTO run_records SELECT 'keptrun', 0, '{}', 18446744073709551615",
    "INSERT INTO iteration_records SELECT 'otherrun', number + 2, '{}', 9999 FROM numbers(2)",
    "INSERT INTO iteration_records SELECT 'deletedrun', 1, '{}', 1",
    "ALTER TABLE run_labels DELETE WHERE run_id = 'otherrun' SETTINGS mutations_sync = 1",
    'OPTIMIZE TABLE run_records FINAL',
  ])
    await clickhouse.command(damage);
  expect(await rebuild(bus, clickhouse)).toMatchObject({ jobs: 3, repaired: 11 });
  expect(await contentsOf(engines, [...PROJECTED, 'run_labels'])).toEqual(before);
  expect(await clickhouse.select('SELECT run_id, tags, comment FROM runs ORDER BY run_id')).toEqual([
    { run_id: 'imported', tags: ['theirs'], comment: '' },
    { run_id: 'keptrun', tags: ['first', 'later'], comment: 'mine' },
    { run_id: 'otherrun', tags: ['first', 'removed'], comment: '' },
  ]);
});

test('a rebuild beside an ingest undoes none of its work', async () => {
  const { bus, clickhouse } = engines;
  const ingest = await addIngest(engines);
  await publishJob(bus, 'live', { upTo: 3 });
  await Promise.all([rebuild(bus, clickhouse), publishJob(bus, 'live'), rebuild(bus, clickhouse)]);
  await ingest.catchUp();
  expect((await rebuild(bus, clickhouse)).repaired).toBe(0);
});

test('an interrupted restore keeps services out, and its repeat gives what was backed up', async () => {
  const file = new FileStore(engines.bus).create('owner', 'name');
  await file.write('a workload');
  await file.end();
  await new SetAside(engines.bus).put('samples', { subject: 'a.b', seq: 7, data: Buffer.from('?') }, 'Why.');
  const [{ path }, other] = [await backUp('whole'), await backUp('other')];
  const copy = await engines.another('repeat');
  const { bus } = copy;

  let commits = 0;
  const failing = Object.create(bus, {
    jetstream: {
      value: {
        publish: (...message) =>
          ++commits > 5 ? Promise.reject(new Error('cut')) : bus.jetstream.publish(...message),
      },
    },
    patiently: { value: (ask) => ask() },
  });
  await expect(restore({ ...copy, bus: failing }, path)).rejects.toThrow('Run it again');
  await expect(openRepository(copy.clickhouseUrl)).rejects.toThrow('A restore has not finished');
  await expect(restore(copy, other.path)).rejects.toThrow('another backup');
  await expect(restore(copy, path, () => Promise.reject(new Error('cut')))).rejects.toThrow('Run it again');
  await restore(copy, path);

  await (await addIngest(copy)).catchUp();
  const [theirs, ours] = await Promise.all([engines, copy].map((own) => contentsOf(own, BACKUP_TABLES)));
  expect(ours).toEqual(theirs.with(0, [...theirs[0], { name: 'restoring', value: '' }]));
  const messagesOf = async (own, stream) => {
    const all = [];
    for await (const { bytes, sequence } of own.bus.read(stream, '>'))
      all.push([stream === STREAMS.events && sequence, Buffer.from(bytes)]);
    return all;
  };
  for (const stream of [STREAMS.events, STREAMS.files])
    expect(await messagesOf(copy, stream)).toEqual(await messagesOf(engines, stream));
  expect((await new SetAside(bus).list().next()).value).toMatchObject({ sequence: 7, reason: 'Why.' });
  await expect(restore(copy, path)).rejects.toThrow('not empty');
});

test('a backup during a run holds the batches that were waiting, and nothing half stored or newer', async () => {
  const { bus } = engines;
  await publishJob(bus, 'going', { upTo: 3 });
  // More roll-ups than a piece holds, so that the cuts are tested too.
  await engines.clickhouse.command(
    "INSERT INTO rollups (run_id, iteration, agent, batch, count) SELECT 'keptrun', 2, toString(number % 7), number, 1 FROM numbers(12000)",
  );
  await publishBatch(bus, 'goingrun', 0);
  let ingest;
  const { path, openRuns } = await backUp('going', async (line) => {
    if (ingest || !line.includes('"rollups"')) return;
    // The streams have been read by now, and the roll-ups' runs listed.
    ingest = await addIngest(engines);
    await publishJob(bus, 'newer');
    for (const runId of ['goingrun', 'newerrun']) await publishBatch(bus, runId, 1);
    await ingest.catchUp();
  });
  expect(openRuns).toEqual(['goingrun']);
  const copy = await engines.another('during');
  const leave = copy.bus.answer(subjects.servicePing);
  await expect(restore(copy, path)).rejects.toThrow('Benchyard is running there');
  leave();
  await restore(copy, path);
  await (await addIngest(copy)).catchUp();
  expect(
    await copy.clickhouse.select(`SELECT
      (SELECT count() FROM transactions WHERE run_id IN ('goingrun', 'newerrun')) AS raw,
      (SELECT sum(count) FROM rollups FINAL WHERE run_id IN ('goingrun', 'newerrun')) AS rolledUp,
      (SELECT count() FROM runs WHERE run_id = 'newerrun') AS newer,
      (SELECT count() FROM rollups WHERE run_id = 'keptrun' AND iteration = 2) AS cut`),
  ).toEqual([{ raw: 100, rolledUp: 100, newer: 0, cut: 12_000 }]);
});

test('a file that is cut, changed, newer or of another kind is refused', async () => {
  const path = join(engines.folder, 'spoilt');
  const whole = await readFile(join(engines.folder, 'whole'));
  const open = (bytes) => writeFile(path, bytes).then(() => BackupFile.open(path));
  const sound = await open(whole);
  await sound.close();
  expect([fitsKey(sound.header, KEY), fitsKey(sound.header, `${KEY}!`), whole.includes(KEY)]).toEqual([
    true,
    false,
    false,
  ]);
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length - 1), fc.boolean(), (at, isCut) =>
      expect(open(isCut ? whole.subarray(0, at) : whole.with(at, whole[at] ^ 1)))
        .rejects.toThrow(/damaged|not a file from|newer/)
        .then(() => true),
    ),
    { seed: 10, numRuns: 40 },
  );
  const text = whole.toString('latin1');
  for (const [bytes, reason] of [
    [Buffer.from(text.replace('Backup":1', 'Backup":2'), 'latin1'), 'Upgrade Benchyard'],
    [Buffer.from(`\ufeff${text}`, 'utf16le'), 'saved as text'],
    [Buffer.concat([whole, whole]), 'follows its end'],
    ['{"benchyardExport":1}\n', 'benchyard import'],
    ['', 'not a file from'],
  ])
    await expect(open(bytes)).rejects.toThrow(reason);
});
