import type { DataSet } from '@benchyard/contracts';
import type { Table } from '@benchyard/drivers';
import type { BenchmarkTable } from '../contract.js';
import { CUSTOMER_TABLES } from './schema/customer.js';
import { MARKET_TABLES } from './schema/market.js';
import { REFERENCE_TABLES } from './schema/reference.js';
import { TRADE_TABLES } from './schema/trade.js';

const TABLES = { ...REFERENCE_TABLES, ...MARKET_TABLES, ...CUSTOMER_TABLES, ...TRADE_TABLES };

export function tables({ options }: DataSet): BenchmarkTable[] {
  return Object.entries<Omit<Table, 'name'>>(TABLES).map(([name, { references, ...table }]) => ({
    name,
    ...table,
    ...(options.foreignKeys && references ? { references } : {}),
  }));
}
