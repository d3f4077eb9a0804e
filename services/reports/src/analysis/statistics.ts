/** NaN for no values, as is the median. */
export const meanOf = (values: number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export function medianOf(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return meanOf(sorted.slice((sorted.length - 1) >> 1, (sorted.length >> 1) + 1));
}

/** Whether their signs differ, or one is over `factor` times the other. */
export const isApart = (a: number, b: number, factor: number): boolean =>
  a * b < 0 || Math.max(Math.abs(a), Math.abs(b)) > factor * Math.min(Math.abs(a), Math.abs(b));
