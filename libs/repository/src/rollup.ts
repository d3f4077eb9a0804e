import {
  type Column,
  type Histogram,
  isAllZeros,
  MAX_BATCH_ROWS,
  OUTCOMES,
  PHASES,
  type Samples,
  Tally,
} from '@benchyard/contracts';

const tally = new Tally();
/** Every batch is worked on in these, since fresh memory costs more than the work. */
const groupOf = new Uint16Array(MAX_BATCH_ROWS);
const grouped = new Uint16Array(MAX_BATCH_ROWS);

function histogramOf(rows: Uint16Array, column: Column, added?: Column): Histogram {
  if (isAllZeros(column) && !added) return { min: 0, max: 0, sum: 0, values: [0], counts: [rows.length] };
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] as number;
    tally.add((column[row] as number) + (added === undefined ? 0 : (added[row] as number)));
  }
  return tally.take();
}

function sumOf(column: Column, rows: Uint16Array): number {
  if (isAllZeros(column)) return 0;
  let sum = 0;
  for (let index = 0; index < rows.length; index++) sum += column[rows[index] as number] as number;
  return sum;
}

/** The second in which a row finished, counted from the start of the measured phase. */
function secondOf({ columns, baseUs, measureStartUs }: Samples, row: number): number {
  return Math.floor(
    (baseUs - measureStartUs + (columns.start_us[row] as number) + (columns.transaction_us[row] as number)) /
      1e6,
  );
}

/** Numbers the combinations of the roll-up's key columns, notes each row's in `groupOf`, and returns their sizes. */
function findGroups(samples: Samples): number[] {
  const { name, node, phase, outcome, error_code } = samples.columns;
  const [names, codes] = [samples.names.length, samples.errorCodes.length];
  const bySecond = new Map<number, Map<number, number>>();
  const sizes: number[] = [];
  let lastSecond = Number.NaN;
  let lastKey = Number.NaN;
  let group = 0;
  for (let row = 0; row < samples.rowCount; row++) {
    const second = secondOf(samples, row);
    const source =
      ((node[row] as number) * names + (name[row] as number)) * codes + (error_code[row] as number);
    const key =
      (source * OUTCOMES.length + (outcome[row] as number)) * PHASES.length + (phase[row] as number);
    if (second !== lastSecond || key !== lastKey) {
      const byKey = bySecond.get(second) ?? new Map<number, number>();
      group = byKey.get(key) ?? sizes.push(0) - 1;
      if (sizes[group] === 0) bySecond.set(second, byKey.set(key, group));
      lastSecond = second;
      lastKey = key;
    }
    groupOf[row] = group;
    (sizes[group] as number)++;
  }
  return sizes;
}

/** The rows of each group, until the next call. */
function groupRows(samples: Samples): Uint16Array[] {
  let end = 0;
  const groups = findGroups(samples).map((size) => {
    end += size;
    return grouped.subarray(end - size, end);
  });
  fillGroups(
    Int32Array.from(groups, ({ byteOffset }) => byteOffset / grouped.BYTES_PER_ELEMENT),
    samples.rowCount,
  );
  return groups;
}

function fillGroups(nextOf: Int32Array, rowCount: number): void {
  for (let row = 0; row < rowCount; row++) grouped[(nextOf[groupOf[row] as number] as number)++] = row;
}

/** A batch's rows of the `rollups` table. They depend on that batch alone, so a repeat replaces them exactly. */
export function rollUp(samples: Samples): object[] {
  const { columns } = samples;
  return groupRows(samples).map((rows) => {
    const first = rows[0] as number;
    const transaction = histogramOf(rows, columns.transaction_us);
    const histograms = Object.entries({
      transaction,
      response: histogramOf(rows, columns.response_us),
      retrieval: histogramOf(rows, columns.retrieval_us),
      latency: isAllZeros(columns.wait_us)
        ? transaction
        : histogramOf(rows, columns.transaction_us, columns.wait_us),
    }).flatMap(([time, histogram]) =>
      Object.entries(histogram).map(([part, value]) => [`${time}_${part}`, value]),
    );
    return {
      run_id: samples.runId,
      iteration: samples.iteration,
      agent: samples.agent,
      batch: samples.number,
      phase: PHASES[columns.phase[first] as number],
      second: secondOf(samples, first),
      name: samples.names[columns.name[first] as number],
      step: samples.steps[columns.name[first] as number],
      // It tells steps apart and keeps them in order.
      position: columns.name[first],
      node: columns.node[first],
      outcome: OUTCOMES[columns.outcome[first] as number],
      error_code: samples.errorCodes[columns.error_code[first] as number],
      count: rows.length,
      rows: sumOf(columns.rows, rows),
      bytes: sumOf(columns.bytes, rows),
      retries: sumOf(columns.retries, rows),
      deadlocks: sumOf(columns.deadlocks, rows),
      ...Object.fromEntries(histograms),
    };
  });
}
