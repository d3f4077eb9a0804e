import type { DataSet } from '@benchyard/contracts';
import type { BenchmarkTable, Filling } from '../contract.js';
import { customerFillings } from './population/customer.js';
import { marketFillings } from './population/market.js';
import { referenceFillings } from './population/reference.js';
import { Schedule } from './population/schedule.js';
import { tradeFillings } from './population/trade.js';
import type { Tables } from './schema/columns.js';
import { CUSTOMER_TABLES } from './schema/customer.js';
import { MARKET_TABLES } from './schema/market.js';
import { REFERENCE_TABLES } from './schema/reference.js';
import { TRADE_TABLES } from './schema/trade.js';
import { sizesOf } from './sizes.js';

const TABLES: Tables = { ...REFERENCE_TABLES, ...MARKET_TABLES, ...CUSTOMER_TABLES, ...TRADE_TABLES };

export function tables(dataSet: DataSet): BenchmarkTable[] {
  const sizes = sizesOf(dataSet);
  const schedule = new Schedule(sizes);
  const fillings: Record<string, Filling> = {
    ...referenceFillings(sizes),
    ...marketFillings(sizes),
    ...customerFillings(schedule),
    ...tradeFillings(schedule),
  };
  return Object.entries(TABLES).map(([name, { references, ...table }]) => ({
    name,
    ...table,
    ...(dataSet.options.foreignKeys && references ? { references } : {}),
    filling: fillings[name],
  }));
}
