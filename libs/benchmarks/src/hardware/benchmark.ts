import type { IterationReport, Metric } from '@benchyard/contracts';
import type { Benchmark } from '../contract.js';
import { checks } from './checks.js';
import { DEFAULT_MEGABYTES, SMALL_ROWS, tables } from './tables.js';
import { ROWS_READ, ROWS_UPDATED, transactions } from './transactions.js';

const TIMES = { warmup: '10s', duration: '30s' };

function metricsOf({ byTransaction }: IterationReport): Metric[] {
  return ['cpu', 'disk', 'network'].flatMap((test): Metric[] => {
    const { tps, bytes = 0, transactions: done } = byTransaction.find(({ name }) => name === test) ?? {};
    if (!tps || !done) return [];
    if (test === 'cpu')
      return [{ name: 'rowsScannedPerSecond', label: 'Rows scanned per second', value: tps * SMALL_ROWS }];
    if (test === 'disk') {
      const value = tps * (ROWS_READ + ROWS_UPDATED);
      return [{ name: 'randomRowsPerSecond', label: 'Random rows read or updated per second', value }];
    }
    const value = (tps * bytes) / done / 1e6;
    return [{ name: 'megabytesPerSecond', label: 'Megabytes received per second', value }];
  });
}

export const hardware: Benchmark = {
  name: 'hardware',
  description: "Tests of the server's cpu, disk and network, in which users share no rows",
  measures: 'rows scanned, random rows read or updated, and megabytes received, per second',
  notes: [
    "The disk test reaches the disk only if the running users' data is several times as large as the caches of the database and its host.",
  ],
  scale: { description: 'users, each with data of its own', default: 8, max: 10_000, usersPerUnit: 1 },
  options: {
    userMegabytes: {
      description: "megabytes of each user's data for the disk test",
      default: DEFAULT_MEGABYTES,
      max: 1_000_000,
    },
  },
  runOptions: {},
  standardMix: (scale) => ({ users: [scale], ...TIMES }),
  standardTest: ({ scale }) =>
    ['cpu', 'disk', 'network', undefined].map((transaction) => ({ transaction, users: scale, ...TIMES })),
  tables,
  transactions,
  checks,
  measure: (iteration) => ({ metrics: metricsOf(iteration), limits: [] }),
};
