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

const header = (type, length) => Buffer.concat([Buffer.from(type), integer(4, length)]);

function scan(keepRows, ...messages) {
  const scanner = new ReplyScanner();
  const reply = Buffer.concat(messages);
  scanner.expect(keepRows);
  // The read buffer still holds what other connections were sent.
  scanner.feed(Buffer.concat([reply, Buffer.alloc(99, 'other\0')]), reply.length);
  return scanner;
}

test.each([
  ['a negative length', 0, header('N', -1), 'impossible length'],
  ['a row with more columns than bytes', 0, message('D', integer(2, 9)), 'impossible length'],
  ['a value longer than its row', 1, message('D', integer(2, 1), integer(4, 9), 'a'), 'impossible length'],
  ['a name without an end', 1, message('T', integer(2, 1), 'a'), 'impossible length'],
  ['a gigabyte to be kept', 1, Buffer.concat([header('D', 2 ** 30), integer(2, 1)]), 'limit of 64 MB'],
  ['an unknown message', 0, message('x'), 'unknown type'],
  ['an unknown state', 0, message('Z', 'x'), 'unknown state'],
])('%s is an error', (_, keepRows, bytes, reason) => {
  expect(() => scan(keepRows, message('2'), bytes)).toThrow(reason);
});

test('the end of a reply is no reply by itself', () => {
  expect(() => scan(0, message('Z', 'I'))).toThrow('nothing had asked for');
});

test('the second end of a refused COPY does not end the next statement', () => {
  const scanner = scan(0, message('G', [0, 0, 0]), message('E', 'C42809\0\0'), message('Z', 'I'));
  const feed = (bytes) => scanner.feed(bytes, bytes.length);
  scanner.expect(0);
  feed(message('Z', 'I'));
  expect(scanner.ready).toBe(false);
  feed(Buffer.concat([message('C', 'UPDATE 3\0'), message('Z', 'I')]));
  expect([scanner.ready, scanner.rowCount]).toEqual([true, 3]);
});
