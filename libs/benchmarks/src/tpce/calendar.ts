// Times are milliseconds since 1970, and are written as UTC.
import type { Sizes } from './sizes.js';

export const DAY_MS = 86_400_000;
const TRADING_DAY_SECONDS = 28_800;
/** Both are Mondays. */
const FIRST_MARKET_DAY_MS = Date.UTC(2000, 0, 3);
export const FIRST_TRADE_MS = Date.UTC(2005, 0, 3, 9);

/** The weekdays of 2000 to 2004, which `daily_market` has. */
export const MARKET_DAYS = 1305;

const weekdaysMs = (weekdays: number): number => (weekdays + 2 * Math.floor(weekdays / 5)) * DAY_MS;

export const dateText = (timeMs: number): string => new Date(timeMs).toISOString().slice(0, 10);
export const timestampText = (timeMs: number): string =>
  new Date(timeMs).toISOString().slice(0, 19).replace('T', ' ');

/** `day` counts from 0. */
export const marketDate = (day: number): string => dateText(FIRST_MARKET_DAY_MS + weekdaysMs(day));

/** When an initial trade was completed, in whole seconds. They are spread evenly over weekdays from 9:00 to 17:00. */
export function tradeTimeMs({ trades, tradeDays }: Sizes, trade: number): number {
  const perDay = trades / tradeDays;
  const day = Math.floor((trade - 1) / perDay);
  const second = Math.floor(((trade - 1 - day * perDay) * TRADING_DAY_SECONDS) / perDay);
  return FIRST_TRADE_MS + weekdaysMs(day) + 1000 * second;
}
