// Readers of flags' values.
import { MAX_TAGS, TAG, TAG_RULE } from '@benchyard/contracts/repository-api';
import { messageOf, parseBytes, parseDuration } from '@benchyard/text';
import { InvalidArgumentError } from 'commander';

export function whole(min: number, max: number): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  };
}

export const positive = whole(1, Number.MAX_SAFE_INTEGER);

export function wholeList(text: string): number[] {
  if (!/^\s*\d+\s*(,\s*\d+\s*)*$/.test(text))
    throw new InvalidArgumentError('Give whole numbers with commas between them, such as 4,8,16.');
  return text.split(',').map(Number);
}

export function rateList(text: string): number[] {
  // "1,000" would be two rates.
  const rates = text
    .split(',')
    .map((part) => (/^\s*(0?\.\d+|[1-9]\d*(\.\d+)?)\s*$/.test(part) ? Number(part) : Number.NaN));
  if (rates.some(Number.isNaN))
    throw new InvalidArgumentError('Give transactions a second as plain numbers, such as 2000 or 500,1000.');
  return rates;
}

export function delayFactor(text: string): number {
  if (text === 'none' || /^\d{1,3}(\.\d+)?$/.test(text)) return Number(text) || 0;
  throw new InvalidArgumentError('Give none, or a factor such as 0.5.');
}

export function addVariable(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value = ''] = /^([^=]+)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) throw new InvalidArgumentError('Write it as NAME=VALUE.');
  return { ...earlier, [name]: value };
}

export const gather = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** Each benchmark judges its own range. */
export function scale(text: string): number {
  if (/^\d*\.?\d+$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Give a plain number, such as 10 or 0.1.');
}

export function addWeights(text: string, earlier: Record<string, number> = {}): Record<string, number> {
  const pairs = text.split(',').map((pair) => /^\s*([^=\s]+)\s*=\s*(\d*\.?\d+)\s*$/.exec(pair));
  if (pairs.includes(null))
    throw new InvalidArgumentError('Write them as NAME=WEIGHT, such as payment=10,delivery=0.');
  return { ...earlier, ...Object.fromEntries(pairs.map((pair) => [pair?.[1], Number(pair?.[2])])) };
}

export function addPlace(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, table = 'default', place = text] = /^(\w+)=(.*)$/s.exec(text) ?? [];
  return { ...earlier, [table]: place };
}

export function partOf(text: string): [number, number] {
  const [, part = 0, parts = 0] = (/^(\d{1,12})\/(\d{1,12})$/.exec(text) ?? []).map(Number);
  if (part >= 1 && part <= parts) return [part, parts];
  throw new InvalidArgumentError('Write it as PART/PARTS, such as 3/10.');
}

export const gatherList = (text: string, earlier: string[] = []): string[] => [
  ...earlier,
  ...text.split(',').map((item) => item.trim()),
];

export function addPairs(text: string, earlier: Record<string, string> = {}): Record<string, string> {
  return gatherList(text).reduce((pairs, pair) => addVariable(pair, pairs), earlier);
}

export function gatherTags(text: string, earlier: string[] = []): string[] {
  const tags = gatherList(text, earlier);
  if (!tags.every((tag) => TAG.test(tag))) throw new InvalidArgumentError(`A tag ${TAG_RULE}`);
  if (tags.length > MAX_TAGS) throw new InvalidArgumentError(`Give at most ${MAX_TAGS} tags.`);
  return tags;
}

/** A bare 0.05 could be meant either way, so the sign is needed. */
export function share(text: string): number {
  const [, percent] = /^(\d{1,4}(?:[.,]\d+)?) ?%$/.exec(text) ?? [];
  if (percent === undefined && text !== '0')
    throw new InvalidArgumentError('Give a percentage with its sign, such as 5%, and name the runs first.');
  return Number(`${percent?.replace(',', '.') ?? 0}e-2`);
}

export function duration(text: string): number {
  try {
    return Math.max(1, Math.round(parseDuration(text)));
  } catch (error) {
    throw new InvalidArgumentError(messageOf(error));
  }
}

export function bytes(text: string): number {
  const size = parseBytes(text);
  if (size) return size;
  throw new InvalidArgumentError('Give a size with its unit, such as 500MB or 4GB.');
}

export function days(text: string): number | 'off' {
  const [, amount, unit] = /^(\d{1,4}) ?(d|w)$/.exec(text) ?? [];
  if (text === 'off' || amount) return amount ? Number(amount) * (unit === 'w' ? 7 : 1) : 'off';
  throw new InvalidArgumentError('Give days or weeks, such as 30d or 4w, or off to keep them for ever.');
}

const AGE_MS = { m: 60_000, h: 3_600_000, d: 86_400_000, w: 604_800_000 };

/** As an ISO time. Without a zone it is local, as the list's times are. As an end, a date includes its day. */
export function moment(isEnd: boolean): (text: string) => string {
  return (text) => {
    const [, age, unit] = /^(\d{1,4}) ?([mhdw])$/.exec(text) ?? [];
    if (unit) return new Date(Date.now() - Number(age) * AGE_MS[unit as keyof typeof AGE_MS]).toISOString();
    const [, date = '', time] =
      /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d:\d\d)?))?$/.exec(text) ?? [];
    const at = new Date(`${date}T${time ?? '00:00'}`);
    // JavaScript takes 30 February for 2 March.
    if (Number.isNaN(at.getTime()) || new Date(date).toISOString().slice(0, 10) !== date)
      throw new InvalidArgumentError(
        'Give a date such as 2026-03-01, a time such as "2026-03-01 09:00", or an age such as 7d.',
      );
    if (isEnd && !time) at.setDate(at.getDate() + 1);
    return at.toISOString();
  };
}
