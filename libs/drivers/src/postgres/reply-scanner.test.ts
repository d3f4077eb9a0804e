import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ReplyScanner } from './reply-scanner.js';

function integer(bytes, value) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
}

function message(type, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([Buffer.from(type), integer(4, body.length + 4), body]);
}

const dataRow = (row) =>
  message(
    'D',
    integer(2, row.length),
    ...row.flatMap((value) =>
      value === null ? [integer(4, -1)] : [integer(4, Buffer.byteLength(value)), value],
    ),
  );

test('a reply reads the same however it is cut', () => {
  const rows = fc.array(fc.array(fc.option(fc.string({ unit: 'grapheme' })), { maxLength: 3 }));
  const cuts = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });
  fc.assert(
    fc.property(rows, fc.nat(3), fc.boolean(), cuts, (rows, keepRows, fails, cuts) => {
      const reply = Buffer.concat([
        message('1'),
        message('T', integer(2, 1), 'näme\0', Buffer.alloc(18)),
        message('N', 'SNOTICE\0MZ\0\0'),
        ...rows.map(dataRow),
        fails
          ? message('E', 'SERROR\0C22012\0Mdivision by zéro\0\0')
          : message('C', `SELECT ${rows.length}\0`),
        message('Z', fails ? 'E' : 'I'),
      ]);
      const scanner = new ReplyScanner();
      scanner.expect(keepRows);
      const reused = Buffer.alloc(64);
      for (let at = 0, turn = 0; at < reply.length; turn++) {
        expect(scanner.ready).toBe(false);
        const length = reply.copy(reused.fill(0xff), 0, at, at + cuts[turn % cuts.length]);
        scanner.feed(reused, length);
        at += length;
      }
      expect({ ...scanner }).toMatchObject({
        ready: true,
        parsed: true,
        inTransaction: fails,
        error: fails ? { code: '22012', message: 'division by zéro' } : undefined,
        rowCount: fails ? 0 : rows.length,
        bytes: Buffer.byteLength(rows.flat().join('')),
        columns: keepRows > 0 ? ['näme'] : [],
        rows: rows.slice(0, keepRows),
      });
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('an impossible length is an error and not an endless loop', () => {
  const reply = Buffer.concat([Buffer.from('N'), integer(4, -1)]);
  expect(() => new ReplyScanner().feed(reply, reply.length)).toThrow('impossible length');
});
