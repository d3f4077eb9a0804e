// The mark on every table that Benchyard creates. It is the only proof that a table is ours.
import type { DataSet } from '@benchyard/contracts';
import { dataNameOf } from '../benchmarks.js';

const PREFIX = 'benchyard:';
const VERSION = 1;

export interface Mark extends DataSet {
  /** False until the rows, keys and statistics are all there. */
  loaded: boolean;
}

export function writeMark({ benchmark, scale, options, storage, loaded }: Mark): string {
  return (
    PREFIX +
    JSON.stringify({ version: VERSION, benchmark: dataNameOf(benchmark), scale, options, storage, loaded })
  );
}

export function readMark(text: string): Mark | undefined {
  if (!text.startsWith(PREFIX)) return undefined;
  let stored: Mark & { version: number };
  try {
    stored = JSON.parse(text.slice(PREFIX.length)) ?? {};
  } catch {
    return undefined;
  }
  if (stored.version > VERSION)
    throw new Error('A newer Benchyard created the benchmark tables here: upgrade to use them.');
  return stored.version === VERSION ? stored : undefined;
}
