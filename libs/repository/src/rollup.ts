import { type Column, type Histogram, OUTCOMES, PHASES, type Samples, Tally } from '@benchyard/contracts';

const tally = new Tally();

function histogramOf(rows: readonly number[], column: Column, added?: Column): Histogram {
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index] as number;
    tally.add((column[row] as number) + (added === undefined ? 0 : (added[row] as number)));
  }
  return tally.take();
}

function sumOf(column: Column, rows: readonly number[]): number {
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

/** The rows of each combination of the roll-up's key columns. */
function groupRows(samples: Samples): number[][] {
  const { name, node, phase, outcome, error_code } = samples.columns;
  const [names, codes] = [samples.names.length, samples.errorCodes.length];
  const bySecond = new Map<number, Map<number, number[]>>();
  let [lastSecond, lastKey] = [Number.NaN, Number.NaN];
  let group: number[] = [];
  for (let row = 0; row < samples.rowCount; row++) {
    const second = secondOf(samples, row);
    const source =
      ((node[row] as number) * names + (name[row] as number)) * codes + (error_code[row] as number);
    const key =
      (source * OUTCOMES.length + (outcome[row] as number)) * PHASES.length + (phase[row] as number);
    if (second !== lastSecond || key !== lastKey) {
      const byKey = bySecond.get(second) ?? new Map<number, number[]>();
      group = byKey.get(key) ?? [];
      if (group.length === 0) bySecond.set(second, byKey.set(key, group));
      lastSecond = second;
      lastKey = key;
    }
    group.push(row);
  }
  return [...bySecond.values()].flatMap((byKey) => [...byKey.values()]);
}

/** A batch's rows of the `rollups` table. They depend on that batch alone, so a repeat replaces them exactly. */
export function rollUp(samples: Samples): object[] {
  const { columns } = samples;
  const times: Record<string, [Column, Column?]> = {
    transaction: [columns.transaction_us],
    response: [columns.response_us],
    retrieval: [columns.retrieval_us],
    latency: [columns.transaction_us, columns.wait_us],
  };
  return groupRows(samples).map((rows) => {
    const first = rows[0] as number;
    const histograms = Object.entries(times).flatMap(([time, parts]) =>
      Object.entries(histogramOf(rows, ...parts)).map(([part, value]) => [`${time}_${part}`, value]),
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
