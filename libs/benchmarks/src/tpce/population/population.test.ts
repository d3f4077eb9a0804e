import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { rowsIn } from '../../rows/filling.js';
import { valueRows } from '../../rows/value-writer.js';
import { MARKET_DAYS, marketDate, timestampText, tradeTimeMs } from '../calendar.js';
import * as customers from '../customers.js';
import * as securities from '../securities.js';
import { idOf, MAX_SCALE, sizesOf, tradeIdOf } from '../sizes.js';
import { tables } from '../tables.js';
import { customerFillings } from './customer.js';
import { placeOf } from './position.js';
import { referenceFillings } from './reference.js';
import { Schedule } from './schedule.js';
import { tradeFillings } from './trade.js';

const check = (arbitraries, holds, numRuns = 200) =>
  fc.assert(
    fc.property(...arbitraries, (...values) => void holds(...values)),
    { seed: 1, numRuns },
  );
const upTo = (max) => fc.integer({ min: 1, max });
const anySizes = fc
  .tuple(upTo(MAX_SCALE), upTo(300))
  .map(([scale, tradeDays]) => sizesOf({ scale, options: { tradeDays } }));
const oneOf = (kind) => anySizes.chain((sizes) => fc.tuple(fc.constant(sizes), upTo(sizes[kind])));
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const cents = (text) => Math.round(100 * text);

async function rowsOf(filling, first = 1, last = filling.units) {
  const write = await filling.open();
  return [...valueRows((out) => write(out, first, last))];
}

test('the tables have the specified sizes', () => {
  const all = tables({ scale: 5, options: { tradeDays: 300 } });
  const rows = Object.fromEntries(
    all.map(({ name, filling }) => [name, Math.round(filling.units * filling.rowsPerUnit)]),
  );
  expect(all).toHaveLength(33);
  expect(rows).toMatchObject({
    ...{ charge: 15, commission_rate: 240, exchange: 4, industry: 102, sector: 12, status_type: 5 },
    ...{ taxrate: 320, trade_type: 5, zip_code: 14_741, address: 7504, broker: 50, customer: 5000 },
    ...{ customer_account: 25_000, customer_taxrate: 10_000, watch_list: 5000, company: 2500 },
    ...{ company_competitor: 7500, financial: 50_000, news_item: 5000, news_xref: 5000, security: 3425 },
    ...{
      last_trade: 3425,
      daily_market: 4_469_625,
      trade: 86_400_600,
      settlement: 86_400_000,
      trade_request: 600,
    },
  });
  expect([marketDate(0), marketDate(MARKET_DAYS - 1)]).toEqual(['2000-01-03', '2004-12-31']);
});

test("customers' accounts follow each other, as many as their tiers allow", () => {
  check([upTo(1000 * MAX_SCALE)], (customer) => {
    const { first, count } = customers.accountsOf(customer);
    const [least, most] = { 1: [1, 4], 2: [2, 8], 3: [5, 10] }[customers.tierOf(customer)];
    expect(count >= least && count <= most).toBe(true);
    expect(customers.accountsOf(customer + 1).first).toBe(first + count);
    expect([first, first + count - 1].map(customers.ownerOf)).toEqual([customer, customer]);
  });
});

test("an account's securities differ, and a security is found by its symbol and by its company and issue", () => {
  check([oneOf('accounts')], ([sizes, account]) => {
    const own = range(customers.portfolioSizeOf(account)).map((n) =>
      customers.portfolioSecurity(sizes, account, n - 1),
    );
    expect(new Set(own).size).toBe(own.length);
    for (const security of own) {
      const company = securities.companyOf(security);
      expect(company >= 1 && company <= sizes.companies).toBe(true);
      expect(securities.securityOf(securities.symbolOf(security))).toBe(security);
      expect(securities.firstSecurityOf(company) + Number(securities.issueOf(security) !== 'COMMON')).toBe(
        security,
      );
    }
  });
});

test('what is looked up by name has a name of its own', () => {
  const taxIdOf = (customer) => customers.customerPerson(customer).taxId;
  for (const nameOf of [customers.brokerNameOf, securities.companyNameOf, taxIdOf])
    expect(new Set(range(20_000).map(nameOf)).size).toBe(20_000);
});

test('at any size, a trade is one step of one position, and is no earlier than the trade before it', () => {
  check(
    [oneOf('trades')],
    ([sizes, trade]) => {
      const { position, step } = placeOf(new Schedule(sizes), trade);
      expect(position.tradeAt(step)).toBe(trade);
      expect(step).toBeLessThan(position.length);
      expect(position.tradeAt(position.length)).toBeGreaterThan(sizes.trades);
      // This bound keeps a load linear in the days.
      expect(position.length - position.firstOpenStep).toBeLessThanOrEqual(48);
      const timeMs = tradeTimeMs(sizes, trade);
      expect(tradeTimeMs(sizes, trade + 1)).toBeGreaterThanOrEqual(timeMs);
      expect(new Date(timeMs).toUTCString()).toMatch(/^(Mon|Tue|Wed|Thu|Fri).* (09|1[0-6]):/);
    },
    1000,
  );
});

/** Does to each row of `trade`, in order and from the first, what Trade-Result does. It knows nothing but rows. */
function settle(rows) {
  const accounts = new Map(
    rows.customer_account.map(([id, broker, owner, , status]) => [id, { broker, owner, status }]),
  );
  const rateOf = (id) => Math.round(1e5 * rows.taxrate.find(([own]) => own === id)[2]);
  for (const account of accounts.values())
    account.rate = rows.customer_taxrate.reduce(
      (sum, [id, owner]) => sum + (owner === account.owner ? rateOf(id) : 0),
      0,
    );
  const made = { positions: new Map(), history: [], taxes: [], amounts: [] };
  for (const [
    id,
    at,
    ,
    type,
    ,
    symbol,
    quantity,
    ,
    account,
    ,
    price,
    charge,
    commission,
    ,
    lifo,
  ] of rows.trade) {
    const key = `${account} ${symbol}`;
    const lots = made.positions.get(key) ?? [];
    const sign = type.endsWith('B') ? 1 : -1;
    let [left, gain] = [quantity, 0];
    for (const lot of lifo ? lots.toReversed() : lots) {
      if (left === 0 || Math.sign(lot.held) === sign) break;
      const closed = Math.min(left, Math.abs(lot.held));
      made.history.push([lot.id, id, lot.held, lot.held + sign * closed]);
      gain += sign * closed * (cents(lot.price) - cents(price));
      lot.held += sign * closed;
      left -= closed;
    }
    if (left > 0) made.history.push([id, id, 0, sign * left]);
    made.positions.set(
      key,
      [...lots, { id, account, symbol, at, price, held: sign * left }].filter(({ held }) => held),
    );
    const { status, rate } = accounts.get(account);
    const tax = status > 0 && gain > 0 ? Math.round((gain * rate) / 1e5) : 0;
    made.taxes.push(tax);
    made.amounts.push(
      -sign * quantity * cents(price) - cents(charge) - cents(commission) - (status === 1 ? tax : 0),
    );
  }
  return made;
}

describe.each([1, 7, 90])('after %i days of ten customers', async (tradeDays) => {
  const sizes = {
    ...sizesOf({ scale: 0.01, options: { tradeDays } }),
    brokers: 2,
    securities: 137,
    standingOrders: 0,
  };
  const schedule = new Schedule(sizes);
  const { trade_request: _, ...trading } = tradeFillings(schedule);
  const { taxrate, commission_rate } = referenceFillings(sizes);
  const fillings = { ...trading, ...customerFillings(schedule), taxrate, commission_rate };
  const rows = {};
  for (const [name, filling] of Object.entries(fillings)) rows[name] = await rowsOf(filling);
  const differences = (actual, expected) => [
    actual.length - expected.length,
    actual.find((row, index) => String(row) !== String(expected[index])),
  ];

  test('holdings, their history, taxes and amounts are what the trades give when run one by one', () => {
    const { positions, history, taxes, amounts } = settle(rows);
    const byId = (a, b) => a[0] - b[0];
    const holdings = [...positions.values()].flat().map(Object.values).sort(byId);
    for (const [actual, expected] of [
      [rows.holding.toSorted(byId), holdings],
      [rows.holding_history, history],
      [rows.trade.map((row) => cents(row[13])), taxes],
      [rows.settlement.map((row) => cents(row[3])), amounts],
    ])
      expect(differences(actual, expected)).toEqual([0, undefined]);
    expect(taxes.some((tax) => tax > 0)).toBe(true);
  });

  test("a commission is at the table's rate, and brokers have the totals", () => {
    for (const [, , , type, , symbol, quantity, , account, , price, , commission] of rows.trade.slice(
      0,
      300,
    )) {
      const tier = customers.tierOf(customers.ownerOf(account - idOf(0)));
      const exchange = securities.EXCHANGES[securities.exchangeIndexOf(securities.securityOf(symbol))];
      const band = rows.commission_rate.find(
        (row) => String(row.slice(0, 3)) === String([tier, type, exchange]) && quantity <= row[4],
      );
      expect(cents(commission)).toBe(Math.round((cents(band[5]) * quantity * cents(price)) / 1e4));
    }
    const brokerOf = new Map(rows.customer_account);
    for (const [id, , , count, total] of rows.broker) {
      const own = rows.trade.filter((row) => brokerOf.get(row[8]) === id);
      expect([count, cents(total)]).toEqual([own.length, own.reduce((sum, row) => sum + cents(row[12]), 0)]);
    }
    expect(rows.trade.at(-1).slice(0, 2)).toEqual([
      tradeIdOf(sizes.trades),
      timestampText(tradeTimeMs(sizes, sizes.trades)),
    ]);
  });

  test('any slice has the rows that it counts', async () => {
    for (const [name, filling] of Object.entries(fillings)) {
      const [cut] = fc.sample(upTo(Math.min(filling.units, 500)), { seed: tradeDays, numRuns: 1 });
      const from = Math.max(1, filling.units - cut);
      const slice = await rowsOf(filling, from);
      expect([name, slice.length]).toEqual([name, rowsIn(filling, from, filling.units)]);
      expect(differences(slice, rows[name].slice(-slice.length))).toEqual([0, undefined]);
    }
  });
});

test('with 300 days, the growing tables have the specified proportions', () => {
  const fillings = tradeFillings(new Schedule(sizesOf({ scale: 5, options: { tradeDays: 300 } })));
  const perUnit = (name, first, units) => rowsIn(fillings[name], first, first + units - 1) / units;
  const perTrade = (name) =>
    range(100).reduce((sum, part) => sum + perUnit(name, 857_143 * part, 200), 0) / 100;
  expect(perTrade('trade_history')).toBeCloseTo(2.4, 1);
  expect(perTrade('cash_transaction')).toBeCloseTo(0.92, 1);
  expect(perTrade('holding_history')).toBeCloseTo(1.34, 1);
  expect(perUnit('holding', 1, 2000) / 3456).toBeCloseTo(0.051, 2);
  expect(perUnit('holding_summary', 1, 2000)).toBeCloseTo(9.956, 0);
});
