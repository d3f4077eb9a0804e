// What the frames' statements have in common.
import type { Connection, Dialect, Query, Statement, Value } from '@benchyard/drivers';
import type { TransactionTools } from '../../contract.js';

export type Work<Input, Output = unknown> = (connection: Connection, input: Input) => Promise<Output>;

export const ALL_ROWS = { keepRows: Infinity };

/** Money is counted in whole cents here. One that is added to a column is cast, or the sum might be a float's. */
export const centsOf = (amount: unknown): number => Math.round(100 * Number(amount));
export const AMOUNT = 'CAST(? AS DECIMAL(18, 2))';

/** Oracle reads a bare text in the session's format, which only Benchyard's own driver sets. */
export const dateIn = ({ name }: Dialect): string => (name === 'oracle' ? "TO_DATE(?, 'YYYY-MM-DD')" : '?');
export const timeIn = ({ name }: Dialect): string =>
  name === 'oracle' ? "TO_TIMESTAMP(?, 'YYYY-MM-DD HH24:MI:SS')" : '?';

/** A list has a fixed length, so that one prepared statement serves. `padded` repeats values to fill it. */
export const listOf = (length: number, place = '?'): string => `(${Array(length).fill(place).join(', ')})`;
export const padded = (values: Value[], length: number): Value[] =>
  Array.from({ length }, (_, index) => values[index % values.length] ?? null);

/** Where writers take turns there is nothing to lock, and there may be no words for it. */
export const locking = ({ dialect }: TransactionTools, query: Query): string =>
  dialect.select({ ...query, lock: !dialect.hasOneWriter });

/** It takes a trade and its new status. */
export const noteStatus = ({ prepare, dialect }: TransactionTools): Statement =>
  prepare(`INSERT INTO trade_history (th_t_id, th_dts, th_st_id) VALUES (?, ${dialect.now}, ?)`);
