import type { DataSet } from '@benchyard/contracts';
import type { AdminSession } from '@benchyard/drivers';
import { benchmarkNamed, benchmarks, dataNameOf, tablesOf } from '../benchmarks.js';
import { readMark } from './mark.js';

export interface Found {
  /** The benchmark's own tables, each after those that it refers to. */
  owned: string[];
  /** Every other name that is taken, with the benchmark whose it is, or ''. */
  foreign: Map<string, string>;
  /** What the tables were made for. */
  dataSet?: DataSet;
  /** `damaged` data was whole once, and has lost a table. */
  state: 'absent' | 'unfinished' | 'damaged' | 'whole';
}

/** It first waits for any other session that is at work on the same data. */
export async function findData(admin: AdminSession, benchmark: string): Promise<Found> {
  const dataName = dataNameOf(benchmark);
  await admin.lock(`benchyard ${dataName}`);
  const foreign = new Map<string, string>();
  const isLoaded = new Map<string, boolean>();
  let dataSet: DataSet | undefined;
  for (const [name, text] of await admin.listTables()) {
    const mark = readMark(text);
    // A table that someone renamed to keep it is theirs now.
    const isOurs =
      mark && benchmarks.some((known) => known.name === mark.benchmark) && tableNames(mark).includes(name);
    if (isOurs && mark.benchmark === dataName) {
      isLoaded.set(name, mark.loaded);
      dataSet = { benchmark, scale: mark.scale, options: mark.options, storage: mark.storage };
    } else {
      foreign.set(name, isOurs ? mark.benchmark : '');
    }
  }
  if (!dataSet) return { owned: [], foreign, state: 'absent' };
  const names = tableNames(dataSet);
  const owned = names.filter((name) => isLoaded.has(name));
  const loaded = owned.filter((name) => isLoaded.get(name));
  const isDamaged = loaded.length > 0 && owned.length < names.length;
  const state = loaded.length === names.length ? 'whole' : isDamaged ? 'damaged' : 'unfinished';
  return { owned, foreign, dataSet, state };
}

export const tableNames = (dataSet: DataSet): string[] => tablesOf(dataSet).map(({ name }) => name);

export function requireFit(present: DataSet, wanted: DataSet): void {
  const has: Record<string, number> = { scale: present.scale, ...present.options };
  for (const [name, value] of Object.entries({ scale: wanted.scale || present.scale, ...wanted.options })) {
    if ((has[name] ?? 0) === value) continue;
    const isFlag = name !== 'scale' && !benchmarkNamed(present.benchmark).options[name]?.max;
    const [there, asked] = [has[name], value].map((own) => (isFlag ? Boolean(own) : own));
    throw new Error(
      `The ${present.benchmark} data here has ${name} ${there}, not ${asked}: ask for ${there}, or create it anew with --recreate.`,
    );
  }
}
