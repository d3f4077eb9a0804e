import type { SampleBatch } from './generated/messages.js';

export const SAMPLE_COLUMNS = [
  'user_id',
  'name',
  'node',
  'phase',
  'outcome',
  'start_us',
  'wait_us',
  'transaction_us',
  'response_us',
  'retrieval_us',
  'rows',
  'bytes',
  'retries',
  'deadlocks',
  'error_code',
] as const;

/** Doubles hold whole numbers exactly up to 2^53, so no time or size is ever clamped. */
export type SampleColumns = Record<(typeof SAMPLE_COLUMNS)[number], Float64Array>;

export type Column = Uint8Array | Uint16Array | Uint32Array | Float64Array;

/** A batch with its columns ready to read. They stay narrow, because fresh memory is most of what ingest costs. */
export type Samples = Omit<SampleBatch, 'columns'> & { columns: Record<keyof SampleColumns, Column> };

/** The `phase` and `outcome` columns index these. */
export const PHASES = ['warmup', 'measure'] as const;
export const OUTCOMES = ['ok', 'rollback', 'error'] as const;

/** A row's position in its batch is stored in 16 bits. */
export const MAX_BATCH_ROWS = 65_536;
/** Of a batch's columns and names. NATS allows a message 1 MiB by default. */
export const MAX_BATCH_BYTES = 900_000;

export const ARRAY_BY_WIDTH = { 1: Uint8Array, 2: Uint16Array, 4: Uint32Array, 8: Float64Array };
export type Width = keyof typeof ARRAY_BY_WIDTH;

export const widthOf = (max: number): Width => (max < 2 ** 8 ? 1 : max < 2 ** 16 ? 2 : max < 2 ** 32 ? 4 : 8);

const ZEROS = new Uint8Array(MAX_BATCH_ROWS);

/** True for a column that its batch left out, which need not be read. */
export const isAllZeros = ({ buffer }: Column): boolean => buffer === ZEROS.buffer;

export function allocateColumns(rows: number): SampleColumns {
  return Object.fromEntries(SAMPLE_COLUMNS.map((name) => [name, new Float64Array(rows)])) as SampleColumns;
}

function largest(values: Column): number {
  if (isAllZeros(values)) return 0;
  let max = 0;
  for (let row = 0; row < values.length; row++) {
    const value = values[row] as number;
    if (value > max) max = value;
  }
  return max;
}

/** Copies the first `rowCount` rows, each column in the narrowest type that holds it. */
export function packColumns(columns: SampleColumns, rowCount: number): SampleBatch['columns'] {
  const packed: SampleBatch['columns'] = {};
  for (const name of SAMPLE_COLUMNS) {
    const values = columns[name].subarray(0, rowCount);
    const max = largest(values);
    if (max === 0) continue;
    packed[name] = new Uint8Array(new ARRAY_BY_WIDTH[widthOf(max)](values).buffer);
  }
  return packed;
}

/** Throws on a damaged batch, so that what it returns can always be stored. */
export function unpackSamples(batch: SampleBatch): Samples {
  if (batch.runId === '' || batch.rowCount < 1 || batch.rowCount > MAX_BATCH_ROWS) {
    throw new Error(`A batch needs a run and 1 to ${MAX_BATCH_ROWS} rows.`);
  }
  const columns = {} as Samples['columns'];
  for (const name of SAMPLE_COLUMNS) {
    const bytes = batch.columns[name] ?? ZEROS.subarray(0, batch.rowCount);
    const width = bytes.length / batch.rowCount;
    if (!(width in ARRAY_BY_WIDTH))
      throw new Error(`Column ${name} has ${bytes.length} bytes for ${batch.rowCount} rows.`);
    // A wider array needs its bytes aligned, which a copy does.
    columns[name] =
      width === 1
        ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length)
        : new ARRAY_BY_WIDTH[width as Width](new Uint8Array(bytes).buffer);
    if (width === 8 && !columns[name].every((value) => Number.isSafeInteger(value) && value >= 0)) {
      throw new Error(`Column ${name} holds a value that is not a whole number.`);
    }
  }
  if (batch.steps.length !== batch.names.length) throw new Error('A batch needs a step beside each name.');
  const tables = { name: batch.names, error_code: batch.errorCodes, phase: PHASES, outcome: OUTCOMES };
  for (const [name, table] of Object.entries(tables)) {
    if (largest(columns[name as keyof typeof tables]) >= table.length)
      throw new Error(`Column ${name} points past its table.`);
  }
  return { ...batch, columns };
}
