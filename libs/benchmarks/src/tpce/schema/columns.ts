// The types that the tables share. Not every database has booleans, so a flag is 0 or 1.
import type { ColumnType, Table } from '@benchyard/drivers';

export const ID: ColumnType = 'int64';
export const COUNT: ColumnType = 'int64';
export const WHOLE: ColumnType = 'int32';
export const FLAG: ColumnType = 'int32';
export const PRICE: ColumnType = { decimal: [8, 2] };
export const VALUE: ColumnType = { decimal: [10, 2] };
export const AGGREGATE: ColumnType = { decimal: [15, 2] };
/** Wider than specified, so that no long run overflows one. */
export const BALANCE: ColumnType = { decimal: [18, 2] };
export const PERCENT: ColumnType = { decimal: [5, 2] };

/** Codes too, because databases disagree on how a padded CHAR compares. */
export const text = (length: number): ColumnType => ({ varchar: length });
export const SYMBOL = text(15);
export const STATUS = text(4);
export const TRADE_TYPE = text(3);

export type Tables = Record<string, Omit<Table, 'name'>>;
