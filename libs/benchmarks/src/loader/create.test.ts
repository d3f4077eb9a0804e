import { driverFor, parseTarget } from '@benchyard/drivers';
import { canProvide, provide } from '@benchyard/test-databases';
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import {
  benchmarkNamed,
  dropData,
  fillShare,
  inspectData,
  Sessions,
  tablesOf,
  transactionTools,
} from '../index.js';
import { rowsIn } from '../rows/filling.js';
import { connectAdmin, create, failedChecks, progress } from './create.suite.js';
import { sliceTables } from './slices.js';
import { clearUnfinished } from './survey.js';

const BANK = { benchmark: 'tpcb', scale: 1, options: {} };
const SHOP = { benchmark: 'tpch', scale: 0.01, options: {} };
// Held, so that its text is made only once.
const pool = tablesOf(SHOP)[0].filling.open();

function useDatabase(kind) {
  const database = {};
  beforeAll(async () => {
    database.server = await provide(kind);
    database.admin = await connectAdmin(database.server.url);
    await pool;
  });
  afterAll(async () => {
    await database.admin.close();
    await database.server.stop();
  });
  return database;
}

describe('on PostgreSQL', () => {
  const database = useDatabase('postgres');
  afterEach(() => database.admin.query('DROP SCHEMA public CASCADE; CREATE SCHEMA public'));

  test('data is reused when it fits, refused when not, made anew on request, and dropped', async () => {
    const { admin } = database;
    await create(admin, BANK);
    expect(await create(admin, { ...BANK, scale: 0 })).toContain('already there');
    await expect(create(admin, { ...BANK, scale: 2 })).rejects.toThrow('has scale 1, not 2');
    await expect(create(admin, { ...BANK, options: { historyTables: 2 } })).rejects.toThrow(
      'historyTables 1, not 2',
    );
    await admin.query('TRUNCATE tellers');
    await expect(create(admin, BANK)).rejects.toThrow('"tellers" is empty');
    expect(await create(admin, { ...BANK, scale: 0 }, { recreate: true })).toContain('at scale 1.');
    expect(await failedChecks(admin, BANK)).toEqual([]);
    await dropData(admin, BANK);
    expect((await admin.listTables()).size).toBe(0);
    await expect(inspectData(admin, BANK)).rejects.toThrow('has no');
  });

  test("it leaves someone else's table alone, and names the benchmark whose table is in the way", async () => {
    const { admin } = database;
    await create(admin, BANK);
    await expect(create(admin, { ...BANK, benchmark: 'tpcc' })).rejects.toThrow('"history" from tpcb');
    await admin.query("CREATE TABLE part AS SELECT 'precious' AS a");
    await expect(create(admin, SHOP, { recreate: true })).rejects.toThrow(
      '"part", which Benchyard did not create',
    );
    expect(await dropData(admin, SHOP)).toContain('Left part alone');
    expect(await admin.query('TABLE part')).toEqual([['precious']]);
  });

  test("it leaves a table that replaced one of its own, one that was renamed, and someone's view", async () => {
    const { admin } = database;
    await create(admin, BANK);
    await admin.query('CREATE VIEW mine AS TABLE branches');
    await expect(dropData(admin, BANK)).rejects.toThrow('view mine depends');
    expect(await failedChecks(admin, BANK)).toEqual([]);
    await admin.query(
      'DROP VIEW mine; DROP TABLE branches; CREATE TABLE branches (a int); ALTER TABLE tellers RENAME TO kept',
    );
    await dropData(admin, BANK);
    expect(await admin.query('SELECT (SELECT count(*) FROM branches), (SELECT count(*) FROM kept)')).toEqual([
      ['0', '10'],
    ]);
  });

  test('rows of one width are vacuumed during the load, unless the server is too old', async () => {
    const { admin } = database;
    const wanted = { ...BANK, scale: 30 };
    const share = (slice) => ({ slices: [{ table: 'accounts', first: slice, last: slice }], bytes: 1 });
    const fill = (slice) => fillShare(new Sessions(admin, undefined, 1), wanted, share(slice), progress());
    const countedRows = async () =>
      Number((await admin.query("SELECT reltuples FROM pg_class WHERE relname = 'accounts'"))[0][0]);
    await admin.createTables(tablesOf(wanted), 'mark');
    vi.spyOn(admin, 'query').mockRejectedValueOnce({ code: '42601' });
    await fill(7);
    await fill(15);
    expect(await countedRows()).toBe(2 * 2 ** 17);
    const uneven = tablesOf(SHOP).find(({ name }) => name === 'lineitem');
    expect(admin.dialect.schema.tidyTable(uneven)).toBeUndefined();
  });

  test('a refresh cannot slip in while others are being undone', async () => {
    const { admin, server } = database;
    await create(admin, SHOP);
    const connection = await driverFor('postgres').connect(parseTarget(server.url));
    const { run } = benchmarkNamed('tpch').transactions(SHOP, transactionTools(admin.dialect, 0)).at(-2);
    const refresh = async () => {
      await connection.begin();
      await run({ connection }).finally(() => connection.commit());
    };
    await refresh();
    vi.spyOn(admin, 'bulkLoad').mockRejectedValueOnce(new Error('cut off'));
    await expect(create(admin, SHOP)).rejects.toThrow('cut off');
    await expect(refresh()).rejects.toThrow('Another command is undoing');
    await connection.close();
    await create(admin, SHOP);
    expect(await failedChecks(admin, SHOP)).toEqual([]);
  });

  test('tables, partitions and indexes go to their tablespaces', async () => {
    const { admin } = database;
    await admin.query('SET allow_in_place_tablespaces = on');
    for (const name of ['wide', 'fast', 'keys']) await admin.query(`CREATE TABLESPACE ${name} LOCATION ''`);
    const places = {
      tablespaces: { default: 'wide', lineitem: 'fast' },
      indexTablespaces: { default: 'keys' },
    };
    await create(admin, { ...SHOP, options: { partition: 1, foreignKeys: 1 } }, places);
    expect(
      await admin.query(`
        SELECT relkind, spcname, count(*) FROM pg_class c LEFT JOIN pg_tablespace t ON t.oid = reltablespace
        WHERE relnamespace = 'public'::regnamespace AND relkind IN ('r', 'i') GROUP BY 1, 2 ORDER BY 1, 2`),
    ).toEqual([
      ['i', 'keys', '26'],
      ['r', 'fast', '4'],
      ['r', 'wide', '11'],
    ]);
    expect(await admin.query('SELECT count(*) FROM orders GROUP BY tableoid ORDER BY 1')).toEqual([
      ['3749'],
      ['3750'],
      ['3750'],
      ['3751'],
    ]);
    await expect(admin.query('DELETE FROM orders WHERE o_orderkey = 1')).rejects.toThrow('lineitem');
    expect(await dropData(admin, { ...SHOP, benchmark: 'tpcd' })).toBe('Dropped 8 tables.');
  });
});

for (const kind of ['postgres', 'mariadb', 'odbc-sqlite']) {
  describe.runIf(canProvide(kind))(`an interrupted load on ${kind}`, () => {
    const database = useDatabase(kind);

    test('goes on from what is there, whether a slice is short or doubled', async () => {
      const { admin } = database;
      const wanted = { ...BANK, scale: 3 };
      vi.spyOn(admin, 'finishTable').mockRejectedValueOnce(new Error('cut off'));
      await expect(create(admin, wanted)).rejects.toThrow('cut off');
      await expect(inspectData(admin, wanted)).rejects.toThrow('not whole');
      await expect(create(admin, BANK)).rejects.toThrow('has scale 3, not 1');
      // The last of one slice. The next starts with the next.
      await admin.query('DELETE FROM accounts WHERE aid = 262143');
      await admin.query("INSERT INTO branches VALUES (0, 0, ' ')");
      const plans = [];
      await create(admin, { ...BANK, scale: 0 }, {}, plans);
      expect(plans[0].shares[0].slices).toEqual([
        { table: 'branches', first: 0, last: 0 },
        { table: 'accounts', first: 1, last: 1 },
      ]);
      expect(await failedChecks(admin, wanted)).toEqual([]);
      await dropData(admin, wanted);
    });

    test('adds only the keys and indexes that are missing, and then gives the right answers', async () => {
      const { admin } = database;
      const wanted = { ...SHOP, options: { foreignKeys: Number(kind !== 'odbc-sqlite') } };
      vi.spyOn(admin, 'markTables').mockRejectedValueOnce(new Error('cut off'));
      await expect(create(admin, wanted)).rejects.toThrow('cut off');
      const plans = [];
      await create(admin, wanted, {}, plans);
      expect(plans[0].shares).toEqual([{ slices: [], bytes: 0 }]);
      expect(await failedChecks(admin, wanted)).toEqual([]);
      await dropData(admin, wanted);
    });
  });
}

for (const kind of ['postgres', 'mariadb']) {
  describe.runIf(canProvide(kind))(`at a large scale on ${kind}`, () => {
    const database = useDatabase(kind);

    test.each([
      ['tpch', 1000, 'SELECT MAX(l_orderkey) FROM lineitem', '6000000000'],
      ['tpcc', 100_000, 'SELECT MAX(w_ytd) FROM warehouse', '1000000000300000.00'],
    ])('the last slices of %s at %d load', async (benchmark, scale, sql, expected) => {
      const { admin } = database;
      const dataSet = { benchmark, scale, options: {} };
      const tables = tablesOf(dataSet);
      const sliced = [...sliceTables(tables).values()];
      await admin.createTables(tables, 'x');
      const slices = sliced.map(({ all }) => ({ ...all, first: all.last }));
      await fillShare(new Sessions(admin, undefined, 1), dataSet, { slices, bytes: 0 }, progress());
      for (const own of sliced) {
        const { table, filling, all } = own;
        const counts = await admin.query(`SELECT COUNT(*) FROM ${table.name}`);
        expect(counts).toEqual([[String(rowsIn(filling, ...own.unitsOf(all.last)))]]);
        expect(await clearUnfinished(admin, own)).toEqual(
          all.last > all.first ? [{ ...all, last: all.last - 1 }] : [],
        );
      }
      if (benchmark === 'tpcc') await admin.query('UPDATE warehouse SET w_ytd = w_ytd + 1000000000000000');
      expect(await admin.query(sql)).toEqual([[expected]]);
      await admin.dropTables(tables.map(({ name }) => name));
    });
  });
}
