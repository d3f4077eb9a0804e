// A backup is lines of JSON with bytes between them: a header, then a line before each message of a stream and each
// piece of Parquet, and last the SHA-256 of all that came before.
import type { STREAMS } from '@benchyard/bus';

export const BACKUP_VERSION = 1;

/** Snapshots are a cache, and what is handed to agents is of no use after its job. */
export const BACKUP_STREAMS = [
  'events',
  'files',
  'journals',
  'samples',
  'counters',
  'setAside',
] as const satisfies (keyof typeof STREAMS)[];

export type StreamName = (typeof BACKUP_STREAMS)[number];

export interface Header {
  benchyardBackup: number;
  tablesVersion: number;
  benchyardVersion: string;
  takenAt: string;
  /** A known text that is locked with the secret key, which tells the right key from another. */
  keyCheck?: string;
  /** Only when it was asked for. */
  secretKey?: string;
}

export type Label =
  { stream: StreamName; subject: string; headers?: [string, string[]][]; isStray?: true } | { table: string };

export interface Part {
  label: Label;
  bytes: Uint8Array;
}

export const toLine = (value: object): Buffer => Buffer.from(`${JSON.stringify(value)}\n`);
