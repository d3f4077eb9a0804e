// A run's id is random, so every part of `transaction_batches` might hold it, and each month adds parts. Its start rules out the earlier ones.

/** No row starts before its iteration does, so this is only a margin. */
const DAY_MS = 86_400_000;

/** A condition on `started_at` would not do, since ClickHouse applies that after FINAL has read every month. */
export const SINCE_FIRST_MONTH = '_partition_id >= {firstMonth:String}';

export const firstMonthOf = (startedAtMs = 0): string =>
  new Date(Math.max(0, startedAtMs - DAY_MS)).toISOString().slice(0, 7).replace('-', '');
