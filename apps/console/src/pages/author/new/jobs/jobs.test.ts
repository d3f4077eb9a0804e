import { JobFiles, readJobText, validateJobText } from '@benchyard/jobfile';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { benchmarkJob, clusterJobs, NEW_BENCHMARK } from './benchmark';
import { USUAL_LOAD } from './load';
import { fieldMistakeOf } from './mistakes';
import { NEW_REPLAY, replayJob } from './replay';
import { NEW_PROCEDURE, NEW_SQL, newTransaction, procedureJob, sqlJob } from './sql';
import { loadsOf, parameterNamesIn } from './typed';
import { writeJob } from './write';

const options = (environment = {}) => ({ environment, files: JobFiles.sent() });
const read = async (job) => (await readJobText('job', writeJob(job), options())).job;
const mistakesOf = async (job) => {
  const text = writeJob(job);
  return (await validateJobText('job', text, options())).mistakes.map((own) => fieldMistakeOf(text, own));
};

const SIGNS = [
  ...'#&*!|>%@`"\\,[]{}?-~ \t\n\u00a0\u0085\u2028\ufeff\x1a\x7f',
  ': ',
  ' #',
  '<<',
  '---',
  '\n...\n',
  '\n  ',
  '\n\n',
  'é😀',
];
const WORDS = [
  'null',
  'true',
  'no',
  '007',
  '7',
  '1e3',
  '0x1f',
  '1.50',
  '-0',
  '.inf',
  '12345678901234567890',
  '2024-01-01',
  '__proto__',
  '${HOME}',
];
const typed = fc
  .array(fc.oneof(fc.constantFrom(...SIGNS), fc.constantFrom(...WORDS), fc.string({ maxLength: 3 })), {
    maxLength: 5,
  })
  .map((pieces) => pieces.join(''));
const name = typed.filter((text) => /^\P{Cc}{1,100}$/u.test(text) && text.trim() !== '');
const time = fc.integer({ min: 1, max: 99 }).map((ms) => `${ms}ms`);
const delay = fc.record({
  shape: fc.constantFrom('none', 'absolute', 'uniform', 'exponential', 'normal', 'poisson'),
  time,
  max: fc.constant('1s'),
});
const load = fc.record({
  kind: fc.constantFrom('mix', 'goal', 'scalability'),
  users: fc.constantFrom('8', '1, 2 4', '4 to 64 by 4', '2-8'),
  warmup: fc.oneof(time, fc.constant('')),
  duration: time,
  executions: fc.constantFrom('', '5'),
  until: fc.constantFrom('', 'p95 > 20ms'),
  bisect: fc.boolean(),
  pace: fc.constantFrom('flat-out', 'delays', 'interarrival', 'rate'),
  rate: fc.constantFrom('0.5', '100'),
  keying: delay,
  think: delay,
  interarrival: delay,
  thresholds: fc.constantFrom('', 'p99 < 50ms\n\n errors == 0 '),
});
const commit = fc.constantFrom('each', 'atomic', 'rollback');
const VIEW = {
  name: 'tpcb',
  scales: { default: 1 },
  options: {},
  runOptions: {},
  transactions: [],
  standardMix: { users: [1, 2], warmup: '1s', duration: '2s' },
};
const SETTINGS = { seed: 8, numRuns: 150 };

test('any text in a form is accepted by the job reader, and read as it was typed', async () => {
  await fc.assert(
    fc.asyncProperty(
      name,
      typed,
      typed,
      load,
      commit,
      fc.boolean(),
      async (title, inSql, value, load, commit, asVariants) => {
        const sql = `SELECT :__proto__, '${inSql.replaceAll("'", "''")}'`;
        const parameters = [{ name: '__proto__', value }];
        const transactions = [
          {
            name: title,
            weight: '2',
            statements: asVariants ? [sql] : ['SELECT 1', sql],
            parameters,
            commit,
          },
        ];
        const job = await read(
          sqlJob({ name: title, target: 'null://', setup: '', transactions, parameters, load }, asVariants),
        );
        const [own] = job.steps[0][load.kind].transactions;
        expect([job.name, own.name, own.sql ?? own.steps[1].sql]).toEqual([title.trim(), title.trim(), sql]);
        expect(Object.entries(own.params).map(([key, bound]) => [key, String(bound)])).toEqual([
          ['__proto__', value],
        ]);
      },
    ),
    SETTINGS,
  );
});

test('the other paths give jobs that are accepted', async () => {
  await fc.assert(
    fc.asyncProperty(name, typed, load, commit, fc.boolean(), async (title, value, load, commit, flag) => {
      const basics = { name: title, target: 'postgres://db/shop', load };
      await read(
        benchmarkJob({ ...NEW_BENCHMARK, ...basics, ownLoad: flag, check: flag, drop: !flag }, VIEW),
      );
      await read(replayJob({ ...NEW_REPLAY, ...basics, name: '', speed: 'max', readOnly: flag }, title));
      const { steps } = await read(
        procedureJob({ ...basics, routine: '"a b".[c]', parameters: [{ name: 'p', value }], commit }),
      );
      expect(String(steps[0][load.kind].transactions[0].params.p)).toBe(value);
    }),
    { ...SETTINGS, numRuns: 50 },
  );
});

test('any text is written as YAML that reads back', () => {
  const text = fc.oneof(fc.constant(' \n'), typed, fc.string({ unit: 'binary' }));
  fc.assert(
    fc.property(text, text, (a, b) => {
      const job = { name: a, steps: [{ mix: { thresholds: [a, b], transactions: [{ sql: b }] } }] };
      expect(parse(writeJob(job), { merge: true })).toEqual(job);
    }),
    { ...SETTINGS, numRuns: 500 },
  );
});

test('a mistake is traced to its field', async () => {
  const transactions = [
    {
      ...newTransaction('a'),
      statements: ['SELECT\n:id'],
      weight: 'x',
      parameters: [{ name: 'id', value: '$BFNo()' }],
    },
    newTransaction('b'),
  ];
  const load = {
    ...USUAL_LOAD,
    users: '4, many',
    warmup: '5',
    pace: 'delays',
    think: { shape: 'uniform', time: '1s', max: '' },
    thresholds: 'fast',
  };
  expect((await mistakesOf(sqlJob({ ...NEW_SQL, transactions, load }))).map(({ at }) => at)).toEqual([
    'target',
    'users.1',
    'warmup',
    'latency.think.uniform.max',
    'transactions.0.weight',
    'transactions.0.params.id',
    'transactions.1.sql',
    'thresholds.0',
  ]);
  const joined = [{ ...newTransaction('a'), statements: ['SELECT 1', 'SELECT :a; SELECT :b'] }];
  expect(
    await mistakesOf(sqlJob({ ...NEW_SQL, target: 'postgres://db/shop', transactions: joined })),
  ).toEqual([{ at: 'transactions.0.steps.1.sql', message: expect.stringContaining('"Add a statement"') }]);
  const twice = ['1', '2'].map((value) => ({ name: 'p', value }));
  expect(
    await mistakesOf(procedureJob({ ...NEW_PROCEDURE, target: 'null://', routine: 'f', parameters: twice })),
  ).toMatchObject([{ at: 'transactions.0.params.p' }]);
});

test.each(['postgres://app@db/shop', 'mysql://db/shop', 'odbc:DSN=shop;UID=app'])(
  'a part of a cluster at %s asks for the stored password',
  async (url) => {
    const nodes = ['a', 'b'].map((name) => ({ name, url, weight: 1, password: 'stored' }));
    const [part, whole] = clusterJobs(
      { ...NEW_BENCHMARK, target: 'pair', drop: true },
      VIEW,
      { nodes },
      [1, 2],
    );
    const { target, job } = await readJobText('job', writeJob(part), options({ DB_PASSWORD: 'a;@/}' }));
    expect(target.nodes).toMatchObject([{ name: 'a', target: { password: 'a;@/}' } }]);
    expect([job.steps.length, whole.steps.length, whole.target]).toEqual([2, 3, 'pair']);
  },
);

test('loads and parameters are read as people write them', () => {
  expect(['8', '4,8 16', '4 to 64 by 4', ''].map(loadsOf)).toEqual([
    8,
    [4, 8, 16],
    { from: 4, to: 64, step: 4 },
    undefined,
  ]);
  expect(
    parameterNamesIn(`SELECT :a::int, ':b', "c:d", $$ :e $$, (:f)::text, x[1:n], y=:g -- :h\n /* :i */ :a`),
  ).toEqual(['a', 'f', 'g']);
});
