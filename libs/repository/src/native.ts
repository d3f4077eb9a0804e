// ClickHouse's Native format is columnar like a batch, so rows are stored without ever being objects or text.
import { MAX_BATCH_ROWS, type Samples } from '@benchyard/contracts';

const TWO_32 = 2 ** 32;
const POSITIONS = Uint16Array.from({ length: MAX_BATCH_ROWS }, (_, row) => row);

type Column = [name: string, type: string, ...data: ArrayBufferView[]];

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
function uint64(values: Float64Array, base = 0): Uint32Array {
  const halves = new Uint32Array(2 * values.length);
  for (let row = 0; row < values.length; row++) {
    const value = (values[row] as number) + base;
    const high = Math.floor(value / TWO_32);
    halves[2 * row] = value - high * TWO_32;
    halves[2 * row + 1] = high;
  }
  return halves;
}

function dictionary(name: string, words: string[], indexes: Uint16Array): Column {
  const SERIALIZATION_VERSION = 1;
  const UINT16_INDEXES_WITH_OWN_DICTIONARY = 0x601;
  const header = uint64(
    Float64Array.of(SERIALIZATION_VERSION, UINT16_INDEXES_WITH_OWN_DICTIONARY, words.length),
  );
  return [
    name,
    'LowCardinality(String)',
    header,
    ...words.flatMap(string),
    uint64(Float64Array.of(indexes.length)),
    indexes,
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
  const zeros = new Uint16Array(rowCount);
  const wide = ['wait_us', 'transaction_us', 'response_us', 'retrieval_us', 'rows', 'bytes'] as const;
  const block: Column[] = [
    dictionary('run_id', [runId], zeros),
    ['iteration', 'UInt32', new Uint32Array(rowCount).fill(iteration)],
    dictionary('agent', [agent], zeros),
    ['batch', 'UInt32', new Uint32Array(rowCount).fill(number)],
    ['position', 'UInt16', POSITIONS.subarray(0, rowCount)],
    ['user_id', 'UInt32', new Uint32Array(columns.user_id)],
    dictionary('name', names, new Uint16Array(columns.name)),
    dictionary('step', steps, new Uint16Array(columns.name)),
    ['node', 'UInt16', new Uint16Array(columns.node)],
    ['phase', 'Int8', new Int8Array(columns.phase)],
    ['outcome', 'Int8', new Int8Array(columns.outcome)],
    ['started_at', "DateTime64(6, 'UTC')", uint64(columns.start_us, baseUs)],
    ...wide.map((name): Column => [name, 'UInt64', uint64(columns[name])]),
    ['retries', 'UInt16', new Uint16Array(columns.retries)],
    ['deadlocks', 'UInt16', new Uint16Array(columns.deadlocks)],
    dictionary('error_code', errorCodes, new Uint16Array(columns.error_code)),
  ];
  const parts = block.flatMap(([name, type, ...data]) => [...string(name), ...string(type), ...data]);
  return Buffer.concat([
    varint(block.length),
    varint(rowCount),
    ...parts.map((part) => new Uint8Array(part.buffer, part.byteOffset, part.byteLength)),
  ]);
}
