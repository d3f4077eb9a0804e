import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { decodeText, formatDuration, hidePasswords, hideSecrets, parseDuration, suggest } from './index.js';

describe('durations', () => {
  test.each([
    ['250ms', 250],
    ['1h30m', 5_400_000],
    ['1.5 s', 1500],
    ['20us', 0.02],
    ['2min', 120_000],
    [0, 0],
  ])('%s is %d ms', (text, ms) => expect(parseDuration(text)).toBe(ms));

  test.each([
    [30, 'write 30s'],
    ['soon', 'not a duration'],
    ['-1s', 'not a duration'],
    ['1s2', 'not a duration'],
    ['8d', 'limit'],
  ])('%s is refused', (text, reason) => expect(() => parseDuration(text)).toThrow(reason));

  test('what is formatted reads back', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 6e11 }), (us) => {
        expect(parseDuration(formatDuration(us / 1000))).toBeCloseTo(us / 1000, 3);
      }),
      { seed: 1 },
    );
  });
});

test('a secret is hidden in SQL quotes too', () => {
  expect(hideSecrets("it's\\ 'it''s\\' E'it''s\\\\'", ['', "it's\\"])).toBe("*** '***' E'***'");
});

describe('decodeText', () => {
  test('one stray byte does not garble the rest', () => {
    const { text, warning } = decodeText(
      Buffer.concat([Buffer.from('Zoë Müller, José Muñoz\n'), Buffer.of(0xe9)]),
    );
    expect([text, warning]).toEqual(['Zoë Müller, José Muñoz\n\uFFFD', expect.stringContaining('line 2')]);
  });
  const clean = 'name: café €\nsteps: []\n';

  test.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16le', false],
    ['utf-16be', false],
    ['utf-32le', true],
  ])('reads %s, with a mark: %s', (encoding, addBOM) => {
    const bytes = iconv.encode(clean.replaceAll('\n', '\r\n'), encoding, { addBOM });
    expect(decodeText(bytes)).toEqual({ text: clean });
  });

  test('says when it guessed a code page', () => {
    const { text, warning } = decodeText(iconv.encode(clean, 'windows-1252'));
    expect(text).toBe(clean);
    expect(warning).toContain('"é" on line 1');
  });

  test('takes a named code page', () => {
    expect(decodeText(iconv.encode('имя', 'windows-1251'), 'windows-1251')).toEqual({ text: 'имя' });
  });

  test('refuses a binary file', () => {
    expect(() => decodeText(Buffer.from('PK\x03\x04\0\0\0\0\0\0'))).toThrow('not a text file');
  });
});

test('a slip gets the nearest word, and anything else the whole list', () => {
  expect(suggest('duraton', ['users', 'duration'])).toBe('Did you mean "duration"?');
  expect(suggest('threads', ['users', 'duration'])).toBe('Use one of: users, duration.');
});

test('passwords are masked in URLs and options', () => {
  expect(hidePasswords("unknown option '--targt=postgres://app:a b@c/d@db/shop'")).toBe(
    "unknown option '--targt=postgres://app:***@db/shop'",
  );
  expect(hidePasswords('postgres://db/shop?password=x1&sslmode=require')).toBe(
    'postgres://db/shop?password=***&sslmode=require',
  );
});
