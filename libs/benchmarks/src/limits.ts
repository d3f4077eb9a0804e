import type { IterationReport, TimeLimit } from '@benchyard/contracts';

/** `mix` has each transaction's limit on the 90th percentile, in seconds. */
export function judgeLimits(
  byTransaction: IterationReport['byTransaction'],
  mix: Record<string, { limit: number }>,
): TimeLimit[] {
  return byTransaction.flatMap(({ name, latencyMs: { p90 }, transactions: done, errors, dropped }) => {
    if (!Object.hasOwn(mix, name)) return [];
    const limitMs = 1000 * (mix[name]?.limit as number);
    // Nine in ten must be done in time, and one that failed or never started is not.
    const met = p90 !== null && p90 <= limitMs && errors + dropped <= done / 9;
    return { transaction: name, limitMs, p90Ms: p90 ?? undefined, met };
  });
}
