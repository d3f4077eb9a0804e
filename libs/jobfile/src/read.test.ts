import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '@benchyard/text';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { jobJsonSchema, Mistakes, planTransaction, readJobFile } from './index.js';

const folder = mkdtempSync(join(tmpdir(), 'benchyard-jobfile-'));
afterAll(() => rmSync(folder, { recursive: true }));

function read(content, options = {}) {
  const file = join(folder, 'job.yaml');
  writeFileSync(file, content);
  return readJobFile(file, { environment: {}, ...options });
}

async function mistakesIn(content) {
  const error = await read(content).catch((thrown) => thrown);
  return (error.mistakes ?? []).map(({ line, column, message }) => `${line}:${column} ${message}`);
}

const VALID = `name: café
target: null://
steps:
  - mix:
      users: [1, 2]
      duration: 1s
      timeout: 2s
      transactions:
        - name: a
          sql: SELECT :zip, :id, :price, :n, :nothing
          params: { zip: 01234, id: 9007199254740993, price: 1.10, n: 5, nothing: null }
`;

test('all mistakes are listed at once, each with its place and a suggestion', async () => {
  const job = `target: postgress://app:hunter2@db/shop
steps:
  - create: { benchmark: tpcx, scale: 0 }
  - mixx:
      threads: 4
      duration: 30
      transactions:
        - name: a
          sql: |
            SELECT 1
            FROM t WHERE id = :idd
          params: { id: "x$BFRandRang(1, 2)" }
        - name: a
          wieght: -1
  - mix: { duration: 1s, executions: 5, benchmark: tpcb }
`;
  expect(await mistakesIn(job)).toEqual([
    '1:9 There is no driver for postgress://. Did you mean "postgres://"?',
    expect.stringMatching(/^3:26 There is no benchmark "tpcx". Did you mean "tpc."\?/),
    '3:39 "scale" must be a whole number from 1 to 1,000,000,000.',
    '4:5 Unknown key "mixx". Did you mean "mix"?',
    '5:7 Unknown key "threads". Did you mean "users"?',
    '6:17 30 needs a unit: write 30s, 30ms or 30m.',
    '11:31 :idd has no value in params. Did you mean "id"?',
    '12:27 Unknown function $BFRandRang. Did you mean $BFRandRange?',
    expect.stringMatching(/^13:11 This needs "sql" or /),
    '13:17 Another transaction is called "a". Give each its own name.',
    '14:11 Unknown key "wieght". Did you mean "weight"?',
    '14:19 "weight" must not be negative.',
    '15:5 "users" is missing. Add it here.',
    '15:26 "executions" cannot stand beside "duration". Keep one of them.',
  ]);
});

test.each([
  ['', '1:1 A job must be a mapping'],
  ['steps:\n\t- mix: {}\n', '2:1 Tabs are not allowed as indentation. Indent with spaces.'],
  [VALID.replace('target: null://\n', ''), 'has no target'],
  [VALID.replace('null://', 'postgres://app:${PW}@db'), '2:9 The environment variable PW is not set'],
  [VALID.replace('n: 5', 'n: $BFRandRange(1, 5)'), 'Put the whole value in quotes'],
  [VALID.replace('1s', '0s'), 'longer than 0'],
  [VALID.replace(':nothing', ':nothing; SELECT 2'), 'List them under "steps"'],
  [`${VALID}    drop: { benchmark: tpcb }\n`, 'Put "- " before it'],
  [`${VALID}version: 2\n`, 'newer Benchyard'],
  [`${VALID}name: again\n`, 'Remove one of the two'],
])('mistake %#', async (job, message) => {
  expect((await mistakesIn(job)).join('\n')).toContain(message);
});

test('values reach the plan as they were written', async () => {
  const { mix } = (await read(VALID)).job.steps[0];
  expect(planTransaction(mix.transactions[0], mix).steps[0]).toMatchObject({
    prepared: true,
    timeoutMs: 2000,
    params: [
      { template: '01234' },
      { template: '9007199254740993' },
      { template: '1.10' },
      { number: 5 },
      { name: 'nothing' },
    ],
  });
});

test('a file saved on Windows, or as JSON, reads like the clean one', async () => {
  const { job } = await read(VALID);
  const windows = VALID.replaceAll('\n', '\r\n');
  for (const bytes of [
    `\uFEFF${windows}`,
    Buffer.from(`\uFEFF${windows}`, 'utf16le'),
    Buffer.from(windows, 'latin1'),
    JSON.stringify(job, null, '\t'),
  ]) {
    expect((await read(bytes)).job).toEqual(job);
  }
});

test('an unset variable is only a warning when the job will not run', async () => {
  const { warnings } = await read(VALID.replace('null://', '${URL}'), { withoutRunning: true });
  expect(warnings).toEqual([expect.stringContaining('URL is not set')]);
});

test('files past the limits are refused', async () => {
  await expect(read('#'.repeat(2 ** 21))).rejects.toThrow('larger than the limit');
  await expect(read('['.repeat(50_000))).rejects.toThrow(InputError);
  const bomb = Array.from({ length: 12 }, (_, n) => `a${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`);
  await expect(read(['a0: &a0 x', ...bomb].join('\n'))).rejects.toThrow(InputError);
});

test('a damaged file is read or gets placed mistakes, which never show its password', async () => {
  const source = VALID.replace('null://', 'postgres://app:hunter2@db/shop');
  const edit = fc.tuple(
    fc.nat(source.length),
    fc.nat(3),
    fc.constantFrom('', ':', '- ', '\n', '{', '"', ' ', '[]', 'x', '#', '|'),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { maxLength: 3 }), async (edits) => {
      const damaged = edits.reduce(
        (text, [at, cut, insert]) => text.slice(0, at) + insert + text.slice(at + cut),
        source,
      );
      const outcome = await read(damaged).catch((error) => error);
      expect(outcome instanceof Mistakes || 'job' in outcome).toBe(true);
      expect(outcome.message ?? '').not.toContain('hunter2');
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('the published JSON Schema is current (update it with "vitest -u")', async () => {
  await expect(`${JSON.stringify(jobJsonSchema(), null, 2)}\n`).toMatchFileSnapshot(
    '../../../docs/job.schema.json',
  );
});
