import type { DataSet } from '@benchyard/contracts';
import type { Dialect } from '@benchyard/drivers';
import { indexCheck, noneFail, rowCountCheck } from '../conditions.js';
import type { Check } from '../contract.js';
import { centSteps, doubleSteps, LARGE_TABLES, type LargeTable, PLANTED, signedSteps } from './population.js';
import { rowsAt, tables } from './tables.js';

/** An aggregate, and the value that it has in the loaded rows. */
type Fact = [what: string, sql: string, expected: number];

const rowsWhere = (condition: string): string => `SUM(CASE WHEN ${condition} THEN 1 ELSE 0 END)`;
const distinct = (column: string, expected: number): Fact => [
  `the number of values of col_${column}`,
  `COUNT(DISTINCT col_${column})`,
  expected,
];
/** In whole numbers, so that it is exact also where decimals are doubles. */
const total = (value: string, expected: number): Fact => [
  `the sum of ${value}`,
  `SUM(ROUND(CAST(${value} AS DECIMAL(22, 2)), 0))`,
  expected,
];

function factsOf(table: LargeTable, rows: number): Fact[] {
  const groups = { uniques: rows, updates: rows, hundred: 100, tenpct: rows / 10 }[table];
  const names = table === 'tenpct' ? 10 : groups;
  const isHundred = table === 'hundred';
  // The normal doubles cancel out.
  const doubles = groups === rows ? 0 : (doubleSteps(groups).sum * rows) / groups;
  const planted = (column: keyof typeof PLANTED, expected: number): Fact => {
    const condition = `col_${column} = ${column === 'key' ? PLANTED.key : `'${PLANTED[column]}'`}`;
    return [`the number of rows with ${condition}`, rowsWhere(condition), expected];
  };
  const strayInt = isHundred ? 'col_int = 1' : 'col_int <> col_key';
  return [
    ...['int', 'code'].map((column) => distinct(column, rows)),
    ...['double', 'decim'].map((column) => distinct(column, groups)),
    distinct('signed', isHundred ? 100 : rows),
    distinct('float', isHundred ? 100 : 10),
    distinct('name', names),
    distinct('address', groups),
    total('col_signed', isHundred ? 149.5 * rows : signedSteps(rows).sum),
    total('col_double', doubles),
    total('100 * col_decim', groups === rows ? centSteps(rows).sum : 100 * doubles),
    planted('key', 1),
    planted('code', 1),
    planted('name', rows / names),
    planted('address', rows / groups),
    [`the number of rows with ${strayInt}`, rowsWhere(strayInt), 0],
  ];
}

function distributionCheck(table: LargeTable, rows: number): Check {
  const facts = factsOf(table, rows);
  return {
    name: `The table ${table} has its distributions and planted values`,
    sql: `SELECT ${facts.map(([, sql]) => sql).join(', ')} FROM ${table}`,
    needsLoadedData: table === 'updates',
    judge: ([values = []]) =>
      facts
        .flatMap(([what, , expected], index) =>
          Number(values[index]) === expected ? [] : `${what} is ${values[index] ?? 0}, not ${expected}`,
        )
        .join('; ') || undefined,
  };
}

export function checks(dataSet: DataSet, dialect: Dialect): Check[] {
  const varies = ['float', 'double', 'decim', 'name', 'address']
    .map((column) => `MIN(col_${column}) <> MAX(col_${column})`)
    .join(' OR ');
  return [
    { ...rowCountCheck(tables(dataSet), dialect), needsLoadedData: true },
    ...LARGE_TABLES.map((table) => distributionCheck(table, rowsAt(dataSet))),
    noneFail(
      'In hundred, signed determines five other columns',
      'value',
      'signed',
      `SELECT col_signed AS place FROM hundred GROUP BY col_signed HAVING ${varies}`,
    ),
    noneFail(
      'Every signed of hundred is a key of updates',
      'row',
      'key',
      'SELECT h.col_key AS place FROM hundred h WHERE NOT EXISTS (SELECT * FROM updates u WHERE u.col_key = h.col_signed)',
    ),
    { ...indexCheck(tables(dataSet), dialect), needsLoadedData: true },
  ];
}
