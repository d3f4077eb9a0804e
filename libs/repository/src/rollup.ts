import {
  type Column,
  type Histogram,
  isAllZeros,
  OUTCOMES,
  PHASES,
  type Samples,
  Tally,
} from '@benchyard/contracts';
import { asDoubles, groupRows, type RowGroup } from './row-groups.js';

const SUMMED = ['rows', 'bytes', 'retries', 'deadlocks'] as const;

const tally = new Tally();

function tallyUp(values: Float64Array, rows: Uint16Array): void {
  for (let index = 0; index < rows.length; index++) tally.add(values[rows[index] as number] as number);
}

function sumOf(values: Float64Array, rows: Uint16Array): number {
  let sum = 0;
  for (let index = 0; index < rows.length; index++) sum += values[rows[index] as number] as number;
  return sum;
}

function histogramsOf(groups: RowGroup[], column: Column, added?: Column): Histogram[] {
  if (isAllZeros(column) && !added)
    return groups.map(({ rows }) => ({ min: 0, max: 0, sum: 0, values: [0], counts: [rows.length] }));
  const values = asDoubles(column, added);
  return groups.map(({ rows }) => {
    tallyUp(values, rows);
    return tally.take();
  });
}

function sumsOf(groups: RowGroup[], column: Column): number[] {
  const values = isAllZeros(column) ? undefined : asDoubles(column);
  return groups.map(({ rows }) => (values ? sumOf(values, rows) : 0));
}

/** A batch's rows of the `rollups` table. They depend on that batch alone, so a repeat replaces them exactly. */
export function rollUp(samples: Samples): object[] {
  const { columns } = samples;
  const groups = groupRows(samples);
  const sums = SUMMED.map((name) => [name, sumsOf(groups, columns[name])] as const);
  const transaction = histogramsOf(groups, columns.transaction_us);
  const times = Object.entries({
    transaction,
    response: histogramsOf(groups, columns.response_us),
    retrieval: histogramsOf(groups, columns.retrieval_us),
    latency: isAllZeros(columns.wait_us)
      ? transaction
      : histogramsOf(groups, columns.transaction_us, columns.wait_us),
  });
  return groups.map(({ second, rows }, group) => {
    const first = rows[0] as number;
    const histograms = times.flatMap(([time, ofGroups]) =>
      Object.entries(ofGroups[group] as Histogram).map(([part, value]) => [`${time}_${part}`, value]),
    );
    return {
      run_id: samples.runId,
      iteration: samples.iteration,
      agent: samples.agent,
      batch: samples.number,
      phase: PHASES[columns.phase[first] as number],
      second,
      name: samples.names[columns.name[first] as number],
      step: samples.steps[columns.name[first] as number],
      // It tells steps apart and keeps them in order.
      position: columns.name[first],
      node: columns.node[first],
      outcome: OUTCOMES[columns.outcome[first] as number],
      error_code: samples.errorCodes[columns.error_code[first] as number],
      count: rows.length,
      ...Object.fromEntries(sums.map(([name, ofGroups]) => [name, ofGroups[group]])),
      ...Object.fromEntries(histograms),
    };
  });
}
