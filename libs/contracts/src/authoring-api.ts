// Bodies of the routes that help to write a job.

export interface PreviewedStatement {
  sql: string;
  /** A whole number too large for JSON is text. */
  params: (string | number | boolean | null)[];
  /** Null when it failed, or was skipped because it would have ended the database transaction. */
  rowCount: number | null;
  skipped: boolean;
  columns: string[];
  rows: (string | null)[][];
}

export interface PreviewedTransaction {
  name: string;
  statements: PreviewedStatement[];
  error: string | null;
}

export interface Preview {
  status: 'completed' | 'failed';
  /** `step` counts from 1. */
  transactions: (PreviewedTransaction & { step: number; kind: string })[];
}
