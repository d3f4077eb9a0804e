import { gaussian, Permutation, type Random, zipf } from '@benchyard/latency';
import { type Call, combine, constant, type Expression, map, type ScriptFunction, staged } from '../call.js';
import { type Integer, MAX_TEXT_LENGTH, narrow, toText } from '../values.js';

type Range = { low: Integer; high: Integer; size: bigint };

const span = (first: number, last: number): string[] =>
  Array.from({ length: last - first + 1 }, (_, index) => String.fromCodePoint(first + index));

const [DIGITS, UPPER, LOWER] = [span(0x30, 0x39), span(0x41, 0x5a), span(0x61, 0x7a)];
const ALPHABETS = {
  ALPHA: [...UPPER, ...LOWER],
  ALPHA_LOWER: LOWER,
  ALPHA_UPPER: UPPER,
  ALPHA_NUM: [...UPPER, ...LOWER, ...DIGITS],
  NUM: DIGITS,
  ANY: span(0x20, 0x7e),
  RANGE: [],
};
const HEX = [...DIGITS, ...LOWER.slice(0, 6)];

export function pick<Item>(random: Random, items: readonly Item[]): Item {
  return items[random.integer(0, items.length - 1)] as Item;
}

export function randomText(random: Random, length: number, alphabet: readonly string[] = DIGITS): string {
  let text = '';
  for (let index = 0; index < length; index++) text += pick(random, alphabet);
  return text;
}

/** From the first two arguments, or from 0 to the only one. */
function rangeOf(call: Call): Expression<Range> {
  const [min, max] =
    call.given.length === 1 ? [constant(0), call.integer(0)] : [call.integer(0), call.integer(1)];
  return combine<[Integer, Integer], Range>([min, max], (low, high) => {
    if (low > high)
      throw call.error(`the range from ${low} to ${high} is empty. Put the smaller number first.`);
    return { low, high, size: BigInt(high) - BigInt(low) + 1n };
  });
}

function offsetFrom(low: Integer, offset: number): Integer {
  return typeof low === 'number' && Number.isSafeInteger(low + offset)
    ? low + offset
    : narrow(BigInt(low) + BigInt(offset));
}

function uniform(call: Call): Expression {
  return staged(rangeOf(call), ({ low, high }) => {
    if (typeof low === 'number' && typeof high === 'number' && Number.isSafeInteger(high - low))
      return ({ random }) => random.integer(low, high);
    return ({ random }) => narrow(random.bigInteger(BigInt(low), BigInt(high)));
  });
}

function unique(call: Call): Expression {
  return staged(rangeOf(call), ({ low, high, size }) => {
    const key = `${low} to ${high}`;
    const places = Math.min(Number(size), Permutation.MAX_SIZE);
    return call.guard((context) => {
      const drawn = context.scope.unique.draw(context, key, places);
      // No run draws 2^52 values, so a wider range is covered by spreading those out.
      return places < size
        ? narrow(BigInt(low) + (BigInt(drawn) * size) / BigInt(places))
        : offsetFrom(low, drawn);
    });
  });
}

function alphabetOf(call: Call): Expression<readonly string[]> {
  const mode = call.mode(1, Object.keys(ALPHABETS) as (keyof typeof ALPHABETS)[], 'ALPHA');
  if ((mode === 'RANGE') !== call.given.length > 2 || call.given.length === 3)
    throw call.error(
      'RANGE, and no other mode, takes a low and a high character, as in $BFRandStr(8, RANGE, a, f).',
    );
  if (mode !== 'RANGE') return constant(ALPHABETS[mode]);
  const codeAt = (index: number): Expression<number> =>
    map(call.value(index), (value) => {
      const [character = '', ...more] = toText(value);
      const code = more.length === 0 ? character.codePointAt(0) : Number(value);
      if (code !== undefined && Number.isInteger(code) && code >= 1 && code < 0xd800) return code;
      throw call.error(`"${toText(value)}" is not one character, or a character's code up to 55295.`, index);
    });
  return combine([codeAt(2), codeAt(3)], (low, high) => {
    if (low > high) throw call.error('the range of characters is empty. Put the lower one first.', 2);
    return span(low, high);
  });
}

export const randomFunctions: ScriptFunction[] = [
  {
    name: 'Rand',
    parameters: ['max'],
    summary: 'A whole number from 0 to `max`, both included.',
    example: '$BFRand(100)',
    compile: uniform,
  },
  {
    name: 'RandRange',
    parameters: ['min', 'max'],
    summary: 'A whole number from `min` to `max`, both included, exact at any size.',
    example: '$BFRandRange(1, 99999999999999999999)',
    compile: uniform,
  },
  {
    name: 'URand',
    parameters: ['max'],
    summary: 'Like `Rand`, without repeats in a run.',
    example: '$BFURand(99) $BFURand(99)',
    compile: unique,
  },
  {
    name: 'URandRange',
    parameters: ['min', 'max'],
    summary: 'Like `RandRange`, without repeats in a run.',
    example: '$BFURandRange(1000, 9999)',
    compile: unique,
  },
  {
    name: 'Zipf',
    parameters: ['min', 'max', '[skew]'],
    summary:
      'A skewed key. The Nth value from `min` has a chance in proportion to 1/N^skew. `skew` is 0 to 10, and 1 by default.',
    example: '$BFZipf(1, 1000, 1.2)',
    compile: (call) =>
      staged(
        combine([rangeOf(call), call.number(2, 1)], (range, skew) => ({ ...range, skew })),
        ({ low, size, skew }) => {
          if (skew < 0 || skew > 10) throw call.error('the skew must be from 0 to 10.', 2);
          if (size > Permutation.MAX_SIZE) throw call.error('the range is wider than the limit of 2^52.');
          const rankOf = zipf(Number(size), skew);
          return ({ random }) => offsetFrom(low, rankOf(random) - 1);
        },
      ),
  },
  {
    name: 'Gauss',
    parameters: ['mean', 'deviation'],
    summary: 'A normally distributed number, with a fraction.',
    example: '$BFFormat("%.2f", $BFGauss(100, 15))',
    compile: (call) =>
      staged(
        combine([call.number(0), call.number(1)], (mean, deviation) => ({ mean, deviation })),
        ({ mean, deviation }) => {
          if (deviation < 0) throw call.error('the deviation must not be negative.', 1);
          return ({ random }) => mean + deviation * gaussian(random);
        },
      ),
  },
  {
    name: 'RandStr',
    parameters: ['length', '[mode]', '[low]', '[high]'],
    summary:
      'Random text. The mode is `ALPHA` (the default), `ALPHA_LOWER`, `ALPHA_UPPER`, `ALPHA_NUM`, `NUM`, `ANY` (printable ASCII) or `RANGE`, with two characters or their codes.',
    example: '$BFRandStr(6) $BFRandStr(6, RANGE, a, f)',
    compile(call) {
      const [length, alphabet] = [call.bounded(0, 0, MAX_TEXT_LENGTH).evaluate, alphabetOf(call).evaluate];
      return { evaluate: (context) => randomText(context.random, length(context), alphabet(context)) };
    },
  },
  {
    name: 'UUID',
    parameters: [],
    summary: 'A version 4 UUID from the seed, so a second run repeats it unless the seed differs.',
    example: '$BFUUID()',
    compile: () => ({
      evaluate({ random }) {
        const hex = (length: number): string => randomText(random, length, HEX);
        return `${hex(8)}-${hex(4)}-4${hex(3)}-${HEX[random.integer(8, 11)]}${hex(3)}-${hex(12)}`;
      },
    }),
  },
];
