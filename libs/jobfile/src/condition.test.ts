import { ScriptError } from '@benchyard/bfscript';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { judge, parseCondition } from './index.js';

const NAMES = ['lookup', 'buy and sell v1.2', 'idle'];
const figures = (p95, changes) => ({
  tps: 100,
  transactions: 990,
  errors: 10,
  dropped: 0,
  latencyMs: { p95, p999: 2 * p95, mean: 0.3 },
  transactionMs: { p95: 1 },
  ...changes,
});
const iteration = figures(20, {
  transaction: null,
  byTransaction: [figures(5, { name: NAMES[0] }), figures(50, { name: NAMES[1] })],
});
const verdict = (text, changes, withoutData = false) =>
  judge(parseCondition(text, NAMES), { ...iteration, ...changes }, withoutData);

test.each([
  ['p95 < 20ms', false],
  ['p95<=0.02s', true],
  ['avg == 300us', true],
  ['P99.9 > 39ms', true],
  ['transaction.p95 < 2ms and latencyMs.p95 > 2ms', true],
  ['lookup.p95 < 6ms && buy and sell v1.2.p95 > 49ms', true],
  ['lookup.transaction.p95 = 1ms', true],
  ['errors == 0 or tps >= 100 and dropped != 0', false],
  ['errors == 0 and tps > 1_000 or errors <= 1%', true],
  ['idle.tps > 0', false],
  ['idle.errors == 0', true],
])('%s is %s', (text, holds) => expect(verdict(text).holds).toBe(holds));

test('no data is never taken for 0 ms', () => {
  expect(verdict('idle.p95 < 1s')).toEqual({ holds: false, facts: 'idle.p95 had no data' });
  expect(verdict('idle.p95 > 1s', {}, true).holds).toBe(true);
});

test('dropped starts rank above every latency, so that a stall up to the end fails', () => {
  const withDrops = (dropped, text) =>
    verdict(text, { dropped, latencyMs: { p95: 20, p99: 30, p999: 40, max: 50, mean: 1 } });
  expect(withDrops(10, 'p95 < 25ms')).toEqual({
    holds: false,
    facts: 'p95, counting 10 dropped starts, was up to 30.0 ms',
  });
  expect(withDrops(500, 'p95 < 1h')).toEqual({
    holds: false,
    facts: 'p95, counting 500 dropped starts, was unbounded',
  });
  expect(
    ['p95 < 35ms', 'mean < 1h', 'transaction.p95 < 2ms'].map((text) => withDrops(10, text).holds),
  ).toEqual([true, false, true]);
});

test('a part of a standard test is judged only by the transactions that it has', () => {
  expect(verdict('idle.p95 < 1s', { test: 'power' })).toBeUndefined();
  expect(verdict('lookup.p95 < 1ms', { test: 'power' }).holds).toBe(false);
});

test('a transaction that ran alone is not judged by the conditions of others', () => {
  expect(verdict('idle.tps > 1', { transaction: 'lookup' })).toBeUndefined();
  expect(verdict('idle.tps > 1 and lookup.tps > 1', { transaction: 'lookup' })).toEqual({
    holds: true,
    facts: 'lookup.tps was 100.0',
  });
});

test.each([
  ['lokup.tps > 1', 0, 'Did you mean "lookup"?'],
  ['lookup.erors > 1', 7, 'Did you mean "errors"?'],
  ['tps > 1,000', 6, 'not a plain number'],
  ['tps > 5%', 6, 'can be given in percent'],
  ['errors == 0 and p95', 16, 'needs a figure, a sign and a limit'],
  ['response.tps > 1', 9, 'There is no figure "tps"'],
])('%s is a mistake at %d', (text, position, message) => {
  expect(() => parseCondition(text, NAMES)).toThrow(
    expect.objectContaining({ position, message: expect.stringContaining(message) }),
  );
});

test('any text can be judged or gets an error inside it', () => {
  const token = fc.constantFrom(
    'p95',
    'tps',
    'lookup',
    '.',
    ' ',
    '<',
    '=',
    '1',
    'ms',
    '%',
    ' and ',
    ' or ',
    '\n',
    'constructor',
  );
  fc.assert(
    fc.property(fc.array(token, { maxLength: 12 }), (tokens) => {
      const text = tokens.join('');
      try {
        expect(verdict(text).holds).toBeTypeOf('boolean');
      } catch (error) {
        expect([error instanceof ScriptError, error.position <= text.length]).toEqual([true, true]);
      }
    }),
    { seed: 1, numRuns: 5000 },
  );
});
