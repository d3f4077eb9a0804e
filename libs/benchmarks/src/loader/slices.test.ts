import fc from 'fast-check';
import { expect, test } from 'vitest';
import { tablesOf } from '../benchmarks.js';
import { sizeOf } from './schema.js';
import { divideSlices, eachSlice, sliceTables } from './slices.js';

test('the shares hold every unit once, and are within a slice of one size', () => {
  const benchmark = fc.constantFrom('tpcb', 'tpcc', 'tpch');
  fc.assert(
    fc.property(
      benchmark,
      fc.integer({ min: 1, max: 60 }),
      fc.integer({ min: 1, max: 200 }),
      (name, scale, agents) => {
        const tables = sliceTables(tablesOf({ benchmark: name, scale, options: {} }));
        const all = [...tables.values()].map((table) => table.all);
        const shares = divideSlices(tables, all, Array(agents).fill(1));
        const reached = new Map();
        let [largest, isConsecutive] = [0, true];
        for (const [table, slice] of eachSlice(
          tables,
          shares.flatMap(({ slices }) => slices),
        )) {
          const [first, last] = table.unitsOf(slice);
          isConsecutive &&= first === (reached.get(table) ?? 0) + 1 && last >= first;
          reached.set(table, last);
          largest = Math.max(largest, table.bytesOf(slice));
        }
        expect(isConsecutive).toBe(true);
        expect([...reached.values()]).toEqual([...tables.values()].map(({ filling }) => filling.units));
        const sizes = shares.map(({ bytes }) => bytes);
        expect(shares.length).toBeLessThanOrEqual(agents);
        expect(Math.max(...sizes)).toBeLessThanOrEqual(sizes.reduce((a, b) => a + b) / agents + largest);
      },
    ),
    { seed: 5, numRuns: 100 },
  );
});

test('the shares add up to the size of the data, also where rows take long to make', () => {
  const dataSet = { benchmark: 'tpce', scale: 1, options: { tradeDays: 300 } };
  const tables = sliceTables(tablesOf(dataSet));
  const all = [...tables.values()].map((table) => table.all);
  const total = divideSlices(tables, all, [1, 1, 1]).reduce((sum, { bytes }) => sum + bytes, 0);
  expect(Math.round(total)).toBe(sizeOf(dataSet).bytes);
});
