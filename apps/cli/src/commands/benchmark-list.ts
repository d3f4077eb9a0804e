import { type Benchmark, benchmarks, describeScales, sizeOf, withDefaults } from '@benchyard/benchmarks';
import { count, formatBytes, formatCount } from '@benchyard/text';
import { print, printJson, stdoutColors } from '../terminal/output.js';

interface Listed {
  name: string;
  description: string;
  measures: string;
  scales: Benchmark['scale'] & { valid: string };
  /** At the smallest scale and the default one. The bytes are those of the values, without indexes. */
  sizes: { scale: number; rows: number; bytes: number }[];
}

function listed(benchmark: Benchmark): Listed {
  const {
    name,
    description,
    measures = 'transactions per second, and their latency',
    scale: scales,
  } = benchmark;
  const sizes = [...new Set([scales.hundredths ? 0.01 : 1, scales.default])].map((scale) => ({
    scale,
    ...sizeOf(withDefaults({ benchmark: name, scale, options: {} })),
  }));
  return { name, description, measures, scales: { ...scales, valid: describeScales(scales) }, sizes };
}

function paragraph({ name, description, measures, scales, sizes }: Listed): string {
  const sizeLines = sizes.map(
    ({ scale, rows, bytes }) =>
      `${formatBytes(bytes)} in ${count(Number(rows.toPrecision(2)), 'row')} at scale ${scale === 0.01 ? scale : formatCount(scale)}${scale === scales.default ? ', the default' : ''}`,
  );
  const facts = { Measures: [measures], Scale: [scales.description, scales.valid], Size: sizeLines };
  const lines = Object.entries(facts).flatMap(([label, texts]) =>
    texts.map((text, index) => `  ${stdoutColors.dim((index === 0 ? label : '').padEnd(8))}  ${text}`),
  );
  return [`${stdoutColors.bold(name.padEnd(10))}  ${description}`, ...lines].join('\n');
}

export function listBenchmarks({ json }: { json?: boolean }): void {
  const all = benchmarks.map(listed);
  const ending = 'Sizes are estimates, without indexes. Run one with: benchyard bench NAME --target URL';
  if (json) printJson(all);
  else print([...all.map(paragraph), ending].join('\n\n'));
}
