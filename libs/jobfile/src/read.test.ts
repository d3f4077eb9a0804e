import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { InputError } from '@benchyard/text';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { JobFiles, jobJsonSchema, Mistakes, planWorkload, readJobFile, readJobText } from './index.js';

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
  - create: { benchmark: tpcx }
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
  ]);
});

const withStep = (line) => VALID.replace('      timeout: 2s', `      ${line}`);
const withTransaction = (line) => `${VALID}          ${line}\n`;

test.each([
  [withStep('thresholds: ["p99 < 5ms", "a.p96 < 5ms"]'), '7:36 There is no figure "p96". Use one of: p50,'],
  [withStep('thresholds: ["p99 < 50"]'), '7:27 50 needs a unit'],
  [withStep('until: max throughput'), 'Did you mean "max-throughput"?'],
  [withStep('search: bisect').replace('mix', 'goal'), 'Bisection needs a condition'],
  [withStep('rate: [1, 2]').replace('mix', 'goal'), 'A goal raises "users" or "rate"'],
  [withStep('rate: { from: 1, to: 5000, step: 1 }'), 'more than 1,000 loads'],
  [withStep('rate: { from: 1, too: 5 }'), '7:24 Unknown key "too". Did you mean "to"?'],
  [
    withStep('latency: { think: { exponental: { mean: 1s } } }'),
    '7:27 Unknown key "exponental". Did you mean "exponential"?',
  ],
  [withStep('latency: { think: 5 }'), '7:25 5 needs a unit'],
  [withStep('latency: { think: { uniform: { min: 2s, max: 1s } } }'), 'Swap them'],
  [withStep('latency: { think: 1s, interarrival: 2s }'), 'cannot stand beside'],
  [withStep('isolation: serialisable'), 'Did you mean "serializable"?'],
  [withStep('afterIteration: { command: ls -l }'), 'no shell reads it'],
  [withStep('afterIteration: { command: [echo, "$BFRunId(1)"] }'), '7:42 $BFRunID is given 1 argument'],
  [withStep('setup: SET a = $BFFullName()'), '7:22 $BFFullName gives text that is not a number or a word'],
  [withStep('setup: SELECT $BFGetVar(nothing)'), '7:31 $BFGetVar: "nothing" has no value'],
  [
    withStep('setup: SELECT $BFFileArray(absent.csv, RANDOM)'),
    '7:34 $BFFileArray: absent.csv: There is no such file.',
  ],
  [withStep('setup: SELECT $BFFileArray($BFUserID(), RANDOM)'), 'must be written out'],
  [withTransaction('call: "p(); DROP TABLE t"'), 'must be the name of a procedure'],
  [withTransaction('rollback: 101%'), 'from 0% to 100%'],
  [VALID.replace('null://', 'postgres://u$BFUser():x@db'), 'In the user name: Unknown function'],
  [VALID.replace('null://', 'postgres://u:$BFhunter2()@db'), 'The password has a mistake'],
  [VALID.replace('name: c', 'name:\u00a0c'), '1:6 This is a no-break space'],
  [withStep('executions: "5"'), 'Write it without quotes'],
  [
    withTransaction('rollback: true').replace(/sql: .*/, 'sql: BEGIN; DELETE FROM t; COMMIT'),
    'could not undo',
  ],
  [withStep('stagger: 1s\n      executions: 5'), 'would start after the end'],
  [
    withStep('setup: SELECT $BFRnd(1), :a, $BFRand()'),
    /7:21 Unknown.*\n7:32 :a has no.*\n7:36 \$BFRand is given/,
  ],
  [VALID.replace('null://', '[null://, { url: null://, wieght: 2 }]'), '2:35 Unknown key "wieght"'],
  [VALID.replace('null://', '[null://, "postgres://db"]'), '2:9 The nodes of a target'],
  [VALID.replace(/sql: .*/, 'sql: { mysql: SELECT 1 }'), 'Add "postgres" or "default"'],
  [VALID.replace(/sql: .*/, 'sql: { default: SELECT 1, mysql: "SELECT :zap" }'), '10:52 :zap has no value'],
  [VALID.replace(/sql: .*/, 'sql: { default: SELECT 1, postgresql: SELECT 2 }'), 'Did you mean "postgres"?'],
  [`${VALID}counters: { prometheus: "db:9100" }\n`, 'not an HTTP URL'],
  [`${VALID}counters: { prometheus: ["http://db/a", "http://db/b"] }\n`, 'its own "name"'],
  [`${VALID}reconnect: { to: any }\n`, 'own-node, any-node'],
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
  expect((await mistakesIn(job)).join('\n')).toMatch(message);
});

test('a mistake in an SQL file is placed in that file', async () => {
  writeFileSync(join(folder, 'query.sql'), Buffer.from('\uFEFFSELECT\r\n  :zap', 'utf16le'));
  const error = await read(VALID.replace(/sql: .*/, 'file: query.sql')).catch((thrown) => thrown);
  expect(error.mistakes).toMatchObject([{ file: join(folder, 'query.sql'), line: 2, column: 3 }]);
});

test.each(['mix', 'goal', 'scalability', 'replay'])(
  'a step of any kind can become a %s in one word',
  async (kind) => {
    const bodies = [
      '{ users: [1, 2], duration: 1s, benchmark: tpcb }',
      '{ users: { from: 1, to: 9, step: 2 }, duration: 1s, until: p95 > 1s, search: bisect, benchmark: tpcb }',
      '{ transactions: [{ name: a, sql: SELECT 1, users: 2, executions: 5 }] }',
    ];
    for (const body of bodies)
      expect(await mistakesIn(`target: null://\nsteps:\n  - ${kind}: ${body}`)).toEqual([]);
  },
);

test('a key that has no effect gets a warning with its place', async () => {
  expect((await read(withStep('until: p95 > 1s'))).warnings).toEqual([
    expect.stringContaining('job.yaml:7:7: "until" has no effect outside a goal.'),
  ]);
});

test('variables come from the file, the environment and the flags, and secret ones are named', async () => {
  const job = `${VALID}variables: { zip: 01234, a: "\${DB_PASSWORD}", b: "\${UNSET}", apiToken: x, passengers: 1 }\n`;
  const {
    job: { variables },
    secrets,
    warnings,
  } = await read(job, { environment: { DB_PASSWORD: '$BFRand(1)' }, variables: { b: '${X}', typo: '1' } });
  expect(variables).toEqual({
    zip: '01234',
    a: '$BFRand(1)',
    b: '${X}',
    apiToken: 'x',
    passengers: 1,
    typo: '1',
  });
  expect([secrets, warnings]).toEqual([['a', 'apiToken'], [expect.stringContaining('"typo"')]]);
});

test.each([
  ['', [{ think: 100 }, { keying: 10 }, {}], [{ think: 2 }, {}]],
  ['delays: 0.5', [{ think: 50 }, { keying: 5 }, {}], [{ think: 1 }, {}]],
  ['delays: none', [{}, {}, {}], [{}, {}]],
  ['delays: { think: 7ms }', [{ think: 7 }, { think: 7 }, { think: 7 }], [{ think: 7 }, {}]],
])("a step's delay is the default, under the setting %j", async (setting, ofTransactions, ofSteps) => {
  const { job, files } = await read(`target: null://
${setting}
steps:
  - mix:
      users: 1
      duration: 1s
      latency: { think: { normal: { mean: 100ms } } }
      transactions:
        - { name: a, steps: [{ sql: a, latency: { think: 2ms } }, { sql: b }] }
        - { name: b, sql: b, latency: { keying: { uniform: { min: 0, max: 20ms } } } }
        - { name: c, sql: c, latency: none }`);
  const means = ({ pacing }) =>
    Object.fromEntries(Object.entries(pacing).map(([kind, { meanMs }]) => [kind, meanMs]));
  const { transactions } = planWorkload(job.steps[0].mix, job, files);
  expect([transactions.map(({ rules }) => means(rules)), transactions[0].steps.map(means)]).toEqual([
    ofTransactions,
    ofSteps,
  ]);
  if (!setting) expect(transactions[0].rules.pacing.think).toMatchObject({ minMs: 90, maxMs: 110 });
});

test('values reach the plan as they were written', async () => {
  const { job, files } = await read(VALID);
  expect(planWorkload(job.steps[0].mix, job, files).transactions[0].steps[0]).toMatchObject({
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
  const extras =
    'rate: { from: 1, to: 3 }\n      thresholds: [a.p95 < 1s]\n      latency: { think: { poisson: { mean: 1s } } }';
  const source = `${withStep(extras)}          save: [a]\nvariables: { a: 1 }\n`.replace(
    'null://',
    'postgres://app:hunter2@db/shop',
  );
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

test('a text that was sent reads no file of this machine', async () => {
  writeFileSync(join(folder, '.pgpass'), '*:*:*:*:hunter2\n', { mode: 0o600 });
  writeFileSync(join(folder, 'here.sql'), 'SELECT 1');
  const job = (file) => `target: postgres://\${USER}@db/shop
steps: [{ mix: { users: 1, duration: 1s, transactions: [{ name: a, file: ${file} }] } }]`;
  const send = (file) =>
    readJobText('job', job(file), {
      environment: { USER: 'a@b', HOME: folder, PGPASSFILE: join(folder, '.pgpass') },
      files: JobFiles.sent({ 'sent.sql': 'SELECT 2' }),
    });
  expect((await send('sent.sql')).target.nodes[0].target).toMatchObject({ user: 'a@b', password: '' });
  await expect(send(join(folder, 'here.sql'))).rejects.toThrow(/job:2:\d+: .* not sent with the job/);
});
