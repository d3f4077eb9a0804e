import { type Dialect, dialects } from '@benchyard/drivers';
import { benchmarkNamed, withDefaults } from './benchmarks.js';
import type { Options, Transaction } from './contract.js';
import { transactionTools } from './transaction-tools.js';

export { transactionTools };

/** What is the same for any data and dialect. */
export function benchmarkMix(
  benchmark: string,
  options: Options = {},
): Pick<Transaction, 'name' | 'weight' | 'retries' | 'latency' | 'due' | 'standardOnly'>[] {
  const dataSet = withDefaults({ benchmark, scale: 0, options: {} });
  return benchmarkNamed(benchmark)
    .transactions(dataSet, transactionTools(dialects[0] as Dialect, 0, options))
    .map(({ name, weight, retries, latency, due, standardOnly }) => ({
      name,
      weight,
      retries,
      latency,
      due,
      standardOnly,
    }));
}
