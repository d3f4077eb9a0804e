// The tables that are the same at any scale, and the addresses.
import type { Filling } from '../../contract.js';
import { draw, pick, TOPICS } from '../draw.js';
import { code, digits, properName } from '../names.js';
import type { REFERENCE_TABLES } from '../schema/reference.js';
import { EXCHANGES, INDUSTRY_NAMES, SECTOR_NAMES } from '../securities.js';
import { idOf, type Sizes } from '../sizes.js';
import {
  COMMISSION_BANDS,
  commissionRate,
  DIVISION_RATES,
  NATIONAL_RATES,
  STATUSES,
  TRADE_TYPES,
} from '../terms.js';
import { cents, fixedRows, listedRows, unitByUnit } from './fillings.js';

const ZIP_CODES = 14_741;
const TIERS = [1, 2, 3] as const;
const STREETS = ['Street', 'Road', 'Avenue', 'Lane', 'Square', 'Way'];

const zipCodeAt = (index: number): string => digits(10_000 + 6 * index, 5);

/** The exchanges' addresses come first, then the companies', then the customers'. */
export const companyAddressId = (company: number): number => idOf(EXCHANGES.length + company);
export const customerAddressId = ({ companies }: Sizes, customer: number): number =>
  companyAddressId(companies + customer);

function addresses({ companies, customers }: Sizes): Filling {
  const units = EXCHANGES.length + companies + customers;
  return unitByUnit({ key: 'ad_id', units, rowBytes: 50 }, (out, address) => {
    const [house, zip] = [draw(TOPICS.address, address), draw(TOPICS.address, address, 1) % ZIP_CODES];
    out.integer(idOf(address));
    out.text(`${1 + (house % 9973)} ${properName(house, 3)} ${pick(STREETS, house)}`);
    if (house % 5 === 0) out.text(`Apt. ${1 + (house % 97)}`);
    else out.null();
    out.text(zipCodeAt(zip));
    out.text(zip % 5 === 0 ? 'CANADA' : 'USA');
    out.endRow();
  });
}

function exchanges({ securities }: Sizes): Filling {
  return fixedRows(EXCHANGES.length, 90, (index) => {
    const listed = Math.ceil((securities - index) / EXCHANGES.length);
    const id = pick(EXCHANGES, index);
    return [
      id,
      `The ${id} Exchange`,
      listed,
      900,
      1700,
      `Where ${listed} securities are traded`,
      idOf(index + 1),
    ];
  });
}

const commissionRates = (): Filling =>
  listedRows(
    TIERS.flatMap((tier) =>
      TRADE_TYPES.flatMap((type) =>
        EXCHANGES.flatMap((exchange, index) =>
          COMMISSION_BANDS.map(({ from, to }) => [
            tier,
            type.id,
            exchange,
            from,
            to,
            cents(commissionRate(tier, type, index, from)),
          ]),
        ),
      ),
    ),
  );

export const referenceFillings = (sizes: Sizes): Record<keyof typeof REFERENCE_TABLES, Filling> => ({
  status_type: listedRows(Object.entries(STATUSES)),
  trade_type: listedRows(
    TRADE_TYPES.map(({ id, name, isSell, isMarket }) => [id, name, Number(isSell), Number(isMarket)]),
  ),
  taxrate: listedRows(
    [...NATIONAL_RATES, ...DIVISION_RATES].map(({ id, name, rate }) => [id, name, [rate, 5]]),
  ),
  zip_code: fixedRows(ZIP_CODES, 24, (index) => [
    zipCodeAt(index),
    properName(index, 4),
    properName(index >> 8, 3),
  ]),
  address: addresses(sizes),
  exchange: exchanges(sizes),
  sector: listedRows(SECTOR_NAMES.map((name, index) => [code(index, 2), name])),
  industry: listedRows(
    INDUSTRY_NAMES.map((name, index) => [code(index, 2), name, code(index % SECTOR_NAMES.length, 2)]),
  ),
  charge: listedRows(
    TRADE_TYPES.flatMap(({ id, chargesCents }) =>
      chargesCents.map((charge, index) => [id, index + 1, cents(charge)]),
    ),
  ),
  commission_rate: commissionRates(),
});
