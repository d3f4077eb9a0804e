import {
  benchmarkMix,
  benchmarkNamed,
  benchmarks,
  ddlOf,
  optionsIn,
  tablesOf,
  withDefaults,
} from '@benchyard/benchmarks';
import { HttpError } from '@benchyard/bus';
import type { BenchmarkDdl, BenchmarkView, DataSet } from '@benchyard/contracts';
import { dialectNamed } from '@benchyard/drivers';
import { type CreateStep, checkJob, planCreation, wantedData } from '@benchyard/jobfile';
import { InputError, messageOf } from '@benchyard/text';

/** Settings are checked as those of a `create` step are. */
function createStepOf(benchmark: string, settings: object): CreateStep {
  try {
    benchmarkNamed(benchmark);
  } catch (error) {
    throw new HttpError(404, messageOf(error));
  }
  const create = { ...settings, benchmark };
  const problems = checkJob({ steps: [{ create }] });
  if (problems.length > 0)
    throw new InputError(
      problems.map(({ path, message }) => `${path.slice(3).join('.')}: ${message}`).join('\n'),
    );
  return create;
}

export const dataSetOf = (benchmark: string, settings: object): DataSet =>
  withDefaults(wantedData(createStepOf(benchmark, settings)));

export function viewBenchmark(
  name: string,
  settings: { scale?: number; users?: number } = {},
): BenchmarkView {
  const ofData = Object.entries(settings).filter(
    ([key]) => key === 'scale' || benchmarks.some((known) => Object.hasOwn(known.options, key)),
  );
  const dataSet = dataSetOf(name, Object.fromEntries(ofData));
  const { description, notes, scale, options, runOptions, standardMix, standardTest, advise } =
    benchmarkNamed(name);
  const chosen = optionsIn(settings, runOptions);
  return {
    name,
    description,
    notes,
    scales: scale,
    options,
    runOptions,
    transactions: benchmarkMix(name, chosen)
      .filter(({ due, standardOnly }) => !due && !standardOnly)
      .map((own) => ({ name: own.name, weight: own.weight })),
    scale: dataSet.scale,
    tables: tablesOf(dataSet)
      .filter(({ isAuxiliary }) => !isAuxiliary)
      .map(({ name: table, filling }) => {
        const rows = filling ? Math.round(filling.units * filling.rowsPerUnit) : 0;
        return { name: table, rows, bytes: Math.round(rows * (filling?.rowBytes ?? 0)) };
      }),
    hasStandardStep: standardTest !== undefined,
    standardMix: standardMix(Math.max(1, Math.floor(dataSet.scale)), chosen),
    advice: (settings.users && advise?.(dataSet, settings.users, chosen)) || null,
  };
}

export function benchmarkDdl(name: string, { dialect, ...settings }: { dialect: string }): BenchmarkDdl {
  const step = createStepOf(name, settings);
  return ddlOf(withDefaults(wantedData(step)), planCreation(step), dialectNamed(dialect));
}
