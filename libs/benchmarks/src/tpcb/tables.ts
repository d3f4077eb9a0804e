import type { DataSet } from '@benchyard/contracts';
import type { FilledTable } from '../contract.js';

export const TELLERS_PER_BRANCH = 10;
export const ACCOUNTS_PER_BRANCH = 100_000;

export function historyTableNames({ options }: DataSet): string[] {
  const length = options.historyTables ?? 1;
  return length === 1 ? ['history'] : Array.from({ length }, (_, index) => `history_${index + 1}`);
}

/** Fillers bring a row to 100 bytes, and a history row to 50. The server pads a blank to the full width. */
export const FILLER = ' ';

export function tables(dataSet: DataSet): FilledTable[] {
  const { scale } = dataSet;
  return [
    {
      name: 'branches',
      columns: { bid: 'int32', bbalance: 'int64', filler: { char: 88 } },
      primaryKey: ['bid'],
      rowCount: scale,
      row: (bid) => [bid, 0, FILLER],
    },
    {
      name: 'tellers',
      columns: { tid: 'int32', bid: 'int32', tbalance: 'int64', filler: { char: 84 } },
      primaryKey: ['tid'],
      rowCount: scale * TELLERS_PER_BRANCH,
      row: (tid) => [tid, Math.ceil(tid / TELLERS_PER_BRANCH), 0, FILLER],
    },
    {
      name: 'accounts',
      columns: { aid: 'int64', bid: 'int32', abalance: 'int64', filler: { char: 80 } },
      primaryKey: ['aid'],
      rowCount: scale * ACCOUNTS_PER_BRANCH,
      row: (aid) => [aid, Math.ceil(aid / ACCOUNTS_PER_BRANCH), 0, FILLER],
    },
    ...historyTableNames(dataSet).map(
      (name): FilledTable => ({
        name,
        columns: {
          tid: 'int32',
          bid: 'int32',
          aid: 'int64',
          delta: 'int32',
          mtime: 'timestamp',
          filler: { char: 22 },
        },
        rowCount: 0,
        row: () => [],
      }),
    ),
  ];
}
