import { afterLength, readLength } from './encoded-length.js';

export const TYPE = {
  tiny: 1,
  short: 2,
  long: 3,
  float: 4,
  double: 5,
  null: 6,
  timestamp: 7,
  longlong: 8,
  int24: 9,
  date: 10,
  time: 11,
  datetime: 12,
  year: 13,
  bit: 16,
  decimal: 246,
  string: 253,
} as const;

const WIDTHS: Record<number, number> = {
  [TYPE.tiny]: 1,
  [TYPE.short]: 2,
  [TYPE.year]: 2,
  [TYPE.long]: 4,
  [TYPE.int24]: 4,
  [TYPE.float]: 4,
  [TYPE.longlong]: 8,
  [TYPE.double]: 8,
};

const UNSIGNED = 0x20;
const ZEROFILL = 0x40;
const BINARY_CHARSET = 63;
const FIXED_FIELD_BYTES = 12;
const MAX_FILLED_LENGTH = 255;
const WRONG_LENGTH = 'The server sent a column that does not fit its packet.';
/** The catalog, the schema, and the table's alias and name. */
const TEXTS_BEFORE_NAME = 4;

export interface Column {
  name: string;
  type: number;
  /** Of a value in a binary row, or 0 where each value starts with its length. */
  width: number;
  unsigned: boolean;
  /** The length to which zeros fill a number. */
  filledLength: number;
  decimals: number;
  holdsBytes: boolean;
}

function readName(chunk: Buffer, start: number, end: number): string {
  let at = start;
  for (let text = 0; text < TEXTS_BEFORE_NAME; text++) at = afterLength(chunk, at) + readLength(chunk, at);
  const nameEnd = at < end ? afterLength(chunk, at) + readLength(chunk, at) : Infinity;
  if (nameEnd > end) throw new Error(WRONG_LENGTH);
  return chunk.toString('utf8', afterLength(chunk, at), nameEnd);
}

/** The fixed fields are found from the end, because MariaDB puts more before them than MySQL does. */
export function readColumn(chunk: Buffer, start: number, end: number, named: boolean): Column {
  const fixed = end - FIXED_FIELD_BYTES;
  if (fixed < start) throw new Error(WRONG_LENGTH);
  const type = chunk[fixed + 6] as number;
  const flags = chunk[fixed + 7] as number;
  return {
    name: named ? readName(chunk, start, fixed) : '',
    type,
    width: WIDTHS[type] ?? 0,
    unsigned: (flags & UNSIGNED) !== 0,
    filledLength: flags & ZEROFILL ? Math.min(chunk.readUInt32LE(fixed + 2), MAX_FILLED_LENGTH) : 0,
    decimals: chunk[fixed + 9] as number,
    holdsBytes: chunk.readUInt16LE(fixed) === BINARY_CHARSET,
  };
}
