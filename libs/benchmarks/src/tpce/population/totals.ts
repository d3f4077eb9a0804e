// What an account's and a broker's initial trades add up to.
import { idOf } from '../sizes.js';
import { InitialTrade } from './initial-trade.js';
import { Lots } from './lots.js';
import { positionsOf } from './position.js';
import type { Schedule } from './schedule.js';

/** An opening balance is a whole number of steps, from 2,000 below zero to 8,000 above. */
const OPENING = { factor: 7919, steps: 10_000, belowZero: 2000, stepCents: 124_987 };

const openingCents = (account: number): number =>
  (((idOf(account) * OPENING.factor) % OPENING.steps) - OPENING.belowZero) * OPENING.stepCents;

/** The same of `ca_id`, so that a check needs no record of it. Dialects share no way to write a remainder. */
export const OPENING_BALANCE_SQL = `(ca_id * ${OPENING.factor} - FLOOR(ca_id * ${OPENING.factor} / ${OPENING.steps}) * ${OPENING.steps} - ${OPENING.belowZero}) * ${OPENING.stepCents / 100}`;

export function balanceCents(schedule: Schedule, account: number): number {
  let balance = openingCents(account);
  for (const position of positionsOf(schedule, account)) {
    const lots = new Lots();
    for (let step = 0, steps = position.length; step < steps; step++) {
      const trade = new InitialTrade(position, step);
      const touches = trade.touches(lots);
      if (trade.isCash) balance += trade.amount(touches);
    }
  }
  return balance;
}

export function brokerTotals(
  schedule: Schedule,
  broker: number,
): { trades: number; commissionCents: number } {
  const { accounts, brokers } = schedule.sizes;
  let [trades, commissionCents] = [0, 0];
  for (let account = broker; account <= accounts; account += brokers)
    for (const position of positionsOf(schedule, account)) {
      const steps = position.length;
      trades += steps;
      for (let step = 0; step < steps; step++) commissionCents += new InitialTrade(position, step).commission;
    }
  return { trades, commissionCents };
}
