// Counts a reply's rows and bytes from its message headers. A row that nobody asked for is skipped
// where it lies, so memory stays flat however large the result or any one value is.
import type { Row } from '../contract.js';
import { readColumns, readError, readRow, readRowCount, type ServerError, WRONG_LENGTH } from './messages.js';

const PARSE_COMPLETE = 0x31;
const BIND_COMPLETE = 0x32;
const COMMAND_COMPLETE = 0x43;
const DATA_ROW = 0x44;
const ERROR_RESPONSE = 0x45;
const COPY_IN_RESPONSE = 0x47;
const ROW_DESCRIPTION = 0x54;
const READY_FOR_QUERY = 0x5a;
const COPY_DATA = 0x64;
/** Notices, notifications and changed settings, which may come at any time. */
const isAsynchronous = (type: number): boolean => type === 0x4e || type === 0x41 || type === 0x53;
/** These and the other messages that say nothing of a reply's rows or its end. */
const PASSED_OVER = Buffer.from('NAS3cHInst');
const IDLE = 0x49;
const IN_TRANSACTION = 0x54;
const IN_FAILED_TRANSACTION = 0x45;

const HEADER_BYTES = 5;
/** A row's header is followed by its number of columns. */
const ROW_HEADER_BYTES = 7;
const MAX_KEPT_MESSAGE_BYTES = 64 * 1024 * 1024;
const NONE: never[] = [];

export class ReplyScanner {
  /** True once the server has said that it is ready for the next statement. */
  ready = true;
  inTransaction = false;
  parsed = false;
  wantsCopyInput = false;
  error: ServerError | undefined;
  /** What the server said unasked, which is why it ends the session. */
  farewell: string | undefined;
  rowCount = 0;
  bytes = 0;
  columns: string[] = NONE;
  rows: Row[] = NONE;

  /** From the end of one reply to the first message of the next. */
  #betweenReplies = true;
  #inFarewell = false;
  /** A COPY that fails before it reads any input answers both its own Sync and that of the refusal. */
  #mayEndAgain = false;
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
      if (this.#betweenReplies) this.#admit(type);
      let needed = type === DATA_ROW ? ROW_HEADER_BYTES : HEADER_BYTES;
      let size = 0;
      if (at + needed <= end) {
        size = 1 + chunk.readInt32BE(at + 1);
        if (size < needed) throw new Error(WRONG_LENGTH);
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

  /** Judges a message by its first byte, since the rest of one that nothing asked for may follow the next request. */
  #admit(type: number): void {
    if (type === READY_FOR_QUERY ? this.#mayEndAgain : isAsynchronous(type)) return;
    if (!this.ready && !this.#inFarewell && type !== READY_FOR_QUERY)
      this.#betweenReplies = this.#mayEndAgain = false;
    else if (type === ERROR_RESPONSE) this.#inFarewell = true;
    else throw new Error(this.farewell ?? 'The server sent a message that nothing had asked for.');
  }

  #isReadWhole(type: number): boolean {
    if (type === DATA_ROW || type === ROW_DESCRIPTION) return this.rows.length < this.#keepRows;
    return type === COMMAND_COMPLETE || type === READY_FOR_QUERY || type === ERROR_RESPONSE;
  }

  #read(type: number, chunk: Buffer, start: number, end: number): void {
    switch (type) {
      case DATA_ROW: {
        const bytes = end - start - 2 - 4 * chunk.readUInt16BE(start);
        if (bytes < 0) throw new Error(WRONG_LENGTH);
        this.#rowsSinceCommand++;
        this.bytes += bytes;
        if (this.rows.length < this.#keepRows) this.rows.push(readRow(chunk, start, end));
        break;
      }
      case BIND_COMPLETE:
        break;
      case COMMAND_COMPLETE:
        this.rowCount += readRowCount(chunk, start, end) ?? this.#rowsSinceCommand;
        this.#rowsSinceCommand = 0;
        break;
      case READY_FOR_QUERY:
        this.#end(end - start === 1 ? chunk[start] : undefined);
        break;
      case PARSE_COMPLETE:
        this.parsed = true;
        break;
      case ROW_DESCRIPTION:
        if (this.rows.length === 0 && this.#keepRows > 0) this.columns = readColumns(chunk, start, end);
        break;
      case ERROR_RESPONSE:
        if (this.#inFarewell) this.farewell ??= readError(chunk, start, end).message;
        else this.error ??= readError(chunk, start, end);
        break;
      case COPY_DATA:
        this.bytes += end - start;
        break;
      case COPY_IN_RESPONSE:
        this.wantsCopyInput = this.#mayEndAgain = true;
        break;
      default:
        if (!PASSED_OVER.includes(type)) throw new Error('The server sent a message of an unknown type.');
    }
  }

  #end(status: number | undefined): void {
    if (status !== IDLE && status !== IN_TRANSACTION && status !== IN_FAILED_TRANSACTION)
      throw new Error('The server sent an unknown state of its transaction.');
    if (this.#betweenReplies) {
      this.#mayEndAgain = false;
      return;
    }
    this.inTransaction = status !== IDLE;
    this.ready = this.#betweenReplies = true;
  }
}
