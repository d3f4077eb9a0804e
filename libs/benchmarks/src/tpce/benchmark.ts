import type { Benchmark } from '../contract.js';
import { disclaimerOf } from '../disclaimer.js';
import { checks } from './checks.js';
import { DEFAULT_TRADE_DAYS, MAX_SCALE, MAX_TRADE_DAYS } from './sizes.js';
import { tables } from './tables.js';

export const tpce: Benchmark = {
  name: 'tpce',
  description: "A brokerage's trades, accounts and market data, derived from TPC-E",
  notes: [disclaimerOf('TPC-E')],
  scale: { description: 'thousands of customers', default: 1, max: MAX_SCALE },
  options: {
    tradeDays: { description: 'days of initial trades', default: DEFAULT_TRADE_DAYS, max: MAX_TRADE_DAYS },
    foreignKeys: { description: 'add foreign keys' },
  },
  runOptions: {},
  standardMix: () => ({ users: [4, 8, 16], warmup: '5s', duration: '20s' }),
  tables,
  transactions: () => [],
  checks,
};
