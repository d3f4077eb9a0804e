import type { DataSet } from '@benchyard/contracts';
import { Random } from '@benchyard/latency';
import type { BenchmarkTable, RowWriter } from '../contract.js';
import { rowByRow } from '../rows/filling.js';
import { RandomRow } from '../tpcc/random-row.js';

export const DEFAULT_MEGABYTES = 100;
export const SMALL_ROWS = 2000;
export const SMALL_TEXT = 226;
export const LARGE_TEXT = 480;

/** Wide rows load quickly, and leave the index small enough that a row costs one block. */
const LARGE_ROW_BYTES = 500;
const SMALL_ROW_BYTES = 250;

/** It shares no factor with `SMALL_ROWS`, so each user has every quantity once. */
const SHUFFLE = 7919;

/** Each user's rows are one range of the key. */
export const largeRowsOf = ({ options }: DataSet): number =>
  ((options.userMegabytes ?? DEFAULT_MEGABYTES) * 1e6) / LARGE_ROW_BYTES;

export const quantityOf = (id: number): number => (id * SHUFFLE) % SMALL_ROWS;
export const centsOf = (quantity: number): number => 100 + ((quantity * quantity) % 9973);

function writeSmall(out: RowWriter, id: number): void {
  out.integer(id);
  out.integer(Math.ceil(id / SMALL_ROWS));
  out.integer(quantityOf(id));
  out.decimal(centsOf(quantityOf(id)), 2);
  new RandomRow(out, new Random(1, id)).text(SMALL_TEXT, SMALL_TEXT);
}

export function tables(dataSet: DataSet): BenchmarkTable[] {
  const { scale } = dataSet;
  const largeRows = largeRowsOf(dataSet);
  function writeLarge(out: RowWriter, id: number): void {
    out.integer(id);
    out.integer(Math.ceil(id / largeRows));
    out.integer(0);
    new RandomRow(out, new Random(2, id)).text(LARGE_TEXT, LARGE_TEXT);
  }
  return [
    {
      name: 'hardware_small',
      columns: {
        id: 'int32',
        user_no: 'int32',
        quantity: 'int32',
        price: { decimal: [9, 2] },
        payload: { varchar: SMALL_TEXT },
      },
      primaryKey: ['id'],
      filling: rowByRow({ key: 'id', units: scale * SMALL_ROWS, rowBytes: SMALL_ROW_BYTES }, writeSmall),
    },
    {
      name: 'hardware_large',
      columns: { id: 'int64', user_no: 'int32', balance: 'int64', payload: { varchar: LARGE_TEXT } },
      primaryKey: ['id'],
      filling: rowByRow({ key: 'id', units: scale * largeRows, rowBytes: LARGE_ROW_BYTES }, writeLarge),
    },
  ];
}
