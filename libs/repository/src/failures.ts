import { messageOf } from '@benchyard/text';
import { ClickHouseError } from '@clickhouse/client';
import type { ClickHouse } from './clickhouse.js';

/** Not CANNOT_READ_ALL_DATA, which is also what an insert that was cut off gives. */
const BAD_DATA =
  /^(CANNOT_PARSE_|CANNOT_CONVERT_TYPE|CANNOT_INSERT_NULL|INCORRECT_DATA|TYPE_MISMATCH|UNKNOWN_ELEMENT_OF_ENUM|VIOLATED_CONSTRAINT|VALUE_IS_OUT_OF_RANGE|DECIMAL_OVERFLOW|ARGUMENT_OUT_OF_BOUND|TOO_LARGE_(STRING|ARRAY)_SIZE|SIZES_OF_)/;

/** True when an insert failed for what it held, here or in ClickHouse, so that no retry can help. */
export function isBadData(error: unknown): boolean {
  if (error instanceof ClickHouseError) return BAD_DATA.test(error.type ?? '');
  return (error instanceof RangeError || error instanceof TypeError) && !('code' in error);
}

export const isDiskFull = (error: unknown): boolean =>
  (error instanceof ClickHouseError && error.type === 'NOT_ENOUGH_SPACE') ||
  /no space left on device/i.test(messageOf(error));

export function explainFailure({ address }: ClickHouse, error: unknown): string {
  return isDiskFull(error)
    ? `The disk of ClickHouse at ${address} is full: make room there.`
    : `ClickHouse at ${address} failed (${messageOf(error).trim()}).`;
}
