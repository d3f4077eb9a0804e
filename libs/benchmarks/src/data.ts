// Finding, checking and dropping any benchmark's data.
import type { CheckResult, DataSet, Progress } from '@benchyard/contracts';
import type { AdminSession, Dialect } from '@benchyard/drivers';
import { count, InputError } from '@benchyard/text';
import { benchmarkNamed, tablesOf, withDefaults } from './benchmarks.js';
import type { Options } from './contract.js';
import { type Found, findData, requireFit, tableNames } from './loader/find.js';
import { dropViews } from './views.js';

/** The data that is there. Throws when there is none, or when it is not what is wanted. */
export async function inspectData(admin: AdminSession, wanted: DataSet): Promise<DataSet> {
  const { state, dataSet } = await findData(admin, wanted.benchmark);
  if (!dataSet || state !== 'whole') {
    const problem = dataSet
      ? `The ${wanted.benchmark} data here is not whole`
      : `The target has no ${wanted.benchmark} data`;
    throw new Error(`${problem}: run "benchyard create ${wanted.benchmark}", or add a create step.`);
  }
  requireFit(dataSet, wanted);
  return dataSet;
}

export async function undoChanges(admin: AdminSession, dataSet: DataSet, progress: Progress): Promise<void> {
  const { changes } = benchmarkNamed(dataSet.benchmark);
  if (!(await changes?.areThere(admin))) return;
  progress.activity = 'putting the data back as it was loaded';
  await changes?.undo(admin, dataSet);
}

/** Someone may have truncated a table, and a run on nothing would look fast. */
export async function requireRows(admin: AdminSession, dataSet: DataSet): Promise<void> {
  const filled = tablesOf(dataSet).filter(({ filling, mayEmpty }) => filling && !mayEmpty);
  const tests = filled.map(({ name }) => `CASE WHEN EXISTS (SELECT * FROM ${name}) THEN 1 ELSE 0 END`);
  const [hasRows = []] = await admin.query(`SELECT ${tests.join(', ')}${admin.dialect.fromNothing}`);
  const empty = filled.find((_, index) => hasRows[index] === '0');
  if (empty)
    throw new Error(
      `The table "${empty.name}" is empty: create the ${dataSet.benchmark} data anew with --recreate.`,
    );
}

/** By name. Throws an `InputError` for a dialect that has none. */
export function proceduresSql(benchmark: string, { name }: Dialect): Record<string, string> {
  const written = benchmarkNamed(benchmark).procedures ?? {};
  if (written[name]) return written[name].createSql;
  throw new InputError(
    `The procedures of ${benchmark} are written for ${Object.keys(written).join(' and ')}, and not for ${name}. Leave "procedures" out.`,
  );
}

async function presentProcedures(admin: AdminSession, benchmark: string): Promise<string[]> {
  const own = benchmarkNamed(benchmark).procedures?.[admin.dialect.name];
  if (!own) return [];
  const names = (await admin.query(own.listSql)).flat();
  return Object.keys(own.createSql).filter((name) => names.includes(name));
}

/** Makes the data ready for a run, and gives what is there. */
export async function prepareData(
  admin: AdminSession,
  wanted: DataSet,
  options: Options,
  progress: Progress,
): Promise<DataSet> {
  const dataSet = await inspectData(admin, wanted);
  await undoChanges(admin, dataSet, progress);
  await requireRows(admin, dataSet);
  await benchmarkNamed(dataSet.benchmark).tidy?.(admin, dataSet);
  if (options.procedures) {
    const present = await presentProcedures(admin, dataSet.benchmark);
    for (const [name, sql] of Object.entries(proceduresSql(dataSet.benchmark, admin.dialect)))
      if (!present.includes(name)) await admin.query(sql);
  }
  return dataSet;
}

export async function checkData(
  admin: AdminSession,
  wanted: DataSet,
  progress: Progress,
): Promise<CheckResult[]> {
  const dataSet = await inspectData(admin, wanted);
  const { name: benchmark, checks, changes } = benchmarkNamed(dataSet.benchmark);
  const changed =
    (await changes?.areThere(admin)) &&
    `a run has changed the data, which "benchyard create ${benchmark}" undoes`;
  const all = checks(dataSet, admin.dialect);
  const results: CheckResult[] = [];
  for (const { name, sql, judge, needsLoadedData, skip = needsLoadedData && changed } of all) {
    Object.assign(progress, { activity: 'checking conditions', done: results.length, total: all.length });
    const problem = skip ? undefined : judge(await admin.query(sql));
    results.push({
      name,
      passed: problem === undefined,
      detail: skip || (problem && changed ? `${problem}, but ${changed}` : (problem ?? '')),
      ...(skip && { skipped: true }),
    });
  }
  return results;
}

export async function dropFound(admin: AdminSession, benchmark: string, { owned }: Found): Promise<void> {
  if (owned.length === 0) return;
  await dropViews(admin, benchmarkNamed(benchmark).views);
  await admin.dropTables(owned.toReversed());
  for (const name of await presentProcedures(admin, benchmark)) await admin.query(`DROP PROCEDURE ${name}`);
}

/** Returns what it did. */
export async function dropData(admin: AdminSession, wanted: DataSet): Promise<string> {
  const found = await findData(admin, wanted.benchmark);
  const { owned, foreign, dataSet, state } = found;
  if (dataSet && state === 'whole') requireFit(dataSet, wanted);
  await dropFound(admin, wanted.benchmark, found);
  const dropped = dataSet
    ? tablesOf(dataSet).filter(({ name, isAuxiliary }) => owned.includes(name) && !isAuxiliary)
    : [];
  const done =
    owned.length > 0
      ? `Dropped ${count(dropped.length, 'table')}.`
      : `There was no ${wanted.benchmark} data to drop.`;
  const spared = tableNames(withDefaults(wanted)).filter((name) => foreign.get(name) === '');
  return spared.length > 0
    ? `${done} Left ${spared.join(', ')} alone, which Benchyard did not create.`
    : done;
}
