// Counts a reply's rows and bytes from its message headers. A row that nobody asked for is skipped
// where it lies, so memory stays flat however large the result or any one value is.
import type { Row } from '../contract.js';

const PARSE_COMPLETE = 0x31;
const COMMAND_COMPLETE = 0x43;
const DATA_ROW = 0x44;
const ERROR_RESPONSE = 0x45;
const COPY_IN_RESPONSE = 0x47;
const ROW_DESCRIPTION = 0x54;
const READY_FOR_QUERY = 0x5a;
const COPY_DATA = 0x64;

const HEADER_BYTES = 5;
/** A row's header is followed by its number of columns. */
const ROW_HEADER_BYTES = 7;
const MAX_KEPT_MESSAGE_BYTES = 64 * 1024 * 1024;
const NONE: never[] = [];

export interface ServerError {
  code: string;
  message: string;
}

export class ReplyScanner {
  /** True once the server has said that it is ready for the next statement. */
  ready = false;
  inTransaction = false;
  parsed = false;
  wantsCopyInput = false;
  error: ServerError | undefined;
  rowCount = 0;
  bytes = 0;
  columns: string[] = NONE;
  rows: Row[] = NONE;

  #keepRows = 0;
  #rowsSinceCommand = 0;
  #bytesToSkip = 0;
  /** The start of a message that must be read whole, and how many bytes it needs. */
  #held: Buffer[] = [];
  #heldBytes = 0;
  #neededBytes = 0;

  expect(keepRows: number): void {
    this.ready = false;
    this.parsed = false;
    this.error = undefined;
    this.rowCount = 0;
    this.bytes = 0;
    this.columns = NONE;
    this.rows = keepRows > 0 ? [] : NONE;
    this.#keepRows = keepRows;
    this.#rowsSinceCommand = 0;
  }

  /** Takes the first `length` bytes of `chunk` and keeps no reference to it. Throws on bytes that are not the protocol. */
  feed(chunk: Buffer, length: number): void {
    if (this.#heldBytes === 0) {
      this.#scan(chunk, length);
      return;
    }
    this.#hold(chunk, 0, length);
    if (this.#heldBytes < this.#neededBytes) return;
    const joined = Buffer.concat(this.#held);
    this.#held = [];
    this.#heldBytes = 0;
    this.#scan(joined, joined.length);
  }

  #hold(chunk: Buffer, start: number, end: number): void {
    this.#held.push(Buffer.from(chunk.subarray(start, end)));
    this.#heldBytes += end - start;
  }

  #scan(chunk: Buffer, end: number): void {
    let at = this.#bytesToSkip;
    while (at < end) {
      const type = chunk[at] as number;
      let needed = type === DATA_ROW ? ROW_HEADER_BYTES : HEADER_BYTES;
      let size = 0;
      if (at + needed <= end) {
        size = 1 + chunk.readInt32BE(at + 1);
        if (size < needed) throw new Error('The server sent a message with an impossible length.');
        if (this.#isReadWhole(type)) needed = size;
        if (needed > MAX_KEPT_MESSAGE_BYTES)
          throw new Error('A row to be kept is larger than the limit of 64 MB.');
      }
      if (at + needed > end) {
        this.#neededBytes = needed;
        this.#hold(chunk, at, end);
        at = end;
        break;
      }
      this.#read(type, chunk, at + HEADER_BYTES, at + size);
      at += size;
    }
    this.#bytesToSkip = at - end;
  }

  #isReadWhole(type: number): boolean {
    if (type === DATA_ROW || type === ROW_DESCRIPTION) return this.rows.length < this.#keepRows;
    return type === COMMAND_COMPLETE || type === READY_FOR_QUERY || type === ERROR_RESPONSE;
  }

  #read(type: number, chunk: Buffer, start: number, end: number): void {
    switch (type) {
      case DATA_ROW:
        this.#rowsSinceCommand++;
        this.bytes += end - start - 2 - 4 * chunk.readUInt16BE(start);
        if (this.rows.length < this.#keepRows) this.rows.push(readRow(chunk, start));
        break;
      case COMMAND_COMPLETE:
        this.rowCount += readRowCount(chunk, start, end) ?? this.#rowsSinceCommand;
        this.#rowsSinceCommand = 0;
        break;
      case READY_FOR_QUERY:
        this.ready = true;
        this.inTransaction = chunk[start] !== 0x49;
        break;
      case PARSE_COMPLETE:
        this.parsed = true;
        break;
      case ROW_DESCRIPTION:
        if (this.rows.length === 0 && this.#keepRows > 0) this.columns = readColumns(chunk, start);
        break;
      case ERROR_RESPONSE:
        this.error ??= readError(chunk.toString('utf8', start, end));
        break;
      case COPY_DATA:
        this.bytes += end - start;
        break;
      case COPY_IN_RESPONSE:
        this.wantsCopyInput = true;
    }
  }
}

/** The number that ends a tag such as `UPDATE 3`. `SHOW` and `EXPLAIN` have none. */
function readRowCount(chunk: Buffer, start: number, end: number): number | undefined {
  let count = 0;
  let scale = 1;
  for (let at = end - 2; at >= start; at--, scale *= 10) {
    const digit = (chunk[at] as number) - 0x30;
    if (digit < 0 || digit > 9) break;
    count += digit * scale;
  }
  return scale === 1 ? undefined : count;
}

function readRow(chunk: Buffer, start: number): Row {
  const row: Row = [];
  for (let remaining = chunk.readUInt16BE(start), at = start + 2; remaining > 0; remaining--) {
    const length = chunk.readInt32BE(at);
    row.push(length < 0 ? null : chunk.toString('utf8', at + 4, at + 4 + length));
    at += 4 + Math.max(length, 0);
  }
  return row;
}

function readColumns(chunk: Buffer, start: number): string[] {
  const TYPE_DETAIL_BYTES = 18;
  const names: string[] = [];
  for (let remaining = chunk.readUInt16BE(start), at = start + 2; remaining > 0; remaining--) {
    const nameEnd = chunk.indexOf(0, at);
    names.push(chunk.toString('utf8', at, nameEnd));
    at = nameEnd + 1 + TYPE_DETAIL_BYTES;
  }
  return names;
}

function readError(body: string): ServerError {
  const fields = body.split('\0');
  const field = (tag: string): string => fields.find((text) => text.startsWith(tag))?.slice(1) ?? '';
  return { code: field('C'), message: field('M') };
}
