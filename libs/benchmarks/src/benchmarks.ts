import type { DataSet } from '@benchyard/contracts';
import { InputError, suggest } from '@benchyard/text';
import { as3ap } from './as3ap/benchmark.js';
import type { Benchmark, BenchmarkTable, Options, SequencePart, Setting, TimedPart } from './contract.js';
import { hardware } from './hardware/benchmark.js';
import { tpcb } from './tpcb/benchmark.js';
import { tpcc } from './tpcc/benchmark.js';
import { tpcd } from './tpcd/benchmark.js';
import { tpce } from './tpce/benchmark.js';
import { tpch } from './tpch/benchmark.js';

export const benchmarks: readonly Benchmark[] = [tpcb, tpcc, tpcd, tpce, tpch, as3ap, hardware];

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

export const dataNameOf = (benchmark: string): string => benchmarkNamed(benchmark).dataOf ?? benchmark;
export const tablesOf = (dataSet: DataSet): BenchmarkTable[] =>
  benchmarkNamed(dataSet.benchmark).tables(dataSet);

/** By default at the largest scale, where a standard test has the most users. */
export function standardParts(
  { name, scale, standardTest }: Benchmark,
  options: Options = {},
  at = scale.max,
): (SequencePart | TimedPart)[] {
  return standardTest?.({ benchmark: name, scale: at, options: {} }, options) ?? [];
}

/** The values that `entry` has for these settings. */
export function optionsIn(entry: object, settings: Record<string, Setting>): Options {
  return Object.fromEntries(
    Object.entries(entry).flatMap(([name, value]) =>
      Object.hasOwn(settings, name) && value !== undefined ? [[name, Number(value)]] : [],
    ),
  );
}

export function withDefaults({ benchmark, scale, options }: DataSet): DataSet {
  const definition = benchmarkNamed(benchmark);
  const defaults = Object.entries(definition.options).map(([name, setting]) => [name, setting.default ?? 0]);
  return {
    benchmark,
    scale: scale || definition.scale.default,
    options: { ...Object.fromEntries(defaults), ...options },
  };
}
