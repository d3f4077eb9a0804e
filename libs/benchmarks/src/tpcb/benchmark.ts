import type { Benchmark } from '../contract.js';
import { checks } from './checks.js';
import { tables } from './tables.js';
import { transactions } from './transactions.js';

export const tpcb: Benchmark = {
  name: 'tpcb',
  description: 'A bank transfer that stresses locks and commits, derived from TPC-B',
  notes: [
    // The wording that the TPC prescribes.
    'This workload is derived from the TPC-B Benchmark and is not comparable to published TPC-B Benchmark results, as this implementation does not comply with all requirements of the TPC-B Benchmark.',
  ],
  scale: { description: 'branches, each with 100,000 accounts', default: 10, max: 1_000_000 },
  options: { historyTables: { description: 'tables that share the history inserts', default: 1, max: 1000 } },
  standardTest: { users: [1, 2, 4, 8, 16], warmup: '3s', duration: '15s' },
  tables,
  transactions,
  checks,
};
