// Builds requests in one reused buffer. `mysql2` allocates several objects and buffers for each.
import type { Value } from '../contract.js';
import { putText } from '../put-text.js';
import { TYPE } from './column.js';
import { HEADER_BYTES, MAX_PAYLOAD_BYTES } from './packet-reader.js';

const COMMAND = { query: 0x03, ping: 0x0e, prepare: 0x16, execute: 0x17, close: 0x19 };
const TWO_TO_32 = 2 ** 32;
const MAX_LENGTH_BYTES = 9;
/** The statement's id, the kind of cursor and the number of iterations. */
const EXECUTE_BYTES = 9;

/** `writeInt32LE` without its checks. */
function putInt32(buffer: Buffer, at: number, value: number): number {
  buffer[at] = value;
  buffer[at + 1] = value >> 8;
  buffer[at + 2] = value >> 16;
  buffer[at + 3] = value >> 24;
  return at + 4;
}

/** The request is the first `length` bytes of `buffer`, until the next `reset`. It may hold several commands. */
export class RequestWriter {
  buffer = Buffer.allocUnsafeSlow(256);
  length = 0;
  #packetStart = 0;

  reset(): this {
    this.length = 0;
    return this;
  }

  /** It alone takes several statements in one text. */
  query(sql: string): this {
    return this.#start(COMMAND.query).#utf8(sql).#end();
  }

  prepare(sql: string): this {
    return this.#start(COMMAND.prepare).#utf8(sql).#end();
  }

  /** The server does not answer it. */
  close(id: number): this {
    return this.#start(COMMAND.close).#int32(id).#end();
  }

  ping(): this {
    return this.#start(COMMAND.ping).#end();
  }

  /** Every statement passes here, so it writes its bytes with few calls. */
  execute(id: number, parameters: readonly Value[]): this {
    const count = parameters.length;
    const nullsAt = this.#start(COMMAND.execute).length + EXECUTE_BYTES;
    const typesAt = nullsAt + ((count + 7) >> 3) + 1;
    const idAt = this.length;
    this.#zeros((count === 0 ? nullsAt : typesAt + 2 * count) - idAt);
    putInt32(this.buffer, idAt, id);
    // No cursor, and one iteration.
    this.buffer[idAt + 5] = 1;
    // Types go with every execution, since a parameter may be a number now and a text next time.
    if (count > 0) this.buffer[typesAt - 1] = 1;
    for (let index = 0; index < count; index++) {
      const type = this.#value(parameters[index] as Value);
      this.buffer[typesAt + 2 * index] = type;
      if (type === TYPE.null) (this.buffer[nullsAt + (index >> 3)] as number) |= 1 << (index & 7);
    }
    return this.#end();
  }

  /** Returns the type that the same value would have as a literal. */
  #value(value: Value): number {
    if (value === null) return TYPE.null;
    if (typeof value === 'string') return this.#text(value, TYPE.string);
    if (typeof value === 'boolean') return this.#value(Number(value));
    this.#reserve(8);
    if (typeof value === 'bigint') {
      if (BigInt.asIntN(64, value) !== value) return this.#text(String(value), TYPE.decimal);
      this.length = this.buffer.writeBigInt64LE(value, this.length);
      return TYPE.longlong;
    }
    if (Number.isSafeInteger(value)) {
      this.length = putInt32(
        this.buffer,
        putInt32(this.buffer, this.length, value),
        Math.floor(value / TWO_TO_32),
      );
      return TYPE.longlong;
    }
    // As a double, 0.1 would make the sum with a decimal column inexact.
    if (/^[-\d.]+$/.test(String(value))) return this.#text(String(value), TYPE.decimal);
    this.length = this.buffer.writeDoubleLE(value, this.length);
    return TYPE.double;
  }

  #text(text: string, type: number): number {
    const bytes = Buffer.byteLength(text);
    this.#reserve(MAX_LENGTH_BYTES + bytes);
    if (bytes < 0xfb) {
      this.buffer[this.length++] = bytes;
    } else if (bytes <= 0xffffff) {
      this.buffer[this.length] = 0xfd;
      this.length = this.buffer.writeUIntLE(bytes, this.length + 1, 3);
    } else {
      this.buffer[this.length++] = 0xfe;
      this.#int32(bytes).#int32(0);
    }
    this.length += putText(this.buffer, this.length, text);
    return type;
  }

  #utf8(text: string): this {
    this.#reserve(3 * text.length);
    this.length += this.buffer.write(text, this.length);
    return this;
  }

  #int32(value: number): this {
    this.#reserve(4);
    this.length = putInt32(this.buffer, this.length, value);
    return this;
  }

  /** For a few bytes, a loop is cheaper than the call into C++. */
  #zeros(count: number): this {
    this.#reserve(count);
    const { buffer, length } = this;
    for (let at = length; at < length + count; at++) buffer[at] = 0;
    this.length += count;
    return this;
  }

  #reserve(bytes: number): void {
    if (this.length + bytes > this.buffer.length)
      this.buffer = Buffer.concat([this.buffer.subarray(0, this.length)], 2 * (this.length + bytes));
  }

  #start(command: number): this {
    this.#reserve(HEADER_BYTES + 1);
    this.#packetStart = this.length;
    this.length += HEADER_BYTES;
    this.buffer[this.length++] = command;
    return this;
  }

  #end(): this {
    const payloadAt = this.#packetStart + HEADER_BYTES;
    const payloadBytes = this.length - payloadAt;
    if (payloadBytes < MAX_PAYLOAD_BYTES) putInt32(this.buffer, this.#packetStart, payloadBytes);
    else this.#spread(payloadAt, payloadBytes);
    return this;
  }

  /** A long command is spread over several packets, of which the last is not full and may be empty. */
  #spread(payloadAt: number, payloadBytes: number): void {
    const last = Math.floor(payloadBytes / MAX_PAYLOAD_BYTES);
    this.#zeros(last * HEADER_BYTES);
    for (let sequence = last; sequence >= 0; sequence--) {
      const from = payloadAt + sequence * MAX_PAYLOAD_BYTES;
      const to = from + sequence * HEADER_BYTES;
      const size = sequence === last ? payloadBytes - last * MAX_PAYLOAD_BYTES : MAX_PAYLOAD_BYTES;
      if (sequence > 0) this.buffer.copyWithin(to, from, from + size);
      putInt32(this.buffer, to - HEADER_BYTES, size | (sequence << 24));
    }
  }
}
