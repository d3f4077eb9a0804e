import { count } from '@benchyard/text';
import type { Benchmark } from '../contract.js';
import { disclaimerOf } from '../disclaimer.js';
import { checks } from './checks.js';
import { tradeCleanup } from './frames/trade-cleanup.js';
import { measure } from './mix.js';
import { DEFAULT_TRADE_DAYS, MAX_SCALE, MAX_TRADE_DAYS, sizesOf } from './sizes.js';
import { tables } from './tables.js';
import { transactions } from './transactions.js';

const USERS_PER_BROKER = 2;

const advise: Benchmark['advise'] = (dataSet, users) => {
  const { brokers } = sizesOf(dataSet);
  if (users <= USERS_PER_BROKER * brokers) return undefined;
  const scale = Math.ceil((dataSet.scale * users) / (USERS_PER_BROKER * brokers));
  return `${count(users, 'user')} are more than ${USERS_PER_BROKER} for each of ${count(brokers, 'broker')}, so trade results will often conflict over their rows. Use a scale of ${scale} or more.`;
};

export const tpce: Benchmark = {
  name: 'tpce',
  description: "A brokerage's trades, accounts and market data, derived from TPC-E",
  measures: 'trade results per second',
  notes: [disclaimerOf('TPC-E')],
  scale: { description: 'thousands of customers', default: 1, max: MAX_SCALE },
  options: {
    tradeDays: { description: 'days of initial trades', default: DEFAULT_TRADE_DAYS, max: MAX_TRADE_DAYS },
    foreignKeys: { description: 'add foreign keys' },
  },
  runOptions: {},
  standardMix: () => ({ users: [4, 8, 16], warmup: '5s', duration: '20s' }),
  tables,
  transactions,
  checks,
  tidy: tradeCleanup,
  advise,
  measure,
};
