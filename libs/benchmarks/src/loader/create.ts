// One agent holds the lock, makes the tables and finishes them. In between, every agent loads a share of the slices.
import type { Creation, DataSet, LoadPlan, Progress, Share, Slices } from '@benchyard/contracts';
import type { AdminSession } from '@benchyard/drivers';
import { count, InputError } from '@benchyard/text';
import { benchmarkNamed, tablesOf, withDefaults } from '../benchmarks.js';
import type { BenchmarkTable, WriteUnits } from '../contract.js';
import { dropFound, requireRows, undoChanges } from '../data.js';
import { rowSource } from '../rows/filling.js';
import { refuseUsers } from '../scales.js';
import { type Found, findData, requireFit } from './find.js';
import { writeMark } from './mark.js';
import {
  describeSize,
  foreignKeysSql,
  needsFinishing,
  placedTables,
  schemaSql,
  withStorage,
} from './schema.js';
import type { Sessions } from './sessions.js';
import { divideSlices, eachSlice, sliceTables } from './slices.js';
import { clearUnfinished } from './survey.js';

/** Hands out every share but the first, and resolves when they are loaded. */
export type Announce = (plan: LoadPlan) => Promise<unknown>;

/** SQLSTATEs of a server that is too old for a statement. */
const UNSUPPORTED = ['42601', '0A000'];

/** Sessions that fill one table wait for each other, which leaves a core for this. Finishing makes up for its lack. */
async function tidy(admin: AdminSession, table: BenchmarkTable): Promise<void> {
  const sql = admin.dialect.schema.tidyTable?.(table);
  if (sql) await admin.query(sql).catch((error) => UNSUPPORTED.includes(error.code) || Promise.reject(error));
}

export async function fillShare(
  sessions: Sessions,
  dataSet: DataSet,
  share: Share,
  progress: Progress,
): Promise<void> {
  Object.assign(progress, { activity: 'loading', done: 0, total: share.bytes });
  const slices = [...eachSlice(sliceTables(tablesOf(dataSet)), share.slices)];
  // All are held to the end, because what they open may be costly and shared.
  const writers = new Map<unknown, WriteUnits>();
  for (const [{ filling }] of slices) if (!writers.has(filling)) writers.set(filling, await filling.open());
  await sessions.each(slices, async (admin, [sliced, slice]) => {
    const write = writers.get(sliced.filling) as WriteUnits;
    const rows = rowSource(
      (out) => write(out, ...sliced.unitsOf(slice)),
      (made) => {
        progress.done = Math.min(share.bytes, progress.done + made * sliced.filling.rowBytes);
      },
    );
    await admin.bulkLoad(sliced.table, rows);
    if (sliced.tidiesAfter(slice)) await tidy(admin, sliced.table);
  });
}

function requireFreeNames(tables: BenchmarkTable[], { foreign, owned }: Found): void {
  const taken = tables
    // The indexes of tables that are there may be their own.
    .flatMap(({ name, indexes = {} }) => [name, ...(owned.includes(name) ? [] : Object.keys(indexes))])
    .filter((name) => foreign.has(name));
  if (taken.length === 0) return;
  const names = taken.map((name) => `"${name}"`).join(', ');
  const owners = new Set(taken.map((name) => foreign.get(name)));
  throw new Error(
    owners.has('')
      ? `The target already has ${names}, which Benchyard did not create and will not touch: use another database or schema.`
      : `The target has ${names} from ${[...owners].join(' and ')}: use another database or schema, or run ${[...owners].map((owner) => `"benchyard drop ${owner}"`).join(' and ')}.`,
  );
}

async function findMissing(
  sessions: Sessions,
  tables: BenchmarkTable[],
  progress: Progress,
): Promise<Slices[]> {
  Object.assign(progress, { activity: 'counting the rows that are there', done: 0, total: 0 });
  const sliced = [...sliceTables(tables).values()];
  const missing = new Map<unknown, Slices[]>();
  await sessions.each(sliced, async (admin, table) =>
    missing.set(table, await clearUnfinished(admin, table)),
  );
  return sliced.flatMap((table) => missing.get(table) ?? []);
}

async function finish(
  sessions: Sessions,
  tables: BenchmarkTable[],
  { options }: DataSet,
  resumes: boolean,
  progress: Progress,
): Promise<void> {
  const rowsOf = ({ filling }: BenchmarkTable): number => (filling ? filling.units * filling.rowsPerUnit : 0);
  const largestFirst = tables.filter(needsFinishing).sort((a, b) => rowsOf(b) - rowsOf(a));
  Object.assign(progress, { activity: 'indexing tables', done: 0, total: largestFirst.length });
  await sessions.each(largestFirst, async (admin, table) => {
    await admin.finishTable(table, resumes);
    progress.done++;
  });
  // One at a time, because each locks two tables.
  const keys = foreignKeysSql(tables, sessions.first.dialect);
  if (keys.length > 0)
    Object.assign(progress, { activity: 'adding foreign keys', done: 0, total: keys.length });
  for (const sql of keys) {
    await sessions.first.alter(sql, resumes).catch((error) => {
      const flag = 'skipForeignKey' in options ? 'with --skip-foreign-key' : 'without --foreign-keys';
      if (error.code !== 'disconnected') error.message += `; --recreate ${flag} needs none`;
      throw error;
    });
    progress.done++;
  }
}

/** Keeps data that is there and fits, and resumes a load that was cut off. Returns what it did. */
export async function createData(
  sessions: Sessions,
  wanted: DataSet,
  creation: Creation,
  progress: Progress,
  announce: Announce,
): Promise<string> {
  const admin = sessions.first;
  const found = await findData(admin, wanted.benchmark);
  const kept = creation.recreate || found.state === 'damaged' ? undefined : found.dataSet;
  if (kept) requireFit(kept, wanted);
  if (kept && found.state === 'whole') {
    await undoChanges(admin, kept, progress);
    await requireRows(admin, kept);
    const hasPlaces = Object.keys({ ...creation.tablespaces, ...creation.indexTablespaces }).length > 0;
    return `Using the data already there, at scale ${kept.scale}.${hasPlaces ? ' It stays where it is: --recreate would move it.' : ''}`;
  }
  const isReplacement = found.state === 'damaged' && !creation.recreate;
  // Without a scale, data is made anew at the one that it has.
  const scale = wanted.scale || (found.dataSet?.scale ?? 0);
  const options = { ...(isReplacement && found.dataSet?.options), ...wanted.options };
  const dataSet = withStorage(kept ?? withDefaults({ ...wanted, scale, options }), creation);
  const tables = placedTables(dataSet, creation);
  // What cannot be made is refused before anything is dropped.
  schemaSql(dataSet, creation, admin.dialect);
  const refusal = refuseUsers(benchmarkNamed(dataSet.benchmark), dataSet.scale, creation.users);
  if (refusal) throw new InputError(refusal);
  requireFreeNames(tables, found);

  if (!kept) await dropFound(admin, wanted.benchmark, found);
  const absent = tables.filter(({ name }) => !kept || !found.owned.includes(name));
  await admin.createTables(absent, writeMark({ ...dataSet, loaded: false }));
  const sliced = sliceTables(tables);
  const missing = kept
    ? await findMissing(sessions, tables, progress)
    : [...sliced.values()].map(({ all }) => all);
  const shares = divideSlices(sliced, missing, creation.weights);
  const message = kept
    ? `Resuming an unfinished load at scale ${dataSet.scale}.`
    : `${isReplacement ? 'The data had lost a table, and is made anew. ' : ''}Scale ${dataSet.scale} has ${describeSize(dataSet)}. With indexes, allow two to three times that.`;
  const others = announce({ dataSet, shares, message });
  await Promise.all([fillShare(sessions, dataSet, shares[0] as Share, progress), others]);
  // A session of the earlier load may have committed after the count.
  const late = kept && missing.length > 0 ? await findMissing(sessions, tables, progress) : [];
  await fillShare(sessions, dataSet, divideSlices(sliced, late)[0] as Share, progress);

  await finish(sessions, tables, dataSet, kept !== undefined, progress);
  await admin.markTables(
    tables.map(({ name }) => name),
    writeMark({ ...dataSet, loaded: true }),
  );
  return `Loaded ${count(tables.filter(({ isAuxiliary }) => !isAuxiliary).length, 'table')} at scale ${dataSet.scale}.`;
}
