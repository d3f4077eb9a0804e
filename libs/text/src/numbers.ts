const NO_DATA = '-';

/** Making one costs far more than using it. */
const formats: Intl.NumberFormat[] = [];

function fixed(value: number, decimals: number): string {
  formats[decimals] ??= new Intl.NumberFormat('en-US', {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  });
  return formats[decimals].format(value);
}

export function formatCount(value: number): string {
  return fixed(value, 0);
}

/** Three significant digits, which is what a percentile has, down to the microsecond. */
export function formatMs(value: number | null): string {
  if (value === null) return NO_DATA;
  return fixed(value, value >= 99.95 ? 0 : value >= 9.995 ? 1 : value >= 0.9995 ? 2 : 3);
}

export function formatRate(value: number | null): string {
  if (value === null) return NO_DATA;
  return value > 0 && value < 10 ? value.toPrecision(3) : fixed(value, value === 0 || value >= 1000 ? 0 : 1);
}

/** In powers of 1,000, to two or three digits. */
export function formatBytes(bytes: number): string {
  const units = ['B', 'kB', 'MB', 'GB', 'TB', 'PB'];
  const power = Math.min(units.length - 1, Math.max(0, Math.floor(Math.log10(bytes / 0.9995) / 3)));
  const amount = bytes / 1000 ** power;
  return `${fixed(amount, power > 0 && amount < 9.95 ? 1 : 0)} ${units[power]}`;
}

/** 0.123 is "12.3%". A share that is not 0 never shows as 0. */
export function formatShare(share: number): string {
  const percent = Math.abs(100 * share);
  return `${share < 0 ? '-' : ''}${percent > 0 && percent < 0.1 ? fixed(percent, Math.min(20, -Math.floor(Math.log10(percent)))) : fixed(percent, percent >= 99.95 || Number.isInteger(percent) ? 0 : 1)}%`;
}

/** Reads "500MB" or "4GiB". Undefined for anything else. */
export function parseBytes(text: string): number | undefined {
  const [, amount, unit = '', binary] = /^(\d*\.?\d+) ?([MGT])(i?)B?$/i.exec(text) ?? [];
  const power = 2 + 'MGT'.indexOf(unit.toUpperCase());
  return Math.ceil(Number(amount) * (binary ? 1024 : 1000) ** power) || undefined;
}
