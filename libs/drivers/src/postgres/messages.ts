// Reads the body of a message, from `start` to `end`. What lies beyond may be another connection's.
import type { Row } from '../contract.js';

export const WRONG_LENGTH = 'The server sent a message with an impossible length.';
const TYPE_DETAIL_BYTES = 18;

export interface ServerError {
  code: string;
  message: string;
}

/** The number that ends a tag such as `UPDATE 3`. `SHOW` and `EXPLAIN` have none. */
export function readRowCount(chunk: Buffer, start: number, end: number): number | undefined {
  let count = 0;
  let scale = 1;
  for (let at = end - 2; at >= start; at--, scale *= 10) {
    const digit = (chunk[at] as number) - 0x30;
    if (digit < 0 || digit > 9) break;
    count += digit * scale;
  }
  return scale === 1 ? undefined : count;
}

export function readRow(chunk: Buffer, start: number, end: number): Row {
  const row: Row = [];
  let at = start + 2;
  for (let remaining = chunk.readUInt16BE(start); remaining > 0; remaining--) {
    if (at + 4 > end) throw new Error(WRONG_LENGTH);
    const length = chunk.readInt32BE(at);
    row.push(length < 0 ? null : chunk.toString('utf8', at + 4, at + 4 + length));
    at += 4 + Math.max(length, 0);
  }
  if (at !== end) throw new Error(WRONG_LENGTH);
  return row;
}

export function readColumns(chunk: Buffer, start: number, end: number): string[] {
  const names: string[] = [];
  let at = start + 2;
  for (let remaining = chunk.readUInt16BE(start); remaining > 0; remaining--) {
    const nameEnd = chunk.indexOf(0, at);
    if (nameEnd < 0 || nameEnd >= end) throw new Error(WRONG_LENGTH);
    names.push(chunk.toString('utf8', at, nameEnd));
    at = nameEnd + 1 + TYPE_DETAIL_BYTES;
  }
  if (at !== end) throw new Error(WRONG_LENGTH);
  return names;
}

export function readError(chunk: Buffer, start: number, end: number): ServerError {
  const fields = chunk.toString('utf8', start, end).split('\0');
  const field = (tag: string): string => fields.find((text) => text.startsWith(tag))?.slice(1) ?? '';
  return { code: field('C'), message: field('M') };
}
