import { benchmarks, schemaSql, tablesOf, transactionTools, withDefaults } from '@benchyard/benchmarks';
import { clearUnfinished, requireRows, sliceTables, WrongOutcome } from '@benchyard/benchmarks/internals';
import { createContext } from '@benchyard/bfscript';

const EVERY_TYPE = {
  name: 'every_type',
  columns: {
    small: 'int32',
    large: 'int64',
    portion: 'double',
    price: { decimal: [12, 2] },
    born: 'date',
    seen: 'timestamp',
    code: { char: 3 },
    remark: { varchar: 40 },
  },
  nullable: ['remark'],
  primaryKey: ['small', 'large'],
  indexes: { by_birth: ['born'] },
};

// Held, so that its text is made only once.
const textPool = tablesOf({ benchmark: 'tpch', scale: 0.01, options: {} })[0].filling.open();

const MARK = `benchyard:{"it":"'s"}`;

const MADE_UP = { rowCount: 1, rows: [['1']] };

const unlessMadeUp = (error) => error instanceof WrongOutcome || Promise.reject(error);

/** Statements that differ only in their values are of one kind, and two rows stand for many. */
function oneOfEachKind(statements) {
  const shortened = statements.map((sql) =>
    sql
      .replace(/^(INSERT .*? VALUES \(.*?\), \(.*?\)), \(.*/s, '$1')
      .replace(/^(INSERT .*? UNION ALL .*?) UNION ALL .*/s, '$1'),
  );
  return [...new Map(shortened.map((sql) => [sql.replace(/'[^']*'|\b[\d.]+|_\d\d\b/g, ''), sql])).values()];
}

async function workloadSql(benchmark, dataSet, dialect) {
  const statements = [];
  const execute = async ({ sql }) => {
    statements.push(sql);
    // Rows are lowered only after all of them were raised.
    if (sql.includes('col_double + ')) return { rowCount: 100 };
    // A customer with bad credit takes the longer way.
    return sql.startsWith('SELECT c_credit') ? { rows: [['BC']] } : MADE_UP;
  };
  const user = { ...createContext(), connection: { execute } };
  // A transaction with parameters may branch on them.
  for (const { prepare, run } of benchmark.transactions(dataSet, transactionTools(dialect, 0))) {
    await prepare?.(user.connection);
    for (let time = 0; time < (benchmark.standardTest ? 1 : 10); time++) await run(user).catch(unlessMadeUp);
  }
  await requireRows({ query: async (sql) => (await execute({ sql })).rows, dialect }, dataSet);
  await benchmark.changes?.undo(
    {
      query: async (sql) => (await execute({ sql })).rows,
      bulkLoad() {},
      finishTable() {},
      listTables: () => new Map(),
    },
    dataSet,
  );
  // The catalog is among the session's statements, which no other engine runs.
  const checks = benchmark
    .checks(dataSet, dialect)
    .filter(({ name, sql }) => !name.startsWith('Query') && sql !== (dialect.schema.listIndexes ?? ''));
  return [...statements, ...checks.map(({ sql }) => sql)];
}

/** Made-up rows would reach few of its branches, but it prepares all of its statements at the start. */
async function preparedSql(benchmark, dataSet, dialect) {
  const statements = [];
  const tools = transactionTools(dialect, 0);
  const noted = (statement) => statements.push(statement.sql) && statement;
  benchmark.transactions(dataSet, { ...tools, prepare: (sql) => noted(tools.prepare(sql)) });
  await benchmark.tidy({ query: async (sql) => noted({ sql }) && MADE_UP.rows, dialect }, dataSet);
  return [...statements, ...benchmark.checks(dataSet, dialect).map(({ sql }) => sql)];
}

/** For each set of tables, what is said about it from its creation to its end. */
async function benchmarkSql(dialect) {
  const scripts = [];
  for (const { name, scale, tables } of benchmarks.filter(({ dataOf }) => !dataOf)) {
    const dataSet = withDefaults({
      benchmark: name,
      scale: scale.hundredths ? 0.01 : 1,
      options: { foreignKeys: 1 },
    });
    const { beforeRows, afterRows } = schemaSql(dataSet, { tablespaces: {}, indexTablespaces: {} }, dialect);
    const work = [];
    for (const benchmark of benchmarks.filter((own) => (own.dataOf ?? own.name) === name))
      work.push(...(await (name === 'tpce' ? preparedSql : workloadSql)(benchmark, dataSet, dialect)));
    const isForeignKey = (sql) => sql.includes('FOREIGN KEY');
    // Made-up values would break the foreign keys, so those come when the tables are empty again.
    const names = tables(dataSet).map((table) => table.name);
    scripts.push(
      ...[...beforeRows, ...afterRows.filter((sql) => !isForeignKey(sql)), ...oneOfEachKind(work)],
      ...[...names.map((table) => `DELETE FROM ${table}`), ...afterRows.filter(isForeignKey)],
      ...names.toReversed().map((table) => dialect.schema.dropTable(table)),
    );
  }
  return scripts;
}

async function surveySql(dialect) {
  const statements = [];
  const query = async (sql) => {
    statements.push(sql);
    return [['0', '-1']];
  };
  const tables = sliceTables(tablesOf({ benchmark: 'tpch', scale: 0.01, options: {} }));
  await clearUnfinished({ query, dialect }, tables.get('nation'));
  return statements;
}

/** Every kind of statement that Benchyard writes in a dialect, by purpose, in an order that an engine can run. */
export async function generatedSql(dialect) {
  await textPool;
  const { schema, monitoring, literal, select } = dialect;
  const placed = { ...EVERY_TYPE, name: 'placed', storage: { table: 'fast', index: 'faster' } };
  const values = [-7, 9007199254740993n, 0.25, 12.5].map((value) => literal(value));
  const times = [literal('1992-02-29', 'date'), literal('2040-03-01 09:08:07', 'timestamp')];
  const query = { columns: 'small, remark', from: 'every_type', where: 'small > 1' };
  const { version, settings, counters, statements } = monitoring;
  return {
    create: [
      ...schema.createTable(EVERY_TYPE, MARK),
      ...schema.finishTable(EVERY_TYPE),
      ...schema.markTable('every_type', MARK),
    ],
    storage: [placed, { ...placed, partitions: { column: 'large', bounds: [10, 20] } }].flatMap((table) => [
      ...schema.createTable(table, MARK),
      ...schema.finishTable(table),
    ]),
    queries: [
      `INSERT INTO every_type VALUES (${[...values, ...times, literal("O'é"), literal(null)].join(', ')})`,
      `SELECT ${dialect.now}${dialect.fromNothing}`,
      select({ ...query, lock: true }),
      select({ ...query, orderBy: 'small', page: { limit: 5 } }),
      select({ ...query, orderBy: 'small DESC', page: { limit: 5, offset: 10 } }),
    ],
    benchmarks: await benchmarkSql(dialect),
    survey: await surveySql(dialect),
    session: [
      ...['read committed', 'serializable'].map((level) => dialect.sessionIsolationSql(level)),
      ...[
        dialect.checkpointSql,
        schema.listTables,
        schema.listIndexes,
        schema.lock?.('benchyard tpcb'),
      ].filter(Boolean),
    ],
    monitoring: [version, settings, ...counters, statements]
      .filter(Boolean)
      .flatMap(({ sql, grantedSql = [] }) => sql.concat(grantedSql)),
  };
}
