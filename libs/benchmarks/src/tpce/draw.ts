// Random values that are functions of their place, so that any one can be had without those before it.
import { scramble } from '@benchyard/latency';

/** Each keeps one kind of value independent of the others. */
export const TOPICS = {
  accounts: 1,
  firstName: 2,
  lastName: 3,
  executors: 4,
  taxStatus: 5,
  taxRates: 6,
  portfolioSize: 7,
  portfolio: 8,
  exchange: 9,
  round: 10,
  cycle: 11,
  position: 12,
  trade: 13,
  watchList: 14,
  customer: 15,
  address: 16,
  company: 17,
  security: 18,
  financial: 19,
  market: 20,
  news: 21,
};

/** 31 random bits. Its inputs are below 2^32. */
export const draw = (topic: number, first: number, second = 0): number =>
  scramble(scramble(scramble(topic) + first) ^ Math.imul(second, 0x9e3779b9)) >>> 1;

/** Counts round. */
export const pick = <Item>(items: readonly Item[], index: number): Item =>
  items[index % items.length] as Item;
