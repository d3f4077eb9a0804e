import type { Figures } from '@benchyard/contracts';

/** Of the transactions' mean times. One that was too quick to measure counts as a microsecond. */
export function geometricMeanMs(transactions: Pick<Figures, 'transactionMs'>[]): number {
  const logs = transactions.map(({ transactionMs }) => Math.log(transactionMs.mean || 0.001));
  return Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
}
