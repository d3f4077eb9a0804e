import { InputError, suggest } from '@benchyard/text';
import type { Benchmark } from './contract.js';
import { tpcb } from './tpcb/benchmark.js';

export const benchmarks: readonly Benchmark[] = [tpcb];

export function benchmarkNamed(name: string): Benchmark {
  const benchmark = benchmarks.find((candidate) => candidate.name === name);
  if (benchmark) return benchmark;
  throw new InputError(
    `There is no benchmark "${name}". ${suggest(
      name,
      benchmarks.map((known) => known.name),
    )}`,
  );
}
