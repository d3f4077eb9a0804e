// What many users do at once, the cross-section that one runs beside them, and the checks that follow.
import type { DataSet } from '@benchyard/contracts';
import type { Transaction, TransactionTools } from '../contract.js';
import { noteWrites } from './changes.js';
import { denseKey, populationOf } from './population.js';
import { checkedRun, checkedStep, requireRowCount } from './steps.js';
import { rowsAt } from './tables.js';

export const [RETRIEVAL, OLTP] = ['mu_ir_select', 'mu_oltp_update'];
export const CROSS_SECTION = [
  'o_mode_tiny',
  'o_mode_100k',
  ...['sel_1_ncl', 'sel_1_ncl', 'sel_1_ncl'],
  'agg_simple_report',
  'mu_mod_100_seq',
  'mu_mod_100_rand',
];
export const AFTER_CHECKS = ['mu_checkmod_100_seq', 'mu_checkmod_100_rand'];

const RETRIES = 3;
const CHANGED_ROWS = 100;
/** Apart, so that a check tells which change was left behind. */
const [BY_KEY, BY_INT] = [
  { column: 'col_key', first: 1001 },
  { column: 'col_int', first: 1101 },
];
type Range = typeof BY_KEY;

const conditionOf = ({ column, first }: Range): string =>
  `${column} BETWEEN ${first} AND ${first + CHANGED_ROWS - 1}`;

function randomRow(name: string, sql: string, rows: number, { prepare }: TransactionTools): Transaction {
  const statement = prepare(sql, { needsRow: true });
  return {
    name,
    weight: 1,
    retries: RETRIES,
    atomic: false,
    async run({ connection, random }) {
      const result = await connection.execute(statement, [denseKey(random.integer(1, rows))]);
      // null:// makes up a row and counts none.
      requireRowCount(result.rowCount || result.rows.length, 1);
    },
  };
}

function crossSectionWrites(tools: TransactionTools): Transaction[] {
  const shift = (range: Range, sign: '+' | '-'): ReturnType<typeof checkedRun> =>
    checkedRun(
      {
        sql: `UPDATE updates SET col_double = col_double ${sign} 100000000 WHERE ${conditionOf(range)}`,
        rows: CHANGED_ROWS,
      },
      tools,
    );
  const [raiseByKey, raiseByInt, lowerByInt] = [shift(BY_KEY, '+'), shift(BY_INT, '+'), shift(BY_INT, '-')];
  const common = { weight: 0, retries: RETRIES, standardOnly: true, prepare: noteWrites };
  // One user runs it. A retry must not raise the rows a second time.
  let isRaised = false;
  return [
    {
      ...common,
      name: 'mu_mod_100_seq',
      atomic: true,
      run: (user) => raiseByKey(user).then(() => 'rollback'),
    },
    // Both commits are one step, so that the end of the test cannot come between them.
    {
      ...common,
      name: 'mu_mod_100_rand',
      atomic: false,
      async run(user) {
        if (!isRaised) await raiseByInt(user);
        isRaised = true;
        await lowerByInt(user);
        isRaised = false;
      },
    },
  ];
}

export function multiUserSteps(dataSet: DataSet, tools: TransactionTools): Transaction[] {
  const rows = rowsAt(dataSet);
  const { double } = populationOf('updates', rows);
  const checks = [BY_KEY, BY_INT].map((range, index) => ({
    name: AFTER_CHECKS[index] as string,
    sql: `SELECT col_double FROM updates WHERE ${conditionOf(range)} ORDER BY col_key`,
    rows: CHANGED_ROWS,
    answers: Array.from({ length: CHANGED_ROWS }, (_, place) => double(range.first + place)),
  }));
  const retrieval = 'SELECT col_key, col_code, col_date, col_signed, col_name FROM updates WHERE col_key = ?';
  return [
    randomRow(RETRIEVAL, retrieval, rows, tools),
    {
      ...randomRow(OLTP, 'UPDATE updates SET col_signed = col_signed + 1 WHERE col_key = ?', rows, tools),
      prepare: noteWrites,
    },
    ...[
      { name: 'o_mode_tiny', sql: 'SELECT * FROM tiny', rows: 1 },
      { name: 'o_mode_100k', sql: 'SELECT * FROM hundred WHERE col_key <= 1000', rows: 1000 },
      ...checks,
    ].map((step) => checkedStep(step, tools)),
    ...crossSectionWrites(tools),
  ];
}
