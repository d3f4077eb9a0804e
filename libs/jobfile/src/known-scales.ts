import { checkScale, refuseUsers } from '@benchyard/benchmarks';
import { InputError } from '@benchyard/text';
import { benchmarkOf } from './benchmark-rules.js';
import { type LoadKind, peakUsersOf } from './loads.js';
import type { Fields, Path, Problem } from './problem.js';
import type { LoadStep } from './schema/job.js';

/** A mistake gives 0 here, because another rule tells of it. */
function orZero(figure: () => number): number {
  try {
    return figure();
  } catch (error) {
    if (error instanceof InputError) return 0;
    throw error;
  }
}

/** The scale of each benchmark's data, as far as the steps so far tell it. */
export class KnownScales {
  readonly #scales = new Map<string, number>();

  /** Takes a step that is no load. One that names a scale fails on data of any other. */
  follow(kind: string, step: Fields): void {
    const benchmark = benchmarkOf(step);
    // A program may do anything to the data.
    if (kind === 'execute') this.#scales.clear();
    if (!benchmark) return;
    const { scale } = step;
    const data = benchmark.dataOf ?? benchmark.name;
    if (kind === 'drop') this.#scales.delete(data);
    else if (typeof scale === 'number')
      this.#scales.set(
        data,
        orZero(() => {
          checkScale(benchmark, scale);
          return scale;
        }),
      );
  }

  *userProblems(kind: LoadKind, step: Fields, path: Path): Generator<Problem> {
    const benchmark = benchmarkOf(step);
    // A standard test fits its users to the data.
    if (!benchmark || kind === 'standard') return;
    const scale = this.#scales.get(benchmark.dataOf ?? benchmark.name) ?? 0;
    const message = refuseUsers(
      benchmark,
      scale,
      orZero(() => peakUsersOf(kind, step as LoadStep)),
    );
    if (message) yield { path: [...path, step.users === undefined ? 'transactions' : 'users'], message };
  }
}
