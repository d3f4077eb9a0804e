// The single-user test's queries. What each must give follows from how the rows are made.
import { centSteps, PLANTED, populationOf, signedSteps } from './population.js';
import type { Step } from './steps.js';
import { REPORT_VIEW } from './tables.js';

const SELECTED = 'SELECT col_key, col_int, col_signed, col_code, col_double, col_name';
const JOINED = ['uniques', 'hundred', 'tenpct', 'updates'];
const REPORTED_OVER = 980_000_000;

/** The ranks of the decimals of `updates` that the reports are about. */
function reportedRanks(rows: number): { reported: number; meanDecim: number } {
  const cents = centSteps(rows);
  const first = cents.countBelow(100 * REPORTED_OVER + 1);
  return { reported: rows - first, meanDecim: (cents.at(first) + cents.at(rows - 1)) / 200 };
}

function selections(rows: number): Step[] {
  const select = (name: string, table: string, condition: string, found: number): Step => ({
    name,
    sql: `${SELECTED} FROM ${table} WHERE ${condition}`,
    rows: found,
  });
  const below = (name: string, bound: number): Step => ({
    ...select(name, 'tenpct', 'col_signed < ?', signedSteps(rows).countBelow(bound)),
    values: [bound],
  });
  return [
    select('sel_1_cl', 'updates', `col_key = ${PLANTED.key}`, 1),
    select('sel_1_ncl', 'updates', `col_code = '${PLANTED.code}'`, 1),
    select('sel_100_cl', 'updates', 'col_key <= 100', 100),
    select('sel_100_ncl', 'updates', 'col_int <= 100', 100),
    select('sel_10pct_ncl', 'tenpct', `col_name = '${PLANTED.name}'`, rows / 10),
    below('sel_variable_select_low', -500_000_000),
    below('sel_variable_select_high', -250_000_000),
    { name: 'table_scan', sql: 'SELECT * FROM uniques WHERE col_int = 1', rows: 0 },
  ];
}

function joinSql(tableCount: number, column: string, value: string | number): string {
  const tables = JOINED.slice(0, tableCount);
  const second = tableCount === 2 ? 'col_name' : 'col_date';
  const columns = tables.map((table) => `${table}.col_signed, ${table}.${second}`);
  const links = tables.slice(1).map((table) => `uniques.${column} = ${table}.${column}`);
  return `SELECT ${columns.join(', ')} FROM ${tables.join(', ')} WHERE ${links.join(' AND ')} AND uniques.${column} = ${value}`;
}

const joins = (rows: number): Step[] => [
  { name: 'join_2', sql: joinSql(2, 'col_address', `'${PLANTED.address}'`), rows: rows / 100 },
  ...[2, 3, 4].flatMap((tableCount) => [
    { name: `join_${tableCount}_cl`, sql: joinSql(tableCount, 'col_key', PLANTED.key), rows: 1 },
    { name: `join_${tableCount}_ncl`, sql: joinSql(tableCount, 'col_code', `'${PLANTED.code}'`), rows: 1 },
  ]),
];

const SIX_PREDICATES = [
  `col_name = '${PLANTED.name}'`,
  'col_int <= 100000000',
  'col_signed BETWEEN 1 AND 99999999',
  'NOT (col_float BETWEEN -450000000 AND 450000000)',
  'col_double > -600000000',
  'col_decim < 600000000',
];

/** No formula gives it. The ints rise with the rows, so it looks at a tenth of them. */
function countSixPredicates(rows: number): number {
  const { name, int, signed, float, double, decimCents } = populationOf('tenpct', rows);
  let found = 0;
  for (let row = 1; int(row) <= 1e8; row++) {
    const own = signed(row);
    if (own < 1 || own >= 1e8 || Math.abs(float(row)) <= 4.5e8) continue;
    if (double(row) > -6e8 && decimCents(row) < 6e10 && name(row) === PLANTED.name) found++;
  }
  return found;
}

/** They need nothing but the tables, and give the same beside other users. */
export const readSteps = (rows: number): Step[] => [
  ...selections(rows),
  ...joins(rows),
  { name: 'proj_100', sql: 'SELECT DISTINCT col_address, col_signed FROM hundred', rows: 100 },
  { name: 'proj_10pct', sql: 'SELECT DISTINCT col_signed FROM tenpct', rows },
  { name: 'agg_scal', sql: 'SELECT MIN(col_key) FROM uniques', rows: 1, answers: [0] },
  { name: 'agg_func', sql: 'SELECT MIN(col_key) FROM hundred GROUP BY col_name', rows: 100 },
  {
    name: 'agg_info_retrieval',
    sql: `SELECT COUNT(col_key) FROM tenpct WHERE ${SIX_PREDICATES.join(' AND ')}`,
    rows: 1,
    answers: () => [countSixPredicates(rows)],
  },
  {
    name: 'agg_simple_report',
    sql: `SELECT AVG(col_decim) FROM updates WHERE col_key IN (SELECT u.col_key FROM updates u, hundred h WHERE h.col_key = u.col_key AND u.col_decim > ${REPORTED_OVER})`,
    rows: 1,
    answers: [reportedRanks(rows).meanDecim],
  },
];

export const CREATE_VIEW = `CREATE VIEW ${REPORT_VIEW} AS SELECT u.col_key, u.col_signed, u.col_date, u.col_decim, h.col_name, h.col_code, h.col_int FROM updates u, hundred h WHERE u.col_key = h.col_key`;

export function viewSteps(rows: number): Step[] {
  const { reported } = reportedRanks(rows);
  // Transact-SQL would add the integers in 32 bits.
  const figures =
    'COUNT(col_name), COUNT(DISTINCT col_name), AVG(CAST(col_signed AS DECIMAL(18, 0))), MIN(col_signed), MAX(col_signed), MIN(col_date), MAX(col_date)';
  const source = `FROM ${REPORT_VIEW} WHERE col_decim > ${REPORTED_OVER}`;
  return [
    {
      name: 'agg_subtotal_report',
      sql: `SELECT ${figures}, col_code, col_int ${source} GROUP BY col_code, col_int`,
      rows: reported,
    },
    {
      name: 'agg_total_report',
      sql: `SELECT ${figures}, COUNT(col_code), COUNT(col_int) ${source}`,
      rows: 1,
      answers: [reported],
    },
  ];
}
