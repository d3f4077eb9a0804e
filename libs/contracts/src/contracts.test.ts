import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  allocateColumns,
  codecs,
  mergeHistograms,
  mergePacked,
  NewerFormatError,
  packColumns,
  packHistogram,
  Tally,
  unpackSamples,
} from './index.js';

const header = {
  formatVersion: 1,
  runId: 'r',
  iteration: 1,
  agent: 'a',
  number: 0,
  measureStartUs: 1.8e15,
  baseUs: 1.8e15 + 1,
  names: ['n'],
  steps: [''],
  errorCodes: [''],
};

test('any whole number survives the wire', () => {
  const value = fc.oneof(
    fc.nat(300),
    fc.nat(70_000),
    fc.maxSafeNat(),
    fc.constantFrom(255, 256, 65_536, 2 ** 32),
  );
  fc.assert(
    fc.property(fc.array(value, { minLength: 1 }), (values) => {
      const columns = allocateColumns(values.length + 3);
      columns.transaction_us.set(values);
      const batch = { ...header, rowCount: values.length, columns: packColumns(columns, values.length) };
      const samples = unpackSamples(codecs.sampleBatch.decode(codecs.sampleBatch.encode(batch)));
      expect([...samples.columns.transaction_us]).toEqual(values);
      expect(samples.baseUs).toBe(header.baseUs);
    }),
    { seed: 1 },
  );
});

test.each([
  [{ rows: new Uint8Array(3) }, 'Column rows has 3 bytes'],
  [{ name: Uint8Array.of(0, 1) }, 'Column name points past'],
  [{ rows: new Uint8Array(Float64Array.of(1, Number.NaN).buffer) }, 'not a whole number'],
])('a damaged batch is refused', (columns, reason) => {
  expect(() => unpackSamples({ ...header, rowCount: 2, columns })).toThrow(reason);
});

test('version 1 of the event log still opens', () => {
  const stored = Buffer.from('080112016a1a0b08e807520608031202686f', 'hex');
  expect(codecs.jobCommit.decode(stored)).toEqual({
    formatVersion: 1,
    jobId: 'j',
    events: [{ atMs: 1000, type: 'jobEnded', jobEnded: { status: 'stopped', message: 'ho' } }],
  });
});

test('a newer format is refused', () => {
  const bytes = codecs.jobCommit.encode({ formatVersion: 2, jobId: 'j', events: [] });
  expect(() => codecs.jobCommit.decode(bytes)).toThrow(NewerFormatError);
});

test('packed histograms add up to what plain ones do', () => {
  const tally = new Tally();
  const time = fc.oneof(fc.nat(20), fc.nat(20_000), fc.maxSafeNat());
  const second = fc.array(fc.tuple(time, fc.constantFrom(1, 2, 127, 128, 300)));
  fc.assert(
    fc.property(fc.array(second), fc.constantFrom(1, 2 ** 31), (seconds, scale) => {
      const histograms = seconds.map((times) => {
        for (const [us, count] of times) for (let added = 0; added < count; added++) tally.add(us);
        const histogram = tally.take();
        return { ...histogram, counts: histogram.counts.map((count) => count * scale) };
      });
      expect(mergePacked(histograms.map(packHistogram))).toEqual(mergeHistograms(histograms));
    }),
    { seed: 1, numRuns: 50 },
  );
});
