import { jobJsonSchema } from '@benchyard/jobfile';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { withoutPasswords } from './passwords';
import { suggestAt } from './suggestions';

const schema = jobJsonSchema();
const suggest = (text) =>
  suggestAt(text.replace('|', ''), text.indexOf('|'), text.indexOf('|'), schema, ['shop']).map(
    ({ label }) => label,
  );

test.each([
  ['name: a\n|', 'steps', 'name'],
  ['target: |', 'shop', 'steps'],
  ['steps:\n  - |', 'mix', 'users'],
  ['steps:\n  - mix:\n      users: 2\n      |\n  - drop: {}', 'duration', 'users'],
  ['steps:\n  - mix:\n      users: 2\n  - |', 'goal', 'duration'],
  ['steps:\n  - create: { scale: 1, | }', 'benchmark', 'scale'],
  ['steps:\n  - create: { benchmark: | }', 'tpcc', 'scale'],
  ['steps:\n  - mix:\n      transactions:\n        - name: a\n          atomic: |', 'true', 'sql'],
  ['steps:\n  - mix:\n      latency: { think: { | } }', 'exponential', 'think'],
])('%j offers %s and not %s', (text, offered, other) => {
  expect(suggest(text)).toContain(offered);
  expect(suggest(text)).not.toContain(other);
});

test('nothing is offered within SQL', () => {
  const text = 'steps:\n  - mix:\n      setup: >\n        SELECT a,\n        ';
  expect([suggest(`${text}|`), suggest(`${text}b, |`)]).toEqual([[], []]);
});

test('no password of a draft is left for the storage', () => {
  const places = [
    (secret) => `target: postgres://app:${secret}@db/shop`,
    (secret) => `target: [{ url: "mysql://app:${secret}@db:3306/shop" }]`,
    // Half typed. Only `@a/b` and `@a:1` could not be told from an address.
    (secret) => `target: postgres://app:${secret.replace(/@\w+[/:]/, '@')}`,
    (secret) => `target: postgres://db/shop?password=${secret.replace(/[&;"' ]/g, '')}`,
    (secret) => `target: odbc:DSN=shop;PWD={${secret.replaceAll('}', '}}')}}`,
    (secret) => `variables:\n  db_password: ${JSON.stringify(secret)}`,
    (secret) => `variables:\n  apiToken: ${secret}`,
  ];
  const signs = fc.string({ unit: fc.constantFrom(...'a1@:/#%;,&"\'{}$ '), maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...places), signs, (place, middle) => {
      expect(withoutPasswords(`${place(`hunter${middle}secret2`)}\nseed: 1`)).not.toMatch(/hunter|secret2/);
    }),
    { seed: 8, numRuns: 500 },
  );
});

test.each([
  ['postgres://app:p@ssword', 'postgres://app:${PASSWORD}'],
  ['postgres://app:p@ss@db:5432', 'postgres://app:${PASSWORD}@db:5432'],
  [
    '[mysql://a:x@one/shop, mysql://a:y@two/shop]',
    '[mysql://a:${PASSWORD}@one/shop, mysql://a:${PASSWORD}@two/shop]',
  ],
])('%s is stored as %s', (text, stored) => {
  expect(withoutPasswords(text)).toBe(stored);
});

test.each([
  'target: postgres://app:${PW}@db:5432/shop',
  'target: postgres://app@db:5432/shop?password_env=PW',
  'target: postgres://db:5432',
  'target: postgres://app:${PW}@db',
  'target: postgres://db:${PORT}/shop',
  'target: [postgres://db1:5432, postgres://db2:5432]',
  'target: "odbc:DSN=shop;PWD=${PW}"',
  'variables: { db_password: "${PW}", region: EU }',
  'params: { password: $BFRandStr(8) }',
  'sql: UPDATE users SET password=:new WHERE token = :token',
  'passwords: { tester: tester_password }',
  'bypass: yes',
])('%s is stored as it is', (text) => {
  expect(withoutPasswords(text)).toBe(text);
});
