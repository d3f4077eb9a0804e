import { createContext, createScope } from '@benchyard/bfscript';
import { dialects } from '@benchyard/drivers';
import { Random } from '@benchyard/latency';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { transactionTools } from '../index.js';
import { Market, triggers } from './emulator.js';
import { inputDraws } from './inputs.js';
import { symbolOf } from './securities.js';
import { sizesOf } from './sizes.js';
import { TradeIds } from './trade-ids.js';

const sizes = sizesOf({ scale: 5, options: {} });
const draws = inputDraws(sizes);

test.each([
  ['customer_position', ({ customer, history }) => [customer.taxId, history], [50, 50]],
  ['market_watch', ({ of }) => [of === 'customer', of === 'account'], [60, 35]],
  ['security_detail', ({ readsNews }) => [readsNews], [1]],
  ['trade_lookup', ({ frame }) => [1, 2, 3, 4].map((own) => own === frame), [30, 30, 30, 10]],
  ['trade_update', ({ frame }) => [1, 2, 3].map((own) => own === frame), [33, 33, 34]],
  [
    'trade_order',
    ({ type }) => ['TMB', 'TMS', 'TLB', 'TLS', 'TSL'].map((own) => own === type),
    [30, 30, 20, 10, 10],
  ],
  [
    'trade_order',
    ({ executor, security, isMargin, isLifo, rollsBack }) => [
      !executor.taxId.endsWith('0'),
      security.company,
      isMargin,
      isLifo,
      rollsBack,
    ],
    [10, 40, 8, 35, 0.99],
  ],
])('the inputs of %s have their shares', (name, traitsOf, percents) => {
  const random = new Random(1);
  const all = Array.from({ length: 10_000 }, () => traitsOf(draws[name](random)));
  for (const [index, percent] of percents.entries())
    expect(Math.abs(all.filter((traits) => traits[index]).length - 100 * percent)).toBeLessThan(
      3.5 * Math.sqrt(percent * (100 - percent)),
    );
});

test('the market fills each order once, and few are left waiting', () => {
  fc.assert(
    fc.property(fc.nat(), fc.integer({ min: 1, max: 400 }), (seed, orders) => {
      const user = createContext(createScope({ seed, nowMs: () => seed }));
      const market = new Market(sizes);
      const [requests, filled] = [new Set(), []];
      let feeds = 0;
      const serve = (dues) => {
        for (const { name, input } of dues) {
          if (name === 'trade_result') {
            filled.push(input.trade);
            serve(market.complete({ symbol: 'AAAAA', priceCents: input.priceCents, quantity: 100 }, user));
            continue;
          }
          feeds++;
          expect(input).toHaveLength(20);
          const reached = [...requests].filter(({ symbol, type, limitCents }) =>
            input.some((tick) => tick.symbol === symbol && triggers(type, limitCents, tick.priceCents)),
          );
          for (const request of reached) requests.delete(request);
          serve(market.submit(reached.map(({ trade }) => ({ trade, priceCents: 2500 }))));
        }
      };
      for (let trade = 1; trade <= orders; trade++) {
        const { type, limitCents } = draws.trade_order(user.random);
        const placed = {
          trade,
          type,
          symbol: symbolOf(trade),
          limitCents: type[1] === 'M' ? undefined : limitCents,
        };
        if (placed.limitCents) requests.add(placed);
        serve(market.place(placed, user));
      }
      expect([new Set(filled).size, filled.length + requests.size]).toEqual([filled.length, orders]);
      expect(feeds).toBe(Math.floor(filled.length / 10));
      expect(requests.size).toBeLessThan(30);
    }),
    { seed: 1, numRuns: 50 },
  );
});

test("users' trade ids are new and apart, even if their agents read different highest ids", () =>
  fc.assert(
    fc.asyncProperty(fc.array(fc.nat(100), { minLength: 1, maxLength: 9 }), async (seen) => {
      const scope = createScope({ users: seen.length });
      const all = [];
      for (const [index, offset] of seen.entries()) {
        const ids = new TradeIds(transactionTools(dialects[0], 0));
        await ids.open({ execute: async () => ({ rows: [[String(2e14 + offset)]] }) });
        const user = createContext(scope, index + 1);
        const own = Array.from({ length: 30 }, () => ids.next(user));
        expect(own[0]).toBeGreaterThan(2e14 + offset);
        all.push(...own);
      }
      expect(new Set(all).size).toBe(all.length);
    }),
    { seed: 1, numRuns: 50 },
  ));
