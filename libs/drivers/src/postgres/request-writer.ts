// Builds requests in one reused buffer. `pg` allocates several buffers for each, and adds a Describe.
import type { Value } from '../contract.js';

const EXECUTE_AND_SYNC = Buffer.from([0x45, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0x53, 0, 0, 0, 4]);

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

  bindAndExecute(name: string, parameters: readonly Value[]): this {
    this.#start('B').#byte(0).#ascii(name).#byte(0).#int16(0).#int16(parameters.length);
    for (let index = 0; index < parameters.length; index++) this.#parameter(parameters[index] as Value);
    this.#int16(0).#end().#reserve(EXECUTE_AND_SYNC.length);
    this.buffer.set(EXECUTE_AND_SYNC, this.length);
    this.length += EXECUTE_AND_SYNC.length;
    return this;
  }

  /** A COPY that waits for input ignores the Sync already sent, so the extended protocol needs another. */
  failCopy(reason: string, sync: boolean): this {
    this.#start('f').#string(reason).#end();
    return sync ? this.#start('S').#end() : this;
  }

  #parameter(value: Value): void {
    this.#reserve(4);
    const lengthAt = this.length;
    this.length += 4;
    if (typeof value === 'string') this.#utf8(value);
    else if (typeof value === 'number' && (value | 0) === value) this.#integer(value);
    else if (value !== null) this.#ascii(String(value));
    this.buffer.writeInt32BE(value === null ? -1 : this.length - lengthAt - 4, lengthAt);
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
    this.buffer.writeInt32BE(this.length - this.#messageStart, this.#messageStart);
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

  /** For a few characters, a loop is cheaper than the call into C++. */
  #ascii(text: string): this {
    this.#reserve(text.length);
    for (let index = 0; index < text.length; index++) this.buffer[this.length++] = text.charCodeAt(index);
    return this;
  }

  /** `String` would allocate, and miss V8's cache of numbers, for every random key. */
  #integer(value: number): void {
    this.#reserve(11);
    if (value < 0) this.buffer[this.length++] = 0x2d;
    let rest = Math.abs(value);
    for (let bound = 10; bound <= rest; bound *= 10) this.length++;
    let at = this.length++;
    do {
      this.buffer[at--] = 0x30 + (rest % 10);
      rest = (rest / 10) | 0;
    } while (rest > 0);
  }

  #utf8(text: string): this {
    this.#reserve(3 * text.length);
    this.length += this.buffer.write(text, this.length);
    return this;
  }

  #string(text: string): this {
    return this.#utf8(text).#byte(0);
  }
}
