// What is known of companies and their securities without asking the database.
import { pick } from './draw.js';
import { code, properName } from './names.js';

export const EXCHANGES = ['NYSE', 'NASDAQ', 'AMEX', 'PCX'];

export const SECTOR_NAMES = [
  'Farming',
  'Mining',
  'Power',
  'Building',
  'Machinery',
  'Freight',
  'Retail',
  'Medicine',
  'Banking',
  'Software',
  'Media',
  'Leisure',
];
const TRADES = 'Supplies Services Equipment Research Wholesale Leasing Logistics Consulting Exports'.split(
  ' ',
);

/** The industry at an index is in the sector at that index, counting round. The id of either is `code(index, 2)`. */
export const INDUSTRY_NAMES = TRADES.flatMap((trade) =>
  SECTOR_NAMES.map((sector) => `${sector} ${trade}`),
).slice(0, 102);

const COMPANY_FORMS = ['Holdings', 'Group', 'Industries', 'Partners', 'Corporation', 'and Daughters'];

/** No two are alike. */
export const companyNameOf = (company: number): string =>
  `${properName(company, 4)} ${pick(COMPANY_FORMS, company)}`;
export const industryIndexOf = (company: number): number => (company - 1) % INDUSTRY_NAMES.length;

/** 100 companies have 137 securities, one or two each. */
export const companyOf = (security: number): number => 1 + Math.floor(((security - 1) * 100) / 137);
export const firstSecurityOf = (company: number): number => 1 + Math.ceil(((company - 1) * 137) / 100);
export const issueOf = (security: number): string =>
  security === firstSecurityOf(companyOf(security)) ? 'COMMON' : 'PREF_A';
export const securityNameOf = (security: number): string =>
  `${issueOf(security)} of ${companyNameOf(companyOf(security))}`;

export const symbolOf = (security: number): string => code(security - 1, 5);
export const securityOf = (symbol: string): number =>
  1 + [...symbol].reduce((number, letter) => 26 * number + letter.charCodeAt(0) - 65, 0);

export const exchangeIndexOf = (security: number): number => (security - 1) % EXCHANGES.length;

export const LOWEST_CENTS = 2000;
export const HIGHEST_CENTS = 3000;
export const WAVE_MS = 900_000;

/** How far into its wave a security is. The price rises in the first half, and falls in the second. */
export const wavePhaseMs = (security: number, timeMs: number): number =>
  (timeMs + 556_237 * (security - 1) + 253_791) % WAVE_MS;

export function priceCentsAt(security: number, timeMs: number): number {
  const fromTop = Math.abs((2 * wavePhaseMs(security, timeMs)) / WAVE_MS - 1);
  return Math.round(HIGHEST_CENTS - (HIGHEST_CENTS - LOWEST_CENTS) * fromTop);
}
