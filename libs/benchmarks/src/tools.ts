import { type Dialect, dialects } from '@benchyard/drivers';
import { benchmarkNamed, withDefaults } from './benchmarks.js';
import type { Options, Transaction, TransactionTools } from './contract.js';

/** What is the same for any data and dialect. */
export function benchmarkMix(
  benchmark: string,
  options: Options = {},
): Pick<Transaction, 'name' | 'weight' | 'retries' | 'latency' | 'due'>[] {
  const dataSet = withDefaults({ benchmark, scale: 0, options: {} });
  return benchmarkNamed(benchmark)
    .transactions(dataSet, transactionTools(dialects[0] as Dialect, 0, options))
    .map(({ name, weight, retries, latency, due }) => ({ name, weight, retries, latency, due }));
}

export function transactionTools(
  dialect: Dialect,
  timeoutMs: number,
  options: Options = {},
): TransactionTools {
  return {
    dialect,
    options,
    prepare(sql, { keepRows = 0, needsRow = false } = {}) {
      let position = 0;
      const own = sql.replaceAll('?', () => dialect.syntax.placeholder(++position));
      return { sql: own, prepared: true, keepRows, needsRow, timeoutMs };
    },
    direct: (sql) => ({ sql, prepared: false, timeoutMs }),
  };
}
