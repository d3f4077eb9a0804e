import { formatTable } from '@benchyard/text/table';
import { stdoutColors } from './output.js';

/** In this machine's time zone. Swedish dates are ISO dates. */
export const formatTime = (iso: string | null): string => (iso ? new Date(iso).toLocaleString('sv') : '');

/** A table without the columns that are empty all through. */
export function formatColumns<Item>(items: Item[], columns: Record<string, (item: Item) => string>): string {
  const used = Object.entries(columns).filter(([, cell]) => items.some(cell));
  return formatTable(
    used.map(([heading]) => heading),
    items.map((item) => used.map(([, cell]) => cell(item))),
    stdoutColors,
  );
}
