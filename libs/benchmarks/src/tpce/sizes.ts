// Customers, accounts, brokers, companies, securities and trades are each numbered from 1. The functions of this
// folder take those numbers, and the database holds their ids.
import type { DataSet } from '@benchyard/contracts';

export const DEFAULT_TRADE_DAYS = 5;
export const MAX_TRADE_DAYS = 300;
/** Products of two accounts' numbers must be exact. */
export const MAX_SCALE = 10_000;

export const NEWS_LETTERS = 100_000;

export const ID_OFFSET = 4_300_000_000;
export const TRADE_ID_OFFSET = 200_000_000_000_000;

/** Of anything but a trade. A customer's watch list has the customer's id. */
export const idOf = (number: number): number => ID_OFFSET + number;
export const tradeIdOf = (trade: number): number => TRADE_ID_OFFSET + trade;

export interface Sizes {
  customers: number;
  accounts: number;
  brokers: number;
  companies: number;
  securities: number;
  tradeDays: number;
  /** The initial ones. Their ids have no gap, and rise with their times. */
  trades: number;
  /** Pending orders, whose ids follow. It is the 60 for each result a second that the specified rate would keep waiting. */
  standingOrders: number;
}

/** Any multiple of 0.2 gives whole sizes, which lets tests use less than the least scale. */
export function sizesOf({ scale, options }: Pick<DataSet, 'scale' | 'options'>): Sizes {
  const times = (perThousand: number): number => Math.round(scale * perThousand);
  const tradeDays = options.tradeDays || DEFAULT_TRADE_DAYS;
  return {
    customers: times(1000),
    accounts: times(5000),
    brokers: times(10),
    companies: times(500),
    securities: times(685),
    tradeDays,
    trades: tradeDays * times(57_600),
    standingOrders: times(120),
  };
}
