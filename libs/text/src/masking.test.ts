import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { maskerOf, secretsOf } from './masking.js';
import { secretSetting, withoutPlatformSettings } from './settings.js';

const folder = mkdtempSync(join(tmpdir(), 'benchyard-settings-'));
afterAll(() => rmSync(folder, { recursive: true }));

function fileWith(content) {
  writeFileSync(join(folder, 'secret'), content);
  return join(folder, 'secret');
}

const inJson = (text) => JSON.stringify(text).slice(1, -1);
const ENCODINGS = [
  (text) => text,
  encodeURIComponent,
  (text) => encodeURIComponent(encodeURIComponent(text)),
  (text) => new URLSearchParams({ a: text }).toString().slice(2),
  (text) => text.replaceAll("'", "''"),
  (text) => inJson(inJson(text)),
  (text) =>
    inJson(text).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`),
  (text) => Buffer.from(text).toString('base64').replace(/=+$/, ''),
];

test('a known secret is masked in each encoding, whatever signs it has', () => {
  const signs = fc.string({
    unit: fc.constantFrom(...'a1 @:/\\"\'%+&=,.*$(é€😀\t'),
    minLength: 2,
    maxLength: 12,
  });
  fc.assert(
    fc.property(signs, (middle) => {
      const secret = `Q${middle}Z`;
      const mask = maskerOf([secret]);
      for (const encode of ENCODINGS) expect(mask(`< ${encode(secret)} >`)).toBe('< *** >');
    }),
    { seed: 10, numRuns: 40 },
  );
});

test.each([
  'postgres://app:hunter2@db/shop',
  'nats://hunter2@nats:4222',
  'nats://a:x@hunter2/y@nats',
  'postgres%3A%2F%2Fapp%3Ahunter2%40db',
  'DSN=a;PWD={x;hunter2}};y}',
  '{"password":"a \\" hunter2"}',
  inJson('{"token":"a hunter2"}'),
  'Authorization: Bearer hunter2',
  'BENCHYARD_SECRET_KEY=hunter2',
  'https://hooks.example.com/services/T0/B0/hunter2hunter2hunter2',
  "ALTER ROLE app PASSWORD 'it''s hunter2'",
  '-----BEGIN EC PRIVATE KEY-----\nhunter2\n-----END EC PRIVATE KEY-----',
])('an unknown one is masked by its shape: %s', (text) => {
  expect(maskerOf([])(`before ${text} after`)).toMatch(/^before (?!.*hunter2).*after$/s);
});

test('secrets are gathered from URLs, files and other variables', () => {
  const mask = maskerOf(
    secretsOf({
      NATS_URL: 'tls://me:first%2Fone@a,tls://me:second@b',
      CLICKHOUSE_URL: 'http://me:not/en#coded@host',
      BENCHYARD_TOKEN_FILE: fileWith('\uFEFFthird\r\n'),
      NATS_PASSWORD_FILE: 'fourth',
      PGPASSWORD: 'fifth',
      PWD: '/home/me',
    }),
  );
  expect(mask('first/one second not/en#coded third fourth fifth /home/me')).toBe(
    `${'*** '.repeat(6)}/home/me`,
  );
});

test('a secret comes from a file however it was saved, and a mistake names the variable', () => {
  const read = (content) => secretSetting('NATS_TOKEN', { NATS_TOKEN_FILE: fileWith(content) });
  for (const content of [
    ' sé cret ',
    ' sé cret \n',
    '\uFEFF sé cret \r\n\r\n',
    Buffer.from('\uFEFF sé cret \r\n', 'utf16le'),
  ])
    expect(read(content)).toBe(' sé cret');
  expect(() => read('\n')).toThrow(/NATS_TOKEN_FILE.*it is empty/);
  expect(() => read('a\nb')).toThrow(/NATS_TOKEN_FILE.*several lines/);
  expect(() => secretSetting('NATS_TOKEN', { NATS_TOKEN_FILE: folder })).toThrow('not an ordinary file');
  expect(() => secretSetting('NATS_TOKEN', { NATS_TOKEN_FILE: 'hunter2' })).toThrow(
    'The file of NATS_TOKEN_FILE cannot be used: there is no such file.',
  );
  expect(() => secretSetting('NATS_TOKEN', { NATS_TOKEN: 'a', NATS_TOKEN_FILE: 'b' })).toThrow(
    'Both NATS_TOKEN and',
  );
  expect(withoutPlatformSettings({ BENCHYARD_SECRET_KEY: 'a', NATS_CREDS_FILE: 'b', PATH: 'c' })).toEqual({
    PATH: 'c',
  });
});
