// The kinds of trade, and what a trade costs.
import type { Tier } from './customers.js';
import { draw, pick, TOPICS } from './draw.js';
import { digits } from './names.js';

export interface TradeType {
  id: string;
  name: string;
  isSell: boolean;
  isMarket: boolean;
  /** By tier. */
  chargesCents: number[];
}

export const TRADE_TYPES: TradeType[] = [
  { id: 'TMB', name: 'Market-Buy', isSell: false, isMarket: true, chargesCents: [500, 450, 250] },
  { id: 'TMS', name: 'Market-Sell', isSell: true, isMarket: true, chargesCents: [500, 450, 250] },
  { id: 'TLB', name: 'Limit-Buy', isSell: false, isMarket: false, chargesCents: [600, 500, 300] },
  { id: 'TLS', name: 'Limit-Sell', isSell: true, isMarket: false, chargesCents: [600, 500, 300] },
  { id: 'TSL', name: 'Stop-Loss', isSell: true, isMarket: false, chargesCents: [650, 550, 350] },
];

export const typesNamed = (...ids: string[]): TradeType[] =>
  ids.map((id) => TRADE_TYPES.find((type) => type.id === id) as TradeType);

export const STATUSES = {
  ACTV: 'Active',
  CMPT: 'Completed',
  CNCL: 'Canceled',
  PNDG: 'Pending',
  SBMT: 'Submitted',
};

export const QUANTITIES = [100, 200, 400, 800];

export const COMMISSION_BANDS = [
  { from: 1, to: 200, basisPoints: 40 },
  { from: 201, to: 500, basisPoints: 36 },
  { from: 501, to: 2000, basisPoints: 32 },
  { from: 2001, to: 999_999, basisPoints: 20 },
];

/** Hundredths of a percent. */
export function commissionRate(tier: Tier, type: TradeType, exchangeIndex: number, quantity: number): number {
  let band = 0;
  while (quantity > pick(COMMISSION_BANDS, band).to) band++;
  return pick(COMMISSION_BANDS, band).basisPoints - 5 * (tier - 1) + (type.isMarket ? 0 : 4) + exchangeIndex;
}

export interface TaxRate {
  id: string;
  /** It has " Tax " in it. */
  name: string;
  /** In hundred-thousandths. */
  rate: number;
}

const nationalRates = (country: string, brackets: number): TaxRate[] =>
  Array.from({ length: brackets }, (_, index) => ({
    id: `${country}${index + 1}`,
    name: `${country} Income Tax bracket ${index + 1}`,
    rate: 10_000 + 5500 * index,
  }));

export const NATIONAL_RATES = [...nationalRates('US', 5), ...nationalRates('CN', 4)];
/** Their ids are D001 to D311. */
export const DIVISION_RATES: TaxRate[] = Array.from({ length: 311 }, (_, index) => ({
  id: `D${digits(index + 1, 3)}`,
  name: `Local Income Tax of division ${index + 1}`,
  rate: 250 * (index % 37),
}));

/** As they are loaded. */
export const taxRatesOf = (customer: number): [national: TaxRate, division: TaxRate] => [
  pick(NATIONAL_RATES, draw(TOPICS.taxRates, customer)),
  pick(DIVISION_RATES, draw(TOPICS.taxRates, customer, 1)),
];
