import { MAX_BATCH_ROWS, SAMPLE_COLUMNS, unpackSamples } from '@benchyard/contracts';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Packer, PLACES, ROW_LENGTH, ROWS_AT_ONCE } from './packer.js';

const LABELS = { runId: 'run', names: ['n'], steps: [''], errorCodes: [''] };
const FREE = ['start_us', 'wait_us', 'transaction_us', 'rows'];

function pack(maxBytes, groups) {
  const batches = [];
  const packer = new Packer(maxBytes, (packed) => batches.push(structuredClone(packed)));
  for (const group of groups) {
    // What lies past the last row must not count.
    const rows = new Float64Array((group.length + 1) * ROW_LENGTH).fill(2 ** 50, group.length * ROW_LENGTH);
    for (const [row, values] of group.entries())
      for (const name in values) rows[row * ROW_LENGTH + PLACES[name]] = values[name];
    packer.add(rows, group.length);
  }
  packer.flush();
  return batches;
}

test('any rows come out as they went in, however the columns widen and the batches are cut', () => {
  const value = fc.oneof(
    { arbitrary: fc.constant(0), weight: 4 },
    fc.nat(300),
    fc.nat(70_000),
    fc.constantFrom(255, 256, 65_535, 65_536, 2 ** 32 - 1, 2 ** 32, 2 ** 52),
  );
  const row = fc.record({
    ...Object.fromEntries(FREE.map((name) => [name, value])),
    start_us: fc.oneof(value, fc.integer({ min: -5, max: 0 }), fc.nat(2e9)),
  });
  const groups = fc.array(fc.array(row, { minLength: 1, maxLength: 3 }));
  fc.assert(
    fc.property(fc.integer({ min: 96, max: 400 }), groups, (maxBytes, given) => {
      const batches = pack(maxBytes, given);
      const rows = batches.flatMap((batch) => {
        const { columns } = unpackSamples({ ...LABELS, ...batch });
        expect(Object.values(batch.columns).reduce((sum, { length }) => sum + length, 0)).toBeLessThanOrEqual(
          maxBytes,
        );
        return Array.from({ length: batch.rowCount }, (_, at) =>
          SAMPLE_COLUMNS.map((name) => columns[name][at] + (name === 'start_us' ? batch.baseUs : 0)),
        );
      });
      expect(rows).toEqual(given.flat().map((values) => SAMPLE_COLUMNS.map((name) => values[name] ?? 0)));
    }),
    { seed: 1, numRuns: 60 },
  );
});

test('a batch is as narrow as its own rows allow, late in a run too', () => {
  const wide = Array(ROWS_AT_ONCE).fill({ start_us: 2 ** 40, rows: 70_000, bytes: 1 });
  const batches = pack(Infinity, [
    ...Array(MAX_BATCH_ROWS / ROWS_AT_ONCE).fill(wide),
    [{ start_us: 2 ** 40, rows: 1 }],
  ]);
  const widths = batches.map(({ columns, rowCount }) =>
    Object.entries(columns).map(([name, { length }]) => `${name} ${length / rowCount}`),
  );
  expect(widths).toEqual([
    ['start_us 4', 'rows 4', 'bytes 1'],
    ['start_us 4', 'rows 1'],
  ]);
});
