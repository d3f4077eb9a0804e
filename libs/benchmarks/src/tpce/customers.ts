// What is known of customers, their accounts and their brokers without asking the database.
import { draw, pick, TOPICS } from './draw.js';
import { digits, firstNameOf, lastNameOf, properName } from './names.js';
import type { Sizes } from './sizes.js';

export type Tier = 1 | 2 | 3;

export interface Person {
  firstName: string;
  lastName: string;
  taxId: string;
}

/** Ten customers in a row are five pairs. A pair shares a fixed number of accounts, so that the ten have 50. */
const PAIRS = [
  { tier: 1, before: 0, accounts: 5, least: 1 },
  { tier: 2, before: 5, accounts: 10, least: 2 },
  { tier: 2, before: 15, accounts: 10, least: 2 },
  { tier: 2, before: 25, accounts: 10, least: 2 },
  { tier: 3, before: 35, accounts: 15, least: 5 },
] as const;
const PAIR_OF_ACCOUNT = PAIRS.flatMap(({ accounts }, index) => Array<number>(accounts).fill(index));

export const tierOf = (customer: number): Tier => pick(PAIRS, (customer - 1) >> 1).tier;

/** A customer's accounts have consecutive numbers. */
export function accountsOf(customer: number): { first: number; count: number } {
  const pair = (customer - 1) >> 1;
  const { before, accounts, least } = pick(PAIRS, pair);
  const first = 50 * Math.floor(pair / 5) + before + 1;
  const count = least + (draw(TOPICS.accounts, pair) % (accounts - 2 * least + 1));
  return customer % 2 === 1 ? { first, count } : { first: first + count, count: accounts - count };
}

/** The owner of a random account is of tier 1, 2 or 3 in 10, 60 and 30% of cases, as transactions need. */
export function ownerOf(account: number): number {
  const second = 10 * Math.floor((account - 1) / 50) + 2 * pick(PAIR_OF_ACCOUNT, account - 1) + 2;
  return account < accountsOf(second).first ? second - 1 : second;
}

function person(number: number, role: number): Person {
  return {
    firstName: firstNameOf(number, role),
    lastName: lastNameOf(number, role),
    // The factor has no divisor in common with the modulus, so no two are alike.
    taxId: `${digits((number * 61_803_399) % 1e9, 9)}TX${digits(role, 3)}`,
  };
}

export const customerPerson = (customer: number): Person => person(customer, 0);

export function executorCountOf(account: number): number {
  const percent = draw(TOPICS.executors, account) % 100;
  return percent < 60 ? 1 : percent < 98 ? 2 : 3;
}

/** Those who may trade on an account, the owner first. 40% of accounts have more than the owner. */
export const executorsOf = (account: number): Person[] =>
  Array.from({ length: executorCountOf(account) }, (_, role) =>
    role === 0 ? customerPerson(ownerOf(account)) : person(account, role),
  );

/** 0 is untaxed, 1 has its tax withheld, and 2 is taxed without that. */
export function taxStatusOf(account: number): number {
  const tenth = draw(TOPICS.taxStatus, account) % 10;
  return tenth < 2 ? 0 : tenth < 7 ? 1 : 2;
}

export const brokerOf = ({ brokers }: Sizes, account: number): number => 1 + ((account - 1) % brokers);
/** No two are alike. */
export const brokerNameOf = (broker: number): string => `${firstNameOf(broker, 3)} ${properName(broker, 4)}`;

/** From 2 to 18. */
export const portfolioSizeOf = (account: number): number => 2 + (draw(TOPICS.portfolioSize, account) % 17);

/** The securities that an account trades, by `index` from 0. Each is from its own part of the list, so they differ. */
export function portfolioSecurity({ securities }: Sizes, account: number, index: number): number {
  const part = Math.floor(securities / portfolioSizeOf(account));
  const start = draw(TOPICS.portfolio, account);
  return 1 + ((start + index * part + (draw(TOPICS.portfolio, account, index + 1) % part)) % securities);
}
