// The ways in which these tables are cut into units.
import type { Filling, RowWriter } from '../../contract.js';
import { idOf } from '../sizes.js';

type Facts = Omit<Filling, 'open' | 'countRows' | 'rowsPerUnit'> & { rowsPerUnit?: number };

export const summed =
  (count: (unit: number) => number) =>
  (first: number, last: number): number => {
    let rows = 0;
    for (let unit = first; unit <= last; unit++) rows += count(unit);
    return rows;
  };

/**
 * By default a unit is one row, and its key is its id. `write` ends its rows, which must be under 16 KB together.
 * `count` is for units that differ in their number of rows.
 */
export function unitByUnit(
  facts: Facts,
  write: (out: RowWriter, unit: number) => void,
  count?: (unit: number) => number,
): Filling {
  function* writeUnits(out: RowWriter, first: number, last: number): Generator<void> {
    for (let unit = first; unit <= last; unit++) {
      write(out, unit);
      yield;
    }
  }
  return {
    keyOf: idOf,
    rowsPerUnit: 1,
    ...facts,
    countRows: count && summed(count),
    open: async () => writeUnits,
  };
}

/** A decimal is its units and places. */
type Cell = string | number | null | [units: number, places: number];

/** For small tables. It costs an array for each row. */
export function writeRow(out: RowWriter, ...cells: Cell[]): void {
  for (const cell of cells) {
    if (typeof cell === 'string') out.text(cell);
    else if (typeof cell === 'number') out.integer(cell);
    else if (cell === null) out.null();
    else out.decimal(...cell);
  }
  out.endRow();
}

export const cents = (amount: number): Cell => [amount, 2];

/** A table that is the same at any scale is one unit, so it needs no column to tell its units apart. */
export function fixedRows(rows: number, rowBytes: number, rowAt: (index: number) => Cell[]): Filling {
  function* write(out: RowWriter, first: number, last: number): Generator<void> {
    for (let index = 0; first <= last && index < rows; index++) {
      writeRow(out, ...rowAt(index));
      yield;
    }
  }
  return { units: 1, key: '1', rowsPerUnit: rows, rowBytes, open: async () => write };
}

export const listedRows = (rows: Cell[][]): Filling =>
  fixedRows(rows.length, 30, (index) => rows[index] as Cell[]);
