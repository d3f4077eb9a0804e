// Companies, their securities and their news.
import { Random } from '@benchyard/latency';
import type { Filling, RowWriter } from '../../contract.js';
import {
  DAY_MS,
  dateText,
  FIRST_TRADE_MS,
  MARKET_DAYS,
  marketDate,
  timestampText,
  tradeTimeMs,
} from '../calendar.js';
import { draw, pick, TOPICS } from '../draw.js';
import { code, digits, firstNameOf, lastNameOf, properName } from '../names.js';
import type { MARKET_TABLES } from '../schema/market.js';
import {
  companyNameOf,
  EXCHANGES,
  exchangeIndexOf,
  firstSecurityOf,
  HIGHEST_CENTS,
  industryIndexOf,
  issueOf,
  LOWEST_CENTS,
  priceCentsAt,
  securityNameOf,
  symbolOf,
} from '../securities.js';
import { idOf, NEWS_LETTERS, type Sizes } from '../sizes.js';
import { cents, unitByUnit, writeRow } from './fillings.js';
import { writeProse } from './prose.js';
import { companyAddressId } from './reference.js';

const RATINGS = ['AAA', 'AA', 'A', 'BBB', 'BB', 'B', 'CCC'];
const [COMPETITORS, QUARTERS, NEWS_ITEMS] = [3, 20, 2];
/** The roles in which people get their names, after those of customers and brokers. */
const [CHIEF, AUTHOR] = [4, 5];

/** The loader finds a slice's rows by a number. Where the key has none, the volume tells the security. */
const VOLUME_STEP = 1000;
const leastVolumeOf = (security: number): number => VOLUME_STEP * security;

const industryIdOf = (company: number): string => code(industryIndexOf(company), 2);
const fullName = (number: number, role: number): string =>
  `${firstNameOf(number, role)} ${lastNameOf(number, role)}`;
const daysBefore = (random: Random, least: number, most: number): number =>
  FIRST_TRADE_MS - DAY_MS * random.integer(least, most);

function writeCompany(out: RowWriter, company: number): void {
  const random = new Random(TOPICS.company, company);
  out.integer(idOf(company));
  out.text('ACTV');
  out.text(companyNameOf(company));
  out.text(industryIdOf(company));
  out.text(pick(RATINGS, random.uint32()));
  out.text(fullName(company, CHIEF));
  out.integer(companyAddressId(company));
  writeProse(out, random, random.integer(50, 150));
  writeRow(out, dateText(daysBefore(random, 10_000, 35_000)));
}

/** Each is from its own third of the other companies. */
function writeCompetitors(out: RowWriter, company: number, companies: number): void {
  const part = Math.floor((companies - 1) / COMPETITORS);
  for (let index = 0; index < COMPETITORS; index++) {
    const other = 1 + ((company + index * part + (draw(TOPICS.company, company, index) % part)) % companies);
    writeRow(out, idOf(company), idOf(other), industryIdOf(company));
  }
}

function writeFinancials(out: RowWriter, company: number): void {
  const random = new Random(TOPICS.financial, company);
  const shares = random.integer(4e6, 1e9);
  const diluted = Math.round(1.1 * shares);
  for (let index = 0; index < QUARTERS; index++) {
    const [year, quarter] = [2000 + Math.floor(index / 4), 1 + (index % 4)];
    const [revenue, percent] = [shares * random.integer(100, 2000), random.integer(-10, 30)];
    const earnings = Math.round((revenue * percent) / 100);
    const stocks = [1, 8, 4].map((most) => random.integer(0, most * revenue));
    const amounts = [
      revenue,
      earnings,
      Math.round(earnings / shares),
      Math.round(earnings / diluted),
      percent,
      ...stocks,
    ];
    const start = `${year}-${digits(3 * quarter - 2, 2)}-01`;
    writeRow(out, idOf(company), year, quarter, start, ...amounts.map(cents), shares, diluted);
  }
}

function writeNewsItem(out: RowWriter, item: number): void {
  const random = new Random(TOPICS.news, item);
  out.integer(idOf(item));
  for (const length of [80, 255, NEWS_LETTERS]) writeProse(out, random, length);
  const source = `The ${properName(random.integer(1, 50), 3)} Courier`;
  writeRow(out, timestampText(daysBefore(random, 1, 50)), source, fullName(item, AUTHOR));
}

function writeSecurities(out: RowWriter, company: number): void {
  for (let security = firstSecurityOf(company); security < firstSecurityOf(company + 1); security++) {
    const random = new Random(TOPICS.security, security);
    const date = (least: number, most: number): string => dateText(daysBefore(random, least, most));
    const dividend = random.integer(0, 200);
    writeRow(
      out,
      ...[symbolOf(security), issueOf(security), 'ACTV', securityNameOf(security)],
      ...[pick(EXCHANGES, exchangeIndexOf(security)), idOf(company), random.integer(4e6, 9.5e9)],
      ...[date(5000, 10_000), date(2000, 5000), cents(random.integer(100, 12_000))],
      ...[cents(HIGHEST_CENTS + random.integer(0, 100)), date(3, 365)],
      ...[cents(LOWEST_CENTS - random.integer(0, 100)), date(3, 365)],
      ...[cents(dividend), cents(4 * dividend)],
    );
  }
}

function dailyMarket({ securities }: Sizes): Filling {
  async function open(): ReturnType<Filling['open']> {
    const dates = Array.from({ length: MARKET_DAYS }, (_, day) => marketDate(day));
    return function* (out, first, last) {
      for (let security = first; security <= last; security++) {
        const [random, symbol] = [new Random(TOPICS.market, security), symbolOf(security)];
        for (const date of dates) {
          const close = random.integer(LOWEST_CENTS, HIGHEST_CENTS);
          out.text(date);
          out.text(symbol);
          out.decimal(close, 2);
          out.decimal(close + random.integer(0, 100), 2);
          out.decimal(close - random.integer(0, 100), 2);
          out.integer(leastVolumeOf(security) + random.integer(0, VOLUME_STEP - 1));
          out.endRow();
          yield;
        }
      }
    };
  }
  return {
    key: 'dm_vol',
    keyOf: leastVolumeOf,
    units: securities,
    rowsPerUnit: MARKET_DAYS,
    rowBytes: 42,
    open,
  };
}

function lastTrades(sizes: Sizes): Filling {
  const timeMs = tradeTimeMs(sizes, sizes.trades);
  return unitByUnit(
    { key: 'lt_vol', keyOf: leastVolumeOf, units: sizes.securities, rowBytes: 45 },
    (out, security) => {
      const price = cents(priceCentsAt(security, timeMs));
      writeRow(out, symbolOf(security), timestampText(timeMs), price, price, leastVolumeOf(security));
    },
  );
}

export function marketFillings(sizes: Sizes): Record<keyof typeof MARKET_TABLES, Filling> {
  const units = sizes.companies;
  const items = NEWS_ITEMS * units;
  return {
    company: unitByUnit({ key: 'co_id', units, rowBytes: 180 }, writeCompany),
    company_competitor: unitByUnit(
      { key: 'cp_co_id', units, rowsPerUnit: COMPETITORS, rowBytes: 25 },
      (out, company) => writeCompetitors(out, company, units),
    ),
    financial: unitByUnit({ key: 'fi_co_id', units, rowsPerUnit: QUARTERS, rowBytes: 130 }, writeFinancials),
    news_item: unitByUnit({ key: 'ni_id', units: items, rowBytes: NEWS_LETTERS + 400 }, writeNewsItem),
    news_xref: unitByUnit({ key: 'nx_ni_id', units: items, rowBytes: 22 }, (out, item) =>
      writeRow(out, idOf(item), idOf(Math.ceil(item / NEWS_ITEMS))),
    ),
    security: unitByUnit(
      { key: 's_co_id', units, rowsPerUnit: sizes.securities / units, rowBytes: 150 },
      writeSecurities,
      (company) => firstSecurityOf(company + 1) - firstSecurityOf(company),
    ),
    daily_market: dailyMarket(sizes),
    last_trade: lastTrades(sizes),
  };
}
