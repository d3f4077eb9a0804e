// ClickHouse's Native format is columnar like a batch, so rows are stored without ever being objects or text.
import { type Column, MAX_BATCH_ROWS, SAMPLE_COLUMNS, type Samples } from '@benchyard/contracts';

const TWO_32 = 2 ** 32;
const POSITIONS = Uint16Array.from({ length: MAX_BATCH_ROWS }, (_, row) => row);

const ZEROS = new Uint8Array(MAX_BATCH_ROWS);
/** The others are stored as words, enums or a time. */
const NUMBERS = SAMPLE_COLUMNS.filter(
  (name) => !['name', 'error_code', 'phase', 'outcome', 'start_us'].includes(name),
);

type Encoded = [name: string, type: string, ...data: ArrayBufferView[]];

function varint(value: number): Uint8Array {
  const bytes = [];
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return Uint8Array.of(...bytes, rest);
}

function string(text: string): Uint8Array[] {
  const bytes = Buffer.from(text);
  return [varint(bytes.length), bytes];
}

/** Writes the halves by hand, because making a BigInt of each value costs ten times as much. */
function uint64(values: Column, base = 0): Uint32Array {
  const halves = new Uint32Array(2 * values.length);
  for (let row = 0; row < values.length; row++) {
    const value = (values[row] as number) + base;
    const high = Math.floor(value / TWO_32);
    halves[2 * row] = value - high * TWO_32;
    halves[2 * row + 1] = high;
  }
  return halves;
}

function unsigned(name: string, values: Column): Encoded {
  return [
    name,
    `UInt${8 * values.BYTES_PER_ELEMENT}`,
    values instanceof Float64Array ? uint64(values) : values,
  ];
}

function repeated(name: string, value: number, rowCount: number): Encoded {
  return unsigned(name, new (value < 256 ? Uint8Array : Uint32Array)(rowCount).fill(value));
}

const asBytes = (values: Column): Uint8Array =>
  values instanceof Uint8Array ? values : new Uint8Array(values);

function dictionary(name: string, words: string[], indexes: Column): Encoded {
  const SERIALIZATION_VERSION = 1;
  const WITH_OWN_DICTIONARY = 0x600;
  const [, , data] = unsigned(name, indexes);
  const header = uint64(
    Float64Array.of(
      SERIALIZATION_VERSION,
      WITH_OWN_DICTIONARY + Math.log2(indexes.BYTES_PER_ELEMENT),
      words.length,
    ),
  );
  return [
    name,
    'LowCardinality(String)',
    header,
    ...words.flatMap(string),
    uint64(Float64Array.of(indexes.length)),
    data as ArrayBufferView,
  ];
}

/** One batch as one block of `transaction_rows`. */
export function nativeBlock({
  runId,
  iteration,
  agent,
  number,
  baseUs,
  rowCount,
  names,
  steps,
  errorCodes,
  columns,
}: Samples): Buffer {
  const zeros = ZEROS.subarray(0, rowCount);
  const block: Encoded[] = [
    dictionary('run_id', [runId], zeros),
    repeated('iteration', iteration, rowCount),
    dictionary('agent', [agent], zeros),
    repeated('batch', number, rowCount),
    unsigned('position', POSITIONS.subarray(0, rowCount)),
    dictionary('name', names, columns.name),
    dictionary('step', steps, columns.name),
    dictionary('error_code', errorCodes, columns.error_code),
    ['phase', 'Int8', asBytes(columns.phase)],
    ['outcome', 'Int8', asBytes(columns.outcome)],
    ['started_at', "DateTime64(6, 'UTC')", uint64(columns.start_us, baseUs)],
    ...NUMBERS.map((name) => unsigned(name, columns[name])),
  ];
  const parts = block.flatMap(([name, type, ...data]) => [...string(name), ...string(type), ...data]);
  return Buffer.concat([
    varint(block.length),
    varint(rowCount),
    ...parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength)),
  ]);
}
