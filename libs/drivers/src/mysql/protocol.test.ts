import fc from 'fast-check';
import { expect, test } from 'vitest';
import { column, eof, failure, integer, join, length, ok, packets, text, textRow } from './packets.suite.js';
import { ReplyScanner } from './reply-scanner.js';
import { RequestWriter } from './request-writer.js';
import { escapesDoubleQuote } from './statement-text.js';

const FULL = 0xffffff;
const newHandle = () => ({ id: 1, parameterCount: 0, columns: [], outColumns: [] });

/** A row is a number and then texts. */
function binaryRow(row) {
  const nulls = Buffer.alloc((row.length + 9) >> 3);
  for (const [index, value] of row.entries())
    if (value === null) nulls[(index + 2) >> 3] |= 1 << ((index + 2) % 8);
  const values = row.map((value, index) => {
    if (value === null) return [];
    return index === 0 ? integer(4, Number(value)) : text(value);
  });
  return join([0], nulls, ...values);
}

function feed(scanner, reply, cuts) {
  const reused = Buffer.alloc(Math.max(...cuts));
  for (let at = 0, turn = 0; at < reply.length; turn++) {
    if (scanner.ready) throw new Error('The scanner was ready before the end.');
    const count = reply.copy(reused, 0, at, at + cuts[turn % cuts.length]);
    scanner.feed(reused, count);
    reused.fill(0xff, 0, count);
    at += count;
  }
  expect(scanner.ready).toBe(true);
}

test.each([FULL - 5, FULL - 4, FULL + 1, 2 * FULL - 9])(
  'a value of %i bytes is read across packets, cut anywhere in their headers',
  (size) => {
    const value = 'x'.repeat(size);
    const head = packets([length(1), column('a'), eof()]);
    const reply = join(head, packets([textRow([value]), eof()]));
    fc.assert(
      fc.property(fc.nat(1), fc.nat(8), fc.integer({ min: 1, max: 3 }), (keepRows, offset, step) => {
        const scanner = new ReplyScanner();
        scanner.expectResults(keepRows);
        feed(scanner, reply, [head.length + FULL + offset, step, step, step]);
        expect([scanner.rowCount, scanner.bytes, scanner.rows[0]?.[0] === value]).toEqual([
          1,
          size,
          keepRows > 0,
        ]);
      }),
      { seed: size, numRuns: 4 },
    );
  },
);

test.each([0, FULL - 2, FULL - 1, FULL, 2 * FULL + 5])(
  'a query of %i bytes is spread over packets',
  (size) => {
    const sql = Buffer.alloc(size, 'abcdefg').toString();
    const { buffer, length } = new RequestWriter().close(7).query(sql).ping();
    const commands = [join([0x19], integer(4, 7)), join([3], sql), join([0x0e])];
    expect(buffer.subarray(0, length).equals(join(...commands.map((one) => packets([one], 0))))).toBe(true);
  },
);

test('columns that are not described again are those of the handle', () => {
  const scanner = new ReplyScanner();
  scanner.expectHandle(1);
  const prepared = join([0], integer(4, 9), integer(2, 1), integer(2, 1), [0, 0, 0]);
  feed(scanner, packets([prepared, column('?'), eof(), column('n', 3), eof()]), [1]);
  expect(scanner.handle).toMatchObject({ id: 9, parameterCount: 1 });
  scanner.expectResults(1, scanner.handle);
  feed(scanner, packets([join([1, 0]), eof(), binaryRow(['5']), eof()]), [1]);
  expect([scanner.names, scanner.rows]).toEqual([['n'], [['5']]]);
});

test("out parameters are followed by the call's OK, though the server does not say so", () => {
  const scanner = new ReplyScanner();
  scanner.expectResults(1, newHandle());
  feed(scanner, packets([length(1), column('n', 3), eof(0x1008), binaryRow(['5']), eof(), ok()]), [1]);
  expect(scanner.rows).toEqual([['5']]);
});

test('a long error among the rows is not taken for a row', () => {
  const message = 'x'.repeat(5000);
  const scanner = new ReplyScanner();
  scanner.expectResults(0);
  feed(scanner, packets([length(1), column('a'), eof(), failure(1105, message)]), [1]);
  expect(scanner.error).toEqual({ code: '1105', message });
});

test.each([
  ['a short row', [length(2), column('a'), column('b'), eof(), textRow(['x'])], 'does not fit'],
  ['a long row', [length(1), column('a'), eof(), textRow(['x'.repeat(5000), 'y'])], 'does not fit'],
  ['unknown columns', [join([1, 0]), eof()], 'did not describe'],
  ['a column too many', [length(1), column('a'), column('b')], 'did not describe'],
  ['a column after none were to follow', [join([1, 0]), column('a')], 'did not describe'],
  ['a million columns', [length(1e6)], 'did not describe'],
  ['a short column', [length(1), text('def')], 'does not fit'],
  ['a short OK', [ok().subarray(0, 5)], 'too short'],
  ['a short EOF', [length(1), column('a'), eof().subarray(0, 3)], 'too short'],
])('%s is an error', (_, payloads, reason) => {
  const scanner = new ReplyScanner();
  scanner.expectResults(0);
  expect(() => {
    for (const byte of packets(payloads)) scanner.feed(Buffer.from([byte]), 1);
  }).toThrow(reason);
});

test.each([
  [String.raw`SELECT "a\" FROM t`, true],
  [String.raw`SELECT 1 /* ' */, "a\\\"`, true],
  [String.raw`SELECT "a\\", "b"`, false],
  [String.raw`SELECT '{\"a\": \'"\"}' -- "\"`, false],
])('%s escapes a double quote in a name: %s', (sql, escapes) =>
  expect(escapesDoubleQuote(sql)).toBe(escapes),
);
