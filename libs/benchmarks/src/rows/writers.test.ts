import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { benchmarks, tablesOf, withDefaults } from '../benchmarks.js';
import { allocateLetters, rowsIn } from './filling.js';
import { BARRED, TABBED, textChunks } from './text-writer.js';
import { valueRows } from './value-writer.js';

const textOf = (write, format = TABBED) => Buffer.concat([...textChunks(write, format)]).toString();
const joined = (rows) => rows.map((row) => `${row.map((value) => value ?? '\\N').join('\t')}\n`).join('');

test('bytes and values say the same of any row', () => {
  const letters = allocateLetters(40);
  letters.bytes.write('the quick brown fox jumps over a lazy dog');
  const cell = fc.oneof(
    fc.tuple(fc.constant('integer'), fc.oneof(fc.maxSafeInteger(), fc.integer())),
    fc.tuple(
      fc.constant('decimal'),
      fc.oneof(fc.integer({ min: -1e14, max: 1e14 }), fc.integer()),
      fc.integer({ min: 1, max: 4 }),
    ),
    fc.tuple(fc.constant('excerpt'), fc.constant(letters), fc.nat(20), fc.nat(20)),
    fc.constantFrom(['null'], ['text', 'a b']),
  );
  fc.assert(
    fc.property(fc.array(cell, { minLength: 1 }), (cells) => {
      function* write(out) {
        for (const [method, ...values] of cells) out[method](...values);
        out.endRow();
        yield;
      }
      expect(textOf(write)).toBe(joined([...valueRows(write)]));
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('an excerpt may be longer than a chunk', () => {
  const letters = allocateLetters(200_000);
  letters.bytes.fill('abcdefg');
  function* write(out) {
    for (const length of [40_000, 200_000, 5, 100_001]) {
      out.integer(length);
      out.excerpt(letters, 0, length);
      out.endRow();
      yield;
    }
  }
  expect(textOf(write)).toBe(joined([...valueRows(write)]));
});

test('a flat file ends every value with a bar, and has nothing for NULL', () => {
  const write = (out) => [out.decimal(-5, 2), out.null(), out.integer(0), out.endRow()];
  expect(textOf(write, BARRED)).toBe('-0.05||0|\n');
});

const fits = (value, type) => {
  if (type === 'int32' || type === 'int64')
    return Number.isInteger(value) && (type === 'int64' || value < 2 ** 31);
  if (type === 'double') return Number.isFinite(value);
  if (typeof type === 'string') return /^\d{4}-\d\d-\d\d/.test(value);
  if (!type.decimal) return value.length >= 1 && value.length <= (type.char ?? type.varchar);
  return Math.abs(value) < 10 ** (type.decimal[0] - type.decimal[1]);
};

describe.each(benchmarks.filter(({ dataOf }) => !dataOf))(
  'at its largest scale, $name',
  ({ name, scale }) => {
    const tables = tablesOf(withDefaults({ benchmark: name, scale: scale.max, options: {} })).filter(
      ({ filling }) => filling,
    );
    const writers = Promise.all(tables.map(({ filling }) => filling.open()));

    test.each([...tables.entries()].map(([index, table]) => [table.name, table, index]))(
      'has rows of %s that fit their columns and keys, wherever a slice starts',
      async (_, { filling, columns, nullable = [] }, index) => {
        const write = (await writers)[index];
        const { units, rowsPerUnit, effortBytes, key, keyOf = (unit) => unit } = filling;
        const first = Math.max(1, units - (effortBytes ? 2 : Math.ceil(100 / rowsPerUnit)));
        const rows = [...valueRows((out) => write(out, units, units))];
        expect(rows).toHaveLength(rowsIn(filling, units, units));
        expect(textOf((out) => write(out, first, units)).includes(joined(rows))).toBe(true);
        const entries = Object.entries(columns);
        const isSound = (row) =>
          row.length === entries.length &&
          entries.every(([column, type], place) =>
            row[place] === null
              ? nullable.includes(column)
              : fits(row[place], type) &&
                (column !== key || (row[place] >= keyOf(units) && row[place] < keyOf(units + 1))),
          );
        expect(rows.find((row) => !isSound(row))).toBeUndefined();
      },
    );
  },
);
