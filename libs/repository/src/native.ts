// ClickHouse's Native format is columnar like a batch, so its columns are sent as they are, without a copy.
import { type Column, isAllZeros, SAMPLE_COLUMNS, type Samples } from '@benchyard/contracts';

const TWO_32 = 2 ** 32;

/** The others are stored as words or enums. */
const NUMBERS = SAMPLE_COLUMNS.filter((name) => !['name', 'error_code', 'phase', 'outcome'].includes(name));

type Encoded = [type: string, ...data: ArrayBufferView[]];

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
function uint64(values: ArrayLike<number>): Uint32Array {
  const halves = new Uint32Array(2 * values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    const high = Math.floor(value / TWO_32);
    halves[2 * row] = value - high * TWO_32;
    halves[2 * row + 1] = high;
  }
  return halves;
}

/** In the table, an array's last value stands for the rest of its batch. Most columns then hold only one. */
function withoutRepeatsAtEnd(values: Column): Column {
  let length = isAllZeros(values) ? 1 : values.length;
  for (const last = values[length - 1]; length > 1 && values[length - 2] === last; ) length--;
  return values.subarray(0, length);
}

const bytesOf = (values: Column): ArrayBufferView =>
  values instanceof Float64Array ? uint64(values) : values;

function numbers(column: Column): Encoded {
  const values = withoutRepeatsAtEnd(column);
  return [`Array(UInt${8 * values.BYTES_PER_ELEMENT})`, uint64([values.length]), bytesOf(values)];
}

function enums(column: Column): Encoded {
  const values = withoutRepeatsAtEnd(column);
  return [
    'Array(Int8)',
    uint64([values.length]),
    values instanceof Uint8Array ? values : new Uint8Array(values),
  ];
}

function words(dictionary: string[], column: Column): Encoded {
  const SERIALIZATION_VERSION = 1;
  const WITH_OWN_DICTIONARY = 0x600;
  const indexes = withoutRepeatsAtEnd(column);
  const indexType = WITH_OWN_DICTIONARY + Math.log2(indexes.BYTES_PER_ELEMENT);
  return [
    'Array(LowCardinality(String))',
    uint64([SERIALIZATION_VERSION, indexes.length, indexType, dictionary.length]),
    ...dictionary.flatMap(string),
    uint64([indexes.length]),
    bytesOf(indexes),
  ];
}

/** One batch as a block with one row of `transaction_batches`, in parts that share the batch's memory. */
export function nativeBlock({ columns, ...batch }: Samples): Uint8Array[] {
  const hasSteps = batch.steps.some(Boolean);
  const block: [string, Encoded][] = Object.entries<Encoded>({
    run_id: ['String', ...string(batch.runId)],
    iteration: ['UInt32', Uint32Array.of(batch.iteration)],
    agent: ['String', ...string(batch.agent)],
    batch: ['UInt32', Uint32Array.of(batch.number)],
    row_count: ['UInt32', Uint32Array.of(batch.rowCount)],
    base_at: ["DateTime64(6, 'UTC')", uint64([batch.baseUs])],
    all_name: words(batch.names, columns.name),
    all_step: hasSteps ? words(batch.steps, columns.name) : words([''], Uint8Array.of(0)),
    all_error_code: words(batch.errorCodes, columns.error_code),
    all_phase: enums(columns.phase),
    all_outcome: enums(columns.outcome),
    ...Object.fromEntries(NUMBERS.map((name) => [`all_${name}`, numbers(columns[name])])),
  });
  const parts = block.flatMap(([name, [type, ...data]]) => [...string(name), ...string(type), ...data]);
  return [varint(block.length), varint(1), ...parts].map(
    (part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength),
  );
}
