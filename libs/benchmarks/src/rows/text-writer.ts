// Rows straight into bytes. Making values and then joining them costs several times as much.
import type { Letters, RowWriter, WriteAll } from '../contract.js';

export interface TextFormat {
  separator: string;
  /** Whether the last value has one too. */
  endsWithSeparator: boolean;
  null: string;
}

export const TABBED: TextFormat = { separator: '\t', endsWithSeparator: false, null: '\\N' };
export const BARRED: TextFormat = { separator: '|', endsWithSeparator: true, null: '' };

const CHUNK_BYTES = 48 * 1024;
/** For what is written between two yields. */
const SPARE_BYTES = 16 * 1024;
const LONG_EXCERPT = 4096;
const [LINE_FEED, MINUS, POINT, ZERO] = [10, 45, 46, 48];
const POWERS = [1, 10, 100, 1000, 10_000, 100_000, 1_000_000];
const INT32_MAX = 2 ** 31 - 1;

class TextWriter implements RowWriter {
  bytes = Buffer.allocUnsafeSlow(CHUNK_BYTES + SPARE_BYTES);
  length = 0;
  rows = 0;
  #view = new DataView(this.bytes.buffer);
  readonly #format: TextFormat;
  readonly #separator: number;

  constructor(format: TextFormat) {
    this.#format = format;
    this.#separator = format.separator.charCodeAt(0);
  }

  #letters(text: string): void {
    const { bytes, length } = this;
    for (let index = 0; index < text.length; index++) bytes[length + index] = text.charCodeAt(index);
    this.length = length + text.length;
  }

  #digits(value: number, width: number): void {
    const { bytes, length } = this;
    for (let at = length + width - 1, rest = value | 0; at >= length; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.length = length + width;
  }

  #natural(value: number): void {
    if (value > INT32_MAX) {
      const billions = Math.floor(value / 1e9);
      this.#natural(billions);
      this.#digits(value - billions * 1e9, 9);
      return;
    }
    let width = 1;
    for (let bound = 10; bound <= value; bound *= 10) width++;
    this.#digits(value, width);
  }

  integer(value: number): void {
    if (value < 0) this.bytes[this.length++] = MINUS;
    this.#natural(Math.abs(value));
    this.bytes[this.length++] = this.#separator;
  }

  decimal(units: number, places: number): void {
    const [size, power] = [Math.abs(units), POWERS[places] as number];
    const whole = Math.floor(size / power);
    if (units < 0) this.bytes[this.length++] = MINUS;
    this.#natural(whole);
    this.bytes[this.length++] = POINT;
    this.#digits(size - whole * power, places);
    this.bytes[this.length++] = this.#separator;
  }

  text(value: string): void {
    this.#letters(value);
    this.bytes[this.length++] = this.#separator;
  }

  #makeRoom(length: number): void {
    const needed = Math.max(this.length, CHUNK_BYTES) + length + SPARE_BYTES;
    if (needed <= this.bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(needed);
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.#view = new DataView(bytes.buffer);
  }

  /** `Buffer.copy` costs more than the copying at these lengths. No eight ASCII bytes are a NaN. */
  excerpt({ view }: Letters, start: number, length: number): void {
    if (length > LONG_EXCERPT) this.#makeRoom(length);
    const at = this.length;
    for (let done = 0; done < length; done += 8)
      this.#view.setFloat64(at + done, view.getFloat64(start + done, true), true);
    this.bytes[at + length] = this.#separator;
    this.length = at + length + 1;
  }

  null(): void {
    this.text(this.#format.null);
  }

  endRow(): void {
    if (this.#format.endsWithSeparator) this.length++;
    this.bytes[this.length - 1] = LINE_FEED;
    this.rows++;
  }
}

/** `onRows` hears of each chunk's rows before it is given. */
export function* textChunks(
  write: WriteAll,
  format: TextFormat,
  onRows: (rows: number) => void = () => {},
): Generator<Buffer> {
  const writer = new TextWriter(format);
  const take = (): Buffer => {
    if (writer.length > writer.bytes.length) throw new Error('A table wrote too much between two yields.');
    const chunk = Buffer.from(writer.bytes.subarray(0, writer.length));
    onRows(writer.rows);
    writer.length = writer.rows = 0;
    return chunk;
  };
  for (const _ of write(writer)) if (writer.length >= CHUNK_BYTES) yield take();
  if (writer.length > 0) yield take();
}
