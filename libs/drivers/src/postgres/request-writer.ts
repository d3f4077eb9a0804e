// Builds requests in one reused buffer. `pg` allocates several buffers for each, and adds a Describe.
import type { Value } from '../contract.js';
import { putText } from '../put-text.js';

const BIND = 0x42;
/** Without the statement's name. */
const BIND_BYTES = 11;
/** The end of Bind, which asks for rows as text, then Execute and Sync. */
const AFTER_PARAMETERS = Buffer.from([0, 0, 0x45, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0x53, 0, 0, 0, 4]);
/** Its length, a sign and ten digits. */
const INTEGER_BYTES = 15;

/** `writeInt32BE` without its checks. */
function putInt32(buffer: Buffer, at: number, value: number): number {
  buffer[at] = value >> 24;
  buffer[at + 1] = value >> 16;
  buffer[at + 2] = value >> 8;
  buffer[at + 3] = value;
  return at + 4;
}

/** The request is the first `length` bytes of `buffer`, until the next `reset`. */
export class RequestWriter {
  buffer = Buffer.allocUnsafeSlow(256);
  length = 0;
  #messageStart = 0;

  reset(): this {
    this.length = 0;
    return this;
  }

  /** The simple protocol, which alone takes several statements in one text. */
  query(sql: string): this {
    return this.#start('Q').#string(sql).#end();
  }

  /** Closes the name first, in case an earlier plan of it is still there. */
  parse(name: string, sql: string, describe: boolean): this {
    if (name !== '') this.#start('C').#string(`S${name}`).#end();
    this.#start('P').#string(name).#string(sql).#int16(0).#end();
    return describe ? this.#start('D').#string(`S${name}`).#end() : this;
  }

  /** Every statement passes here, so it writes its bytes with few calls. */
  bindAndExecute(name: string, parameters: readonly Value[]): this {
    this.#reserve(name.length + BIND_BYTES);
    const start = this.length;
    let { buffer } = this;
    let at = start + 5;
    buffer[start] = BIND;
    // The unnamed portal, the statement, and no formats, which means text.
    buffer[at++] = 0;
    for (let index = 0; index < name.length; index++) buffer[at++] = name.charCodeAt(index);
    buffer[at] = 0;
    this.length = putInt32(buffer, at + 1, parameters.length);
    for (let index = 0; index < parameters.length; index++) this.#parameter(parameters[index] as Value);
    this.#reserve(AFTER_PARAMETERS.length);
    buffer = this.buffer;
    at = this.length;
    putInt32(buffer, start + 1, at + 1 - start);
    for (let index = 0; index < AFTER_PARAMETERS.length; index++)
      buffer[at++] = AFTER_PARAMETERS[index] as number;
    this.length = at;
    return this;
  }

  /** A COPY that waits for input ignores the Sync already sent, so the extended protocol needs another. */
  failCopy(reason: string, sync: boolean): this {
    this.#start('f').#string(reason).#end();
    return sync ? this.#start('S').#end() : this;
  }

  #parameter(value: Value): void {
    this.#reserve(INTEGER_BYTES);
    const lengthAt = this.length;
    this.length += 4;
    if (typeof value === 'number' && (value | 0) === value) this.#integer(value | 0);
    else if (value !== null) this.#utf8(String(value));
    putInt32(this.buffer, lengthAt, value === null ? -1 : this.length - lengthAt - 4);
  }

  #reserve(bytes: number): void {
    if (this.length + bytes <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + bytes));
    this.buffer.copy(larger, 0, 0, this.length);
    this.buffer = larger;
  }

  #start(type: string): this {
    this.#reserve(5);
    this.buffer[this.length] = type.charCodeAt(0);
    this.#messageStart = this.length + 1;
    this.length += 5;
    return this;
  }

  #end(): this {
    putInt32(this.buffer, this.#messageStart, this.length - this.#messageStart);
    return this;
  }

  #byte(value: number): this {
    this.#reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  #int16(value: number): this {
    return this.#byte(value >>> 8).#byte(value & 0xff);
  }

  /** `String` would allocate, and miss V8's cache of numbers, for every random key. */
  #integer(value: number): void {
    const { buffer } = this;
    let at = this.length;
    if (value < 0) buffer[at++] = 0x2d;
    let rest = Math.abs(value);
    for (let bound = 10; bound <= rest; bound *= 10) at++;
    this.length = at + 1;
    do {
      const tens = (rest / 10) | 0;
      buffer[at--] = 0x30 + rest - 10 * tens;
      rest = tens;
    } while (rest > 0);
  }

  #utf8(text: string): this {
    this.#reserve(3 * text.length);
    this.length += putText(this.buffer, this.length, text);
    return this;
  }

  #string(text: string): this {
    return this.#utf8(text).#byte(0);
  }
}
