import fc from 'fast-check';
import { expect, test } from 'vitest';
import { JobFiles } from './files.js';
import { literalSecretsIn } from './literal-secrets.js';
import { validateJobText } from './validate.js';

const STEPS =
  'steps: [{ mix: { users: [2, 4], warmup: 5s, duration: 10s, transactions: [{ name: a, sql: SELECT 1 }] } }]';
const validate = (text, files = {}) =>
  validateJobText('job', text, { environment: {}, files: JobFiles.sent(files) });

test.each([
  'target: postgres://app:hunter2@db/shop',
  'target: "postgres://app:${A}hunter2@db/shop"',
  'target: postgres://db/shop?password=hunter2',
  'target: [{ url: "mysql://app:hunter2@db/shop" }]',
  'target: "odbc:DSN=shop;PWD={hunter2}"',
  'taget: postgres://app:hunter2@db/shop',
  '# target: postgres://app:hunter2@db/shop',
  'target: "postgres://app:hunter2@db/shop',
  'variables: { db_password: hunter2 }',
  'counters: { prometheus: "http://db:9100/metrics?token=hunter2" }',
  'steps: [{ replay: { workload: w, passwords: { app: hunter2 } } }]',
])('a secret is found, and not repeated, in %s', (line) => {
  const found = literalSecretsIn('job', `name: a\n${line}\n`);
  expect(found.map((own) => own.line)).toEqual([2]);
  expect(JSON.stringify(found)).not.toContain('hunter2');
});

test.each([
  'target: shop',
  'target: postgres://app@db:5432/shop',
  'target: postgres://app:${PW}@db:${PORT}/shop',
  'target: postgres://app@db/shop?password_env=PW',
  'target: "odbc:DSN=shop;PWD=${PW}"',
  'variables: { db_password: "${PW}", region: EU }',
])('no secret is found in %s', (line) => {
  expect(literalSecretsIn('job', `${line}\n${STEPS}`)).toEqual([]);
});

test('a valid job tells what it needs and how long it takes', async () => {
  expect(await validate(`target: postgres://app:\${X}@\${HOST}/shop\n${STEPS}`)).toMatchObject({
    valid: true,
    warnings: [],
    needs: {
      environment: [
        { name: 'X', secret: true },
        { name: 'HOST', secret: false },
      ],
      programs: false,
    },
    steps: [{ kind: 'mix', iterations: 2, users: 4, seconds: 30, atMost: false }],
  });
});

test('a file of this machine is not read, but asked for', async () => {
  const name = import.meta.filename;
  const { mistakes, needs } = await validate(STEPS.replace('sql: SELECT 1', `file: "${name}"`));
  expect(mistakes).toMatchObject([{ line: 1, message: expect.stringContaining('not sent') }]);
  expect(needs.files).toEqual([name]);
});

test('any damage to a job gives placed mistakes, and never an exception', async () => {
  const whole = `target: [{ url: "postgres://app:\${X}@db/shop" }]\nvariables: { a: 1 }\ncounters: { prometheus: [http://db/m] }\n${STEPS}`;
  const piece = fc.oneof(
    fc.string({ maxLength: 4 }),
    fc.constantFrom('\n', ': ', '*a', '&a ', '~', '[', '{', '${'),
  );
  await fc.assert(
    fc.asyncProperty(fc.nat(whole.length), fc.nat(30), piece, async (at, cut, put) => {
      const text = whole.slice(0, at) + put + whole.slice(at + cut);
      const { valid, mistakes } = await validate(text);
      expect(valid).toBe(mistakes.length === 0);
      for (const { line } of [...mistakes, ...literalSecretsIn('job', text)]) expect(line).toBeGreaterThan(0);
    }),
    { seed: 8, numRuns: 300 },
  );
});
