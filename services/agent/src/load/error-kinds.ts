// What an error means for the transaction that met it.
import { COMMIT_UNKNOWN } from '@benchyard/contracts';
import { DatabaseError, type ErrorClass, mayHaveCommitted, UnsentError } from '@benchyard/drivers';
import type { User } from './users.js';

export function classOf({ connection }: User, error: unknown): ErrorClass | undefined {
  return error instanceof DatabaseError ? connection.dialect.classify(error.code) : undefined;
}

/** A connection that broke while a commit was on its way leaves no way to tell whether it was made. */
export function markUnknown(error: unknown, { connection }: User, committing: boolean): unknown {
  if (connection.open || !(error instanceof DatabaseError) || error instanceof UnsentError) return error;
  return committing || mayHaveCommitted(error.statement, connection.inTransaction, connection.dialect)
    ? new DatabaseError(COMMIT_UNKNOWN, `It may or may not have committed. ${error.message}`, error.statement)
    : error;
}
