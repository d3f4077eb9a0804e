// Runs single transactions of tpce, in a database transaction that is rolled back when the test ends.
import { benchmarkNamed, transactionTools } from '@benchyard/benchmarks';
import { inputDraws, sizesOf } from '@benchyard/benchmarks/internals';
import { createContext, createScope } from '@benchyard/bfscript';
import { driverFor, parseTarget } from '@benchyard/drivers';
import { onTestFinished } from 'vitest';

export const dataSet = { benchmark: 'tpce', scale: 0.2, options: { tradeDays: 1, foreignKeys: 1 } };
/** After 11,520 initial trades come 24 standing orders. */
export const LAST_LOADED = 200_000_000_011_544;
export const tpce = benchmarkNamed('tpce');
const draws = inputDraws(sizesOf(dataSet));

export async function openBench({ url }) {
  const target = parseTarget(url);
  const real = await driverFor(target.scheme).connect(target);
  onTestFinished(() => real.rollback().then(() => real.close()));
  await real.begin();
  const rowsOf = async (sql) => (await real.execute({ sql, prepared: false, keepRows: Infinity }, [])).rows;
  const column = async (sql) => (await rowsOf(sql)).map(([value]) => value);

  let seen = [];
  const keeping = new Map();
  async function execute(statement, values) {
    if (!keeping.has(statement)) keeping.set(statement, { ...statement, keepRows: Infinity });
    const result = await real.execute(keeping.get(statement), values);
    const [verb] = statement.sql.split(' ');
    seen.push({ verb, table: /(?:FROM|INTO|^UPDATE) (\w+)/.exec(statement.sql)[1], ...result });
    // It gets no more rows than it asked for.
    return { ...result, rows: result.rows.slice(0, statement.keepRows) };
  }
  const scope = createScope({ nowMs: () => Date.UTC(2030, 0, 31, 12) });
  const user = { ...createContext(scope), connection: { execute } };
  const transactions = tpce.transactions(dataSet, transactionTools(real.dialect, 0));
  for (const { prepare } of transactions) await prepare?.(user.connection);

  let last;
  async function run(name, due) {
    last = user.random.save();
    seen = [];
    const ending = await transactions.find((own) => own.name === name).run({ ...user, due });
    const reads = seen.filter(({ verb }) => verb === 'SELECT');
    return {
      ending,
      reads: reads.map(({ rows }) => rows),
      tables: reads.map(({ table }) => table),
      writes: seen.flatMap(({ verb, table, rowCount }) =>
        verb === 'SELECT' ? [] : `${verb} ${table} ${rowCount}`,
      ),
    };
  }
  /** Gives the next input for which `wanted` holds, which the next `run` of that name then draws. */
  async function seek(name, wanted = () => true) {
    for (let tries = 0; tries < 5000; tries++) {
      const state = user.random.save();
      const input = draws[name](user.random);
      if (!(await wanted(input))) continue;
      user.random.restore(state);
      return input;
    }
    throw new Error(`No input of ${name} is as wanted.`);
  }
  const runWith = async (name, wanted) => ({ input: await seek(name, wanted), ...(await run(name)) });
  const repeat = () => user.random.restore(last);
  return { rowsOf, column, run, seek, runWith, repeat };
}

export const firsts = (rows) => rows.map(([value]) => value);
export const sorted = (rows) => firsts(rows).sort();
export const numbers = (rows) =>
  rows.map((row) => row.map((cell) => (/^-?[\d.]+$/.test(cell) ? Number(cell) : cell)));
