// What customers and brokers ask for in each transaction that they start.
import type { Random } from '@benchyard/latency';
import { MARKET_DAYS, marketDate, timestampText, tradeTimeMs } from './calendar.js';
import {
  brokerNameOf,
  customerPerson,
  executorCountOf,
  executorsOf,
  ownerOf,
  type Person,
  portfolioSecurity,
  portfolioSizeOf,
} from './customers.js';
import { pick } from './draw.js';
import {
  companyNameOf,
  companyOf,
  HIGHEST_CENTS,
  INDUSTRY_NAMES,
  issueOf,
  LOWEST_CENTS,
  SECTOR_NAMES,
  symbolOf,
} from './securities.js';
import { idOf, type Sizes, tradeIdOf } from './sizes.js';
import { QUANTITIES } from './terms.js';

/** Which trades to look at. Its number is that of the frame. */
export type Search =
  | { frame: 1; trades: number[] }
  | { frame: 2; account: number; from: string; to: string }
  | { frame: 3; symbol: string; from: string; to: string };

export interface Order {
  account: number;
  executor: Person;
  security: { symbol: string } | { company: string; issue: string };
  type: string;
  quantity: number;
  /** A market order ignores it. */
  limitCents: number;
  isLifo: boolean;
  isMargin: boolean;
  rollsBack: boolean;
}

/** Accounts, customers and trades are given by their ids. */
export interface Inputs {
  broker_volume: { brokers: string[]; sector: string };
  /** `history` is a fraction, which picks among the customer's accounts. */
  customer_position: { customer: number | { taxId: string }; history?: number };
  market_watch: { of: 'customer' | 'account' | 'industry'; key: number | string; since: string };
  security_detail: { symbol: string; from: string; to: string; readsNews: boolean };
  trade_lookup: Search | { frame: 4; account: number; from: string };
  trade_order: Order;
  trade_status: { account: number };
  trade_update: Search;
}

export type Draws = { [Name in keyof Inputs]: (random: Random) => Inputs[Name] };

export const MOST_BROKERS = 40;
export const MOST_TRADES = 20;

/** By tenths. */
const ORDER_TYPES = ['TMB', 'TMB', 'TMB', 'TMS', 'TMS', 'TMS', 'TLB', 'TLB', 'TLS', 'TSL'];
const BUYS = ['TMB', 'TLB'];

const percentOf = (random: Random): number => random.integer(0, 99);
export const anyOf = <Item>(random: Random, items: readonly Item[]): Item =>
  pick(items, random.integer(0, items.length - 1));

function distinct(random: Random, count: number, most: number): number[] {
  const numbers = new Set<number>();
  while (numbers.size < Math.min(count, most)) numbers.add(random.integer(1, most));
  return [...numbers];
}

function drawOrder(random: Random, sizes: Sizes): Order {
  const isThirdParty = percentOf(random) < 10;
  let account: number;
  do account = random.integer(1, sizes.accounts);
  while (isThirdParty && executorCountOf(account) === 1);
  const executors = executorsOf(account);
  const security = portfolioSecurity(sizes, account, random.integer(0, portfolioSizeOf(account) - 1));
  const type = anyOf(random, ORDER_TYPES);
  return {
    account: idOf(account),
    executor: pick(executors, isThirdParty ? random.integer(1, executors.length - 1) : 0),
    security:
      percentOf(random) < 40
        ? { company: companyNameOf(companyOf(security)), issue: issueOf(security) }
        : { symbol: symbolOf(security) },
    type,
    quantity: anyOf(random, QUANTITIES),
    limitCents: random.integer(LOWEST_CENTS, HIGHEST_CENTS),
    isLifo: percentOf(random) < 35,
    // Half of all orders buy, so this is 8% of all.
    isMargin: BUYS.includes(type) && percentOf(random) < 16,
    rollsBack: random.integer(1, 101) === 1,
  };
}

export function inputDraws(sizes: Sizes): Draws {
  const anyAccount = (random: Random): number => idOf(random.integer(1, sizes.accounts));
  const anyCustomer = (random: Random): number => ownerOf(random.integer(1, sizes.accounts));
  const anySymbol = (random: Random): string => symbolOf(random.integer(1, sizes.securities));
  const anyTime = (random: Random): string =>
    timestampText(tradeTimeMs(sizes, random.integer(1, sizes.trades)));
  const to = timestampText(tradeTimeMs(sizes, sizes.trades));
  function search(random: Random, frame: number): Search {
    if (frame === 1) return { frame, trades: distinct(random, MOST_TRADES, sizes.trades).map(tradeIdOf) };
    return frame === 2
      ? { frame, account: anyAccount(random), from: anyTime(random), to }
      : { frame: 3, symbol: anySymbol(random), from: anyTime(random), to };
  }
  return {
    broker_volume: (random) => ({
      brokers: distinct(random, random.integer(20, MOST_BROKERS), sizes.brokers).map(brokerNameOf),
      sector: anyOf(random, SECTOR_NAMES),
    }),
    customer_position(random) {
      const customer = anyCustomer(random);
      return {
        customer: percentOf(random) < 50 ? { taxId: customerPerson(customer).taxId } : idOf(customer),
        history: percentOf(random) < 50 ? random.fraction() : undefined,
      };
    },
    market_watch(random) {
      const [percent, since] = [percentOf(random), marketDate(random.integer(0, MARKET_DAYS - 1))];
      if (percent < 60) return { of: 'customer', key: idOf(anyCustomer(random)), since };
      return percent < 95
        ? { of: 'account', key: anyAccount(random), since }
        : { of: 'industry', key: anyOf(random, INDUSTRY_NAMES), since };
    },
    security_detail(random) {
      const days = random.integer(5, 20);
      const first = random.integer(0, MARKET_DAYS - days);
      return {
        symbol: anySymbol(random),
        from: marketDate(first),
        to: marketDate(first + days - 1),
        readsNews: percentOf(random) < 1,
      };
    },
    trade_lookup(random) {
      const frame = 1 + Math.floor(percentOf(random) / 30);
      return frame === 4
        ? { frame, account: anyAccount(random), from: anyTime(random) }
        : search(random, frame);
    },
    trade_order: (random) => drawOrder(random, sizes),
    trade_status: (random) => ({ account: anyAccount(random) }),
    trade_update: (random) => search(random, 1 + Math.floor(percentOf(random) / 33)),
  };
}
