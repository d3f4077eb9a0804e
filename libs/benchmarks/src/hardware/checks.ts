import type { DataSet } from '@benchyard/contracts';
import type { Dialect } from '@benchyard/drivers';
import { noneFail, rowCountCheck, unbalanced } from '../conditions.js';
import type { Check } from '../contract.js';
import { centsOf, LARGE_TEXT, largeRowsOf, SMALL_ROWS, SMALL_TEXT, tables } from './tables.js';

export function checks(dataSet: DataSet, dialect: Dialect): Check[] {
  /** The rows that are outside their user's range of keys, or whose text has lost letters. */
  function misfits(table: string, rowsPerUser: number, textLength: number): string {
    // The fraction keeps the product from being one of 32 bits.
    const last = `user_no * ${rowsPerUser}.0`;
    const isShort = `payload = ${dialect.expressions.firstLetters('payload', textLength - 1)}`;
    return `SELECT user_no AS place FROM ${table} WHERE user_no NOT BETWEEN 1 AND ${dataSet.scale} OR id > ${last} OR id <= ${last} - ${rowsPerUser} OR ${isShort}`;
  }
  const quantities = Array.from({ length: SMALL_ROWS }, (_, quantity) => quantity);
  const sumOf = (term: (quantity: number) => number): number =>
    quantities.reduce((sum, quantity) => sum + term(quantity), 0);
  const differs = (column: string, total: number): string => `ABS(SUM(${column}) - ${total}) > 0.005`;
  return [
    rowCountCheck(tables(dataSet), dialect),
    noneFail(
      "Each row is whole, and in its user's range",
      'row',
      'user',
      `${misfits('hardware_small', SMALL_ROWS, SMALL_TEXT)} UNION ALL ${misfits('hardware_large', largeRowsOf(dataSet), LARGE_TEXT)}`,
    ),
    noneFail(
      "Each user's quantities and prices have the sums that were loaded",
      'user',
      'user',
      `SELECT user_no AS place FROM hardware_small GROUP BY user_no HAVING ${differs('quantity', sumOf(Number))} OR ${differs('price', sumOf(centsOf) / 100)}`,
    ),
    noneFail(
      "Each user's balances add up to 0",
      'user',
      'user',
      unbalanced(['hardware_large', ['user_no'], 'balance']),
    ),
  ];
}
