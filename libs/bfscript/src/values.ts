export type Value = string | number | bigint | boolean | null;

/** A number while that is exact, and a bigint beyond. */
export type Integer = number | bigint;

/** No call makes a longer text. */
export const MAX_TEXT_LENGTH = 16 * 1024 * 1024;

export function narrow(value: bigint): Integer {
  const small = Number(value);
  return Number.isSafeInteger(small) ? small : value;
}

export function toText(value: Value): string {
  return value === null ? '' : String(value);
}

export function toInteger(value: Value): Integer | undefined {
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return value as Integer;
  return typeof value === 'string' && /^\s*[-+]?\d{1,1000}\s*$/.test(value)
    ? narrow(BigInt(value))
    : undefined;
}
