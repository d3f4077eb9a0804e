// Follows a reply from packet to packet, counting rows and bytes, and decodes only the rows that were asked for.
// It reads protocol 4.1 with EOF packets, which is what the login agrees on with every server.
import type { Row } from '../contract.js';
import { type Column, readColumn } from './column.js';
import { afterLength, readLength } from './encoded-length.js';
import { PacketReader, type PacketSink } from './packet-reader.js';
import { measureRow, scanRow } from './rows.js';

const OK = 0x00;
const FILE_REQUEST = 0xfb;
const EOF = 0xfe;
const ERROR = 0xff;
/** A row that starts as an EOF does is far longer. */
const MAX_EOF_BYTES = 8;
const EOF_BYTES = 5;
const HANDLE_BYTES = 9;
/** The reply to a prepare has two bytes for their number. */
const MAX_COLUMNS = 0xffff;
const TOO_SHORT = 'The server sent a packet that is too short.';
const WRONG_COLUMNS = 'The server did not describe the columns of a result as it had announced.';

export const STATUS = { inTransaction: 0x1, autocommit: 0x2, moreResults: 0x8, outParameters: 0x1000 };

const NONE: never[] = [];

export interface ServerError {
  code: string;
  message: string;
}

/** A prepared statement. MariaDB describes its columns again only when they have changed. */
export interface Handle {
  id: number;
  parameterCount: number;
  columns: Column[];
  outColumns: Column[];
}

/** `farewell` stands for any reply once the server has spoken unasked, so that those words are not taken for it. */
type Awaited = 'nothing' | 'farewell' | 'handle' | 'parameters' | 'result' | 'columns' | 'rows';

function readError(chunk: Buffer, start: number, end: number): ServerError {
  if (end - start < 3) throw new Error(TOO_SHORT);
  const message = chunk.toString('utf8', start + 3, end).replace(/^#\w{5}/, '');
  return { code: String(chunk.readUInt16LE(start + 1)), message };
}

export class ReplyScanner extends PacketReader {
  /** From the last packet that had one. An error has none. */
  status = STATUS.autocommit;
  warnings = 0;
  /** How many statements of the text have ended well. */
  results = 0;
  wantsFile = false;
  error: ServerError | undefined;
  /** What the server said unasked, which is why it ends the session. */
  farewell: string | undefined;
  handle: Handle | undefined;
  bytes = 0;
  names: string[] = NONE;
  rows: Row[] = NONE;

  #awaited: Awaited = 'nothing';
  #preparing = false;
  #keepRows = 0;
  #returnedRows = 0;
  #changedRows = 0;
  #hasResultSet = false;
  #columnCount = 0;
  #columns: Column[] = NONE;
  #inOutParameters = false;

  /** True once the whole reply is there. */
  get ready(): boolean {
    return this.#awaited === 'nothing';
  }

  get rowCount(): number {
    return this.#hasResultSet ? this.#returnedRows : this.#changedRows;
  }

  /** Rows are binary when they come from a `handle`. */
  expectResults(keepRows: number, handle?: Handle): void {
    this.#awaited = this.farewell !== undefined || this.isInPacket ? 'farewell' : 'result';
    this.#preparing = this.#hasResultSet = false;
    this.#keepRows = keepRows;
    this.#returnedRows = this.#changedRows = this.bytes = this.results = 0;
    this.error = undefined;
    this.handle = handle;
    this.names = NONE;
    this.rows = keepRows > 0 ? [] : NONE;
  }

  expectHandle(keepRows: number): void {
    this.expectResults(keepRows);
    if (this.#awaited === 'result') this.#awaited = 'handle';
    this.#preparing = true;
  }

  /** Most packets are rows, which take the short way. */
  protected read(chunk: Buffer, start: number, end: number): void {
    if (this.#awaited === 'rows' && start < end && (chunk[start] as number) < EOF)
      this.#readRow(chunk, start, end);
    else this.#readOther(chunk, start, end);
  }

  #readOther(chunk: Buffer, start: number, end: number): void {
    const first = chunk[start];
    const isEof = first === EOF && end - start <= MAX_EOF_BYTES;
    if (end - start < (isEof ? EOF_BYTES : 1)) throw new Error(TOO_SHORT);
    if (first === ERROR) {
      const error = readError(chunk, start, end);
      if (this.#awaited === 'farewell') throw new Error(this.farewell ?? error.message);
      if (this.ready) this.farewell = error.message;
      else this.error = error;
      this.#awaited = 'nothing';
      return;
    }
    switch (this.#awaited) {
      case 'rows':
        if (isEof) this.#endRows(chunk, start);
        else this.#readRow(chunk, start, end);
        break;
      case 'result':
        this.#startResult(chunk, start, end);
        break;
      case 'columns':
        if (isEof) this.#endColumns(chunk.readUInt16LE(start + 3));
        else if (this.#columns === NONE || this.#columns.length === this.#columnCount)
          throw new Error(WRONG_COLUMNS);
        else this.#columns.push(readColumn(chunk, start, end, this.#keepRows > 0));
        break;
      case 'handle':
        this.#readHandle(chunk, start, end);
        break;
      case 'parameters':
        if (isEof) this.#awaited = this.#columnCount > 0 ? 'columns' : 'nothing';
        break;
      default:
        throw new Error(this.farewell ?? 'The server sent a packet that nothing had asked for.');
    }
  }

  protected passOver(first: number): PacketSink | undefined {
    if (first === ERROR || this.#awaited !== 'rows' || this.rows.length < this.#keepRows) return undefined;
    return measureRow(this.#columns, this.handle !== undefined, (bytes) => {
      this.#returnedRows++;
      this.bytes += bytes;
    });
  }

  #readHandle(chunk: Buffer, start: number, end: number): void {
    if (end - start < HANDLE_BYTES) throw new Error(TOO_SHORT);
    const parameterCount = chunk.readUInt16LE(start + 7);
    this.handle = { id: chunk.readUInt32LE(start + 1), parameterCount, columns: NONE, outColumns: NONE };
    this.#columnCount = chunk.readUInt16LE(start + 5);
    this.#columns = [];
    if (parameterCount > 0) this.#awaited = 'parameters';
    else this.#awaited = this.#columnCount > 0 ? 'columns' : 'nothing';
  }

  #startResult(chunk: Buffer, start: number, end: number): void {
    if (chunk[start] === OK) {
      this.#changedRows += readLength(chunk, start + 1);
      const statusAt = afterLength(chunk, afterLength(chunk, start + 1));
      if (!(statusAt + 4 <= end)) throw new Error(TOO_SHORT);
      this.#endResult(chunk.readUInt16LE(statusAt), chunk.readUInt16LE(statusAt + 2));
    } else if (chunk[start] === FILE_REQUEST) {
      this.wantsFile = true;
    } else {
      const flagAt = afterLength(chunk, start);
      this.#columnCount = readLength(chunk, start);
      if (flagAt > end || this.#columnCount > MAX_COLUMNS) throw new Error(WRONG_COLUMNS);
      this.#columns = flagAt < end && chunk[flagAt] === 0 ? NONE : [];
      this.#awaited = 'columns';
    }
  }

  #endColumns(status: number): void {
    const { handle } = this;
    const isOut = (status & STATUS.outParameters) !== 0;
    if (handle && this.#columns === NONE) this.#columns = isOut ? handle.outColumns : handle.columns;
    else if (handle) handle[isOut ? 'outColumns' : 'columns'] = this.#columns;
    if (this.#columns.length !== this.#columnCount) throw new Error(WRONG_COLUMNS);
    this.#awaited = this.#preparing ? 'nothing' : 'rows';
    this.#hasResultSet = true;
    this.#inOutParameters = isOut;
    if (this.#keepRows === 0) return;
    // Out parameters come after a procedure's own results, and take their place.
    if (isOut) this.rows = [];
    if (this.rows.length === 0) this.names = this.#columns.map(({ name }) => name);
  }

  #readRow(chunk: Buffer, start: number, end: number): void {
    const kept = this.rows.length < this.#keepRows ? [] : undefined;
    this.bytes += scanRow(chunk, start, end, this.#columns, this.handle !== undefined, kept);
    this.#returnedRows++;
    if (kept) this.rows.push(kept);
  }

  #endRows(chunk: Buffer, start: number): void {
    // The call's own OK follows its out parameters, whether or not the server says so.
    const more = this.#inOutParameters ? STATUS.moreResults : 0;
    this.#endResult(chunk.readUInt16LE(start + 3) | more, chunk.readUInt16LE(start + 1));
  }

  #endResult(status: number, warnings: number): void {
    this.status = status;
    this.warnings = warnings;
    this.results++;
    this.#awaited = status & STATUS.moreResults ? 'result' : 'nothing';
  }
}
