import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { rowSource } from '../rows/filling.js';
import { LARGE_TABLES, PLANTED, populationOf } from './population.js';
import { tables } from './tables.js';
import { EvenSteps, uniqueText } from './values.js';

const ROWS = 10_000;
const upTo = (length) => Array.from({ length }, (_, index) => index);
const meanOf = (values) => values.reduce((sum, value) => sum + value) / values.length;
const columnsOf = (table) =>
  Object.fromEntries(
    Object.entries(populationOf(table, ROWS)).map(([name, at]) => [
      name,
      upTo(ROWS).map((index) => at(index + 1)),
    ]),
  );
const data = Object.fromEntries(LARGE_TABLES.map((table) => [table, columnsOf(table)]));
const timesIn = (values, wanted) => values.filter((value) => value === wanted).length;

test('even steps know their sum, and how many lie below a bound', () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 60 }), fc.integer({ min: -600, max: 600 }), (half, bound) => {
      const steps = new EvenSteps(2 * half, 500);
      const values = upTo(2 * half).map((rank) => steps.at(rank));
      expect(steps.sum).toBe(values.reduce((sum, value) => sum + value));
      expect(steps.countBelow(bound)).toBe(values.filter((value) => value < bound).length);
    }),
    { seed: 3 },
  );
});

test('texts of different numbers differ, and none is the planted code', () => {
  fc.assert(
    fc.property(fc.uniqueArray(fc.nat(1e8), { minLength: 2 }), (numbers) => {
      const texts = numbers.map((number) => uniqueText(1, number, 10));
      expect(new Set(texts.map((text) => text.slice(4))).size).toBe(numbers.length);
      for (const text of texts) expect(text).toMatch(/^[0-9A-Z]{9}[13579BDFHJLNPRTVXZ]$/);
    }),
    { seed: 3 },
  );
});

describe.each([
  ['uniques', { signed: ROWS, float: 10, double: ROWS, decimCents: ROWS, name: ROWS, address: ROWS }],
  ['updates', { signed: ROWS, float: 10, double: ROWS, decimCents: ROWS, name: ROWS, address: ROWS }],
  ['hundred', { signed: 100, float: 100, double: 100, decimCents: 100, name: 100, address: 100 }],
  ['tenpct', { signed: ROWS, float: 10, double: 1000, decimCents: 1000, name: 10, address: 1000 }],
])('%s', (table, distinct) => {
  const columns = data[table];

  test('has its numbers of distinct values, and the planted ones', () => {
    const counts = Object.entries(columns).map(([name, values]) => [name, new Set(values).size]);
    expect(Object.fromEntries(counts)).toMatchObject({ key: ROWS, int: ROWS, code: ROWS, ...distinct });
    expect(Object.entries(PLANTED).map(([name, value]) => timesIn(columns[name], value))).toEqual([
      1,
      1,
      ROWS / distinct.name,
      ROWS / distinct.address,
    ]);
    expect([...columns.key, ...columns.int]).not.toContain(1);
  });

  test('has dates of the whole century, and addresses of 20 letters on average', () => {
    const years = new Set(columns.date.map((date) => Number(date.slice(0, 4))));
    expect([years.size, Math.min(...years)]).toEqual([100, 1900]);
    expect(Math.abs(meanOf(columns.address.map(({ length }) => length)) - 20)).toBeLessThan(1);
  });
});

test('floats follow Zipf, and doubles the normal curve', () => {
  const { float, double } = data.uniques;
  expect(timesIn(float, -5e8) / ROWS).toBeCloseTo(0.645, 1);
  expect(timesIn(float, -4e8) / ROWS).toBeCloseTo(0.161, 1);
  expect(meanOf(double)).toBe(0);
  expect(Math.sqrt(meanOf(double.map((value) => value ** 2))) / 2.417e8).toBeCloseTo(1, 2);
  expect(double.filter((value) => Math.abs(value) < 2.417e8).length / ROWS).toBeCloseTo(0.683, 2);
});

test('at every scale the sparse keys rise, and one of them is 1000', () => {
  for (const scale of [1, ...upTo(1000).map((tens) => 10 * tens + 10)]) {
    const { key } = populationOf('uniques', ROWS * scale);
    const keys = upTo(110).map((index) => key(index + 1));
    expect(keys.includes(1000) && keys.every((own, index) => index === 0 || own > keys[index - 1])).toBe(
      true,
    );
    expect(key(ROWS * scale)).toBeLessThan(1e9);
  }
});

test('a range of rows is written whole, and not in the order of its keys', async () => {
  const { filling } = tables({ scale: 1, options: {} }).find(({ name }) => name === 'updates');
  const write = await filling.open();
  const keys = [...rowSource((out) => write(out, 101, 300))].map(([key]) => Number(key));
  const inOrder = upTo(200).map((index) => 101 + index);
  expect(keys).not.toEqual(inOrder);
  expect(keys.toSorted((a, b) => a - b)).toEqual(inOrder);
});

test('there are nineteen indexes and one foreign key', () => {
  const own = tables({ scale: 1, options: {} }).filter(({ isAuxiliary }) => !isAuxiliary);
  expect(own.flatMap(({ primaryKey, indexes = {} }) => [primaryKey, ...Object.keys(indexes)])).toHaveLength(
    19,
  );
  expect(own.flatMap(({ references }) => references ?? [])).toEqual([{ updates: ['col_signed'] }]);
});
