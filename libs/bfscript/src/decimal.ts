// Exact arithmetic on decimal numbers, so that 0.1 + 0.2 is 0.3 and a saved balance keeps its cents.
import { InputError } from '@benchyard/text';
import { narrow, type Value } from './values.js';

/** `digits` divided by 10 to the power of `places`. */
export interface Decimal {
  digits: bigint;
  places: number;
}

const MAX_DIGITS = 1000;
const NUMBER = /^\s*([-+]?(?=\.?\d)\d*)(?:\.(\d*))?(?:e([-+]?\d{1,3}))?\s*$/i;

const shift = (digits: bigint, places: number): bigint => digits * 10n ** BigInt(places);

export function toDecimal(value: Value): Decimal | undefined {
  const text = String(value);
  const [match, whole, fraction = '', exponent = '0'] =
    (text.length <= MAX_DIGITS && NUMBER.exec(text)) || [];
  if (match === undefined) return undefined;
  const [digits, places] = [BigInt(whole + fraction), fraction.length - Number(exponent)];
  return places < 0 ? { digits: shift(digits, -places), places: 0 } : { digits, places };
}

export function add(a: Decimal, b: Decimal): Decimal {
  const places = Math.max(a.places, b.places);
  return { digits: shift(a.digits, places - a.places) + shift(b.digits, places - b.places), places };
}

export function multiply(a: Decimal, b: Decimal): Decimal {
  const product = { digits: a.digits * b.digits, places: a.places + b.places };
  if (Math.max(String(product.digits).length, product.places) > MAX_DIGITS)
    throw new InputError(`the result has more than ${MAX_DIGITS} digits.`);
  return product;
}

/** With exactly `wanted` places. A half rounds away from zero. */
export function toFixed({ digits, places }: Decimal, wanted: number): string {
  const unit = shift(1n, places);
  const rounded = (2n * shift(digits < 0n ? -digits : digits, wanted) + unit) / (2n * unit);
  const text = String(rounded).padStart(wanted + 1, '0');
  const sign = digits < 0n && rounded > 0n ? '-' : '';
  return wanted === 0 ? sign + text : `${sign}${text.slice(0, -wanted)}.${text.slice(-wanted)}`;
}

/** A number where that loses nothing, and otherwise its digits. */
export function fromDecimal(decimal: Decimal): Value {
  const [whole = '', fraction = ''] = toFixed(decimal, decimal.places).split('.');
  const kept = fraction.replace(/0+$/, '');
  if (kept === '') return narrow(BigInt(whole));
  const text = `${whole}.${kept}`;
  return String(Number(text)) === text ? Number(text) : text;
}
