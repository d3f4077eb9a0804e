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
  round: 9,
  cycle: 10,
  position: 11,
  trade: 12,
  watchList: 13,
  customer: 14,
  address: 15,
  company: 16,
  security: 17,
  financial: 18,
  market: 19,
  news: 20,
  standing: 21,
};

/** 31 random bits. Its inputs are below 2^32. */
export const draw = (topic: number, first: number, second = 0): number =>
  scramble(scramble(scramble(topic) + first) ^ Math.imul(second, 0x9e3779b9)) >>> 1;

/** Counts round. */
export const pick = <Item>(items: readonly Item[], index: number): Item =>
  items[index % items.length] as Item;
