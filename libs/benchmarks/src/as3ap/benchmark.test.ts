import { createContext } from '@benchyard/bfscript';
import { dialects, driverFor, parseTarget } from '@benchyard/drivers';
import { canProvide, provide } from '@benchyard/test-databases';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { dropData, prepareData, transactionTools } from '../index.js';
import { connectAdmin, create, failedChecks, progress } from '../loader/create.suite.js';
import { as3ap } from './benchmark.js';
import { AFTER_CHECKS, CROSS_SECTION, OLTP, RETRIEVAL } from './multi-user.js';
import { populationOf } from './population.js';
import { readSteps, viewSteps } from './reads.js';

const dataSet = { benchmark: 'as3ap', scale: 1, options: { skipForeignKey: 0 } };
const SINGLE_USER = as3ap.standardTest(dataSet, {})[0].sequences[0].transactions;
const INDEXES = {
  postgres: "SELECT indexname FROM pg_indexes WHERE tablename = 'updates' ORDER BY 1",
  mariadb:
    "SELECT index_name FROM information_schema.statistics WHERE table_name = 'updates' AND table_schema = DATABASE() ORDER BY 1",
};

for (const kind of ['postgres', 'mariadb']) {
  describe.runIf(canProvide(kind))(kind, () => {
    let server, admin, connection, loaded;
    const state = async () =>
      JSON.stringify([
        await admin.query('SELECT * FROM updates ORDER BY col_key'),
        await admin.query(INDEXES[kind]),
        [...(await admin.listTables()).keys()].sort(),
      ]);
    const isAsLoaded = async () => (await state()) === loaded;
    const putBack = () => prepareData(admin, dataSet, {}, progress());

    /** As an agent does, except that an intended rollback and a failure both end here. */
    async function run(...names) {
      const all = as3ap.transactions(dataSet, transactionTools(connection.dialect, 0));
      const user = { ...createContext(), connection };
      for (const wanted of names) {
        const { prepare, atomic, run: body } = all.find(({ name }) => name === wanted);
        await prepare?.(connection);
        if (atomic) await connection.begin();
        await body(user).finally(() => atomic && connection.rollback());
      }
    }

    beforeAll(async () => {
      server = await provide(kind);
      const target = parseTarget(server.url);
      admin = await connectAdmin(server.url);
      connection = await driverFor(target.scheme).connect(target);
      await create(admin, dataSet);
      loaded = await state();
    });
    afterAll(async () => {
      await Promise.all([admin.close(), connection.close()]);
      await server.stop();
    });

    test('every step has its outcome, and the single-user test leaves the data as it was', async () => {
      expect(await failedChecks(admin, dataSet)).toEqual([]);
      await run(...SINGLE_USER, RETRIEVAL, ...CROSS_SECTION, ...AFTER_CHECKS);
      expect(await isAsLoaded()).toBe(true);
      await putBack();
    });

    test.each(['agg_create_view', 'upd_mod_t_cod'])(
      'a run that was cut off after %s is put right',
      async (last) => {
        const from = SINGLE_USER.indexOf('agg_create_view');
        await run(...Array(5).fill(OLTP), ...SINGLE_USER.slice(from, SINGLE_USER.indexOf(last) + 1));
        await admin.query(
          'UPDATE updates SET col_double = col_double + 100000000 WHERE col_key IN (0, 1150)',
        );
        expect(await isAsLoaded()).toBe(false);
        await expect(run('mu_checkmod_100_rand')).rejects.toThrow('Row 50 of its answer');
        await putBack();
        expect(await isAsLoaded()).toBe(true);
      },
    );

    if (kind === 'postgres')
      test('putting it right waits for a write that is still going', async () => {
        await run('drop_indexes');
        await connection.begin();
        const send = (sql) => connection.execute({ sql, prepared: false }, []);
        await send('UPDATE updates SET col_key = -5 WHERE col_key = 5500');
        const done = putBack();
        await expect
          .poll(async () => (await send('SELECT 1 FROM pg_locks WHERE NOT granted')).rowCount, {
            timeout: 30_000,
          })
          .toBeGreaterThan(0);
        await connection.commit();
        await done;
        expect(await isAsLoaded()).toBe(true);
      });

    if (kind === 'postgres')
      test('indexes are built again in the tablespace that they were given', async () => {
        await create(admin, dataSet, { recreate: true, indexTablespaces: { default: 'pg_default' } });
        const sent = [];
        const execute = async ({ sql }) => sent.push(sql);
        const all = as3ap.transactions(await putBack(), transactionTools(connection.dialect, 0));
        await all.find(({ name }) => name === 'create_index_int').run({ connection: { execute } });
        expect(sent).toEqual([expect.stringMatching(/updates_by_int.* TABLESPACE "pg_default"$/)]);
      });

    test('a wrong count, a wrong answer and a key that is not enforced each fail their step', async () => {
      await admin.query("UPDATE hundred SET col_address = 'ELSEWHERE' WHERE col_key = 7");
      await expect(run('proj_100')).rejects.toThrow('It met 101 rows, and should have met 100');
      await admin.query('DELETE FROM uniques WHERE col_key = 0');
      await expect(run('agg_scal')).rejects.toThrow('has 1000, not 0');
      await admin.query('ALTER TABLE hundred DROP CONSTRAINT hundred_to_updates');
      await expect(run('integrity_test')).rejects.toThrow('breaks a foreign key');
      await putBack();
    });

    test('each condition catches its own damage', async () => {
      await admin.query("UPDATE tenpct SET col_name = 'X' WHERE col_key = 1000");
      await admin.query('UPDATE updates SET col_signed = col_signed + 1 WHERE col_key = 9');
      await admin.query('UPDATE hundred SET col_signed = 1 WHERE col_key = 8');
      await admin.query(admin.dialect.schema.dropIndex('tenpct_by_name', 'tenpct'));
      expect((await failedChecks(admin, dataSet)).map(({ detail }) => detail)).toEqual(
        [
          'uniques has 9999 rows',
          'values of col_code is 9999',
          'the sum of col_signed is -499999999, not -500000000',
          'values of col_address is 101',
          'values of col_name is 11',
          'it fails for 1 value',
          'first at key 8',
          'tenpct_by_name is missing',
        ].map((part) => expect.stringContaining(part)),
      );
    });

    test('the data is dropped with a view that was left', async () => {
      await run('agg_create_view');
      expect(await dropData(admin, dataSet)).toBe('Dropped 5 tables.');
      expect([...(await admin.listTables()).keys()]).toEqual([]);
    });
  });
}

test('where the steps do not divide evenly, the expected outcomes are still those of the rows', () => {
  const rows = 30_000;
  const valuesOf = (table, column) => {
    const at = populationOf(table, rows)[column];
    return Array.from({ length: rows }, (_, index) => at(index + 1));
  };
  const steps = Object.fromEntries([...readSteps(rows), ...viewSteps(rows)].map((step) => [step.name, step]));
  const signed = valuesOf('tenpct', 'signed');
  const reported = valuesOf('updates', 'decimCents').filter((cents) => cents > 98e9);
  expect(steps).toMatchObject({
    sel_variable_select_low: { rows: signed.filter((value) => value < -5e8).length },
    sel_variable_select_high: { rows: signed.filter((value) => value < -2.5e8).length },
    agg_subtotal_report: { rows: reported.length },
    agg_simple_report: {
      answers: [expect.closeTo(reported.reduce((sum, cents) => sum + cents) / reported.length / 100, 3)],
    },
  });
});

test('the six predicates select something even at the smallest scale', () => {
  const { answers } = readSteps(10_000).find(({ name }) => name === 'agg_info_retrieval');
  expect(answers()[0]).toBeGreaterThan(0);
});

test('an insert of a taken key fails its step when it goes through, or fails for another reason', async () => {
  const { run } = as3ap
    .transactions(dataSet, transactionTools(dialects[0], 0))
    .find(({ name }) => name === 'upd_append_duplicate');
  const runWith = (execute) => run({ connection: { execute } });
  await expect(runWith(async () => ({ rowCount: 1 }))).rejects.toThrow('breaks the primary key');
  await expect(runWith(() => Promise.reject(new Error('no right')))).rejects.toThrow('no right');
});

test('the cross-section has a time only once every step of it has run', () => {
  const byTransaction = [...new Set([OLTP, ...CROSS_SECTION])].map((name) => ({
    ...{ name, transactions: 4, tps: 7 },
    transactionMs: { mean: 2 },
  }));
  const valuesOf = (changes) =>
    as3ap
      .measure({ test: 'mixed OLTP', status: 'completed', errors: 0, byTransaction, ...changes })
      .metrics.map(({ name, value }) => `${name} ${value}`);
  expect(valuesOf({})).toEqual(['updatesPerSecond 7', 'crossSectionMs 16']);
  expect(valuesOf({ byTransaction: byTransaction.slice(0, -1) })).toEqual(['updatesPerSecond 7']);
  expect(valuesOf({ errors: 1 })).toEqual([]);
});
