import type { Isolation } from '@benchyard/drivers';
import type { Benchmark, Transaction } from '../contract.js';
import { judgeLimits } from '../limits.js';

interface Terms extends Pick<Transaction, 'due'> {
  /** Percent of the mix. */
  share: number;
  /** Seconds. */
  limit: number;
  isolation: Isolation;
  writes?: true;
}

const READS = { limit: 3, isolation: 'read committed' } as const;
const WRITES = { limit: 2, isolation: 'repeatable read', writes: true } as const;

export const MIX = {
  broker_volume: { ...READS, share: 4.9 },
  customer_position: { ...READS, share: 13 },
  market_watch: { ...READS, share: 18 },
  security_detail: { ...READS, share: 14 },
  trade_lookup: { ...READS, share: 8 },
  trade_status: { ...READS, share: 19, limit: 1 },
  trade_update: { ...WRITES, share: 2, limit: 3 },
  trade_order: { ...WRITES, share: 10.1 },
  trade_result: { ...WRITES, share: 10, isolation: 'serializable', due: { after: 'trade_order' } },
  market_feed: { ...WRITES, share: 1, due: { after: 'trade_result' } },
  data_maintenance: { ...WRITES, share: 0, limit: 55, isolation: 'read committed', due: { everyMs: 60_000 } },
} satisfies Record<string, Terms>;

export type Name = keyof typeof MIX;
export const TERMS = Object.entries(MIX) as [Name, Terms][];

export const measure: Benchmark['measure'] = ({ byTransaction }) => {
  const limits = judgeLimits(byTransaction, MIX);
  const figuresOf = (wanted: string) => byTransaction.find(({ name }) => name === wanted);
  const results = figuresOf('trade_result');
  if (!results?.transactions) return { metrics: [], limits };
  const counts = TERMS.filter(([, { share }]) => share > 0).map(([name, { share }]) => ({
    share,
    done: figuresOf(name)?.transactions ?? 0,
  }));
  const total = counts.reduce((sum, { done }) => sum + done, 0);
  const gap = Math.max(...counts.map(({ share, done }) => Math.abs((100 * done) / total - share)));
  // One that was rolled back found its trade completed already, or never placed.
  const perSecond = results.tps * (1 - results.rollbacks / results.transactions);
  return {
    metrics: [
      { name: 'tradeResultsPerSecond', label: 'Trade results per second', value: perSecond },
      { name: 'mixDeviation', label: 'Largest gap to the specified mix, in percentage points', value: gap },
    ],
    limits,
  };
};
