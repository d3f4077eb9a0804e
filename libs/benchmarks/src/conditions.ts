// Checks that several benchmarks make alike.
import type { Dialect, Row } from '@benchyard/drivers';
import { count } from '@benchyard/text';
import type { BenchmarkTable, Check } from './contract.js';
import { rowsIn } from './rows/filling.js';

export function rowCountCheck(tables: BenchmarkTable[], { expressions, fromNothing }: Dialect): Check {
  const filled = tables.flatMap(({ name, filling }) => (filling ? { name, filling } : []));
  return {
    name: 'The tables have the rows of their scale',
    sql: `SELECT ${filled.map(({ name }) => `(SELECT ${expressions.countRows} FROM ${name})`).join(', ')}${fromNothing}`,
    judge: ([counts = []]) =>
      filled
        .flatMap(({ name, filling }, index) => {
          const expected = rowsIn(filling, 1, filling.units);
          return Number(counts[index]) === expected
            ? []
            : `${name} has ${counts[index] ?? 0} rows, not ${expected}`;
        })
        .join('; ') || undefined,
  };
}

/** Those beside the primary keys, which have no names of ours. */
export function indexCheck(tables: BenchmarkTable[], { name, schema }: Dialect): Check {
  return {
    name: 'The tables have their indexes',
    sql: schema.listIndexes ?? '',
    ...(!schema.listIndexes && { skip: `the ${name} dialect cannot list indexes` }),
    judge(rows) {
      const present = new Set(rows.map(([index]) => index?.toLowerCase()));
      const missing = tables
        .flatMap(({ indexes = {} }) => Object.keys(indexes))
        .filter((own) => !present.has(own));
      return missing.length > 0
        ? `${missing.join(', ')} ${missing.length > 1 ? 'are' : 'is'} missing`
        : undefined;
    },
  };
}

/** `failing` gives a row for each `noun` that breaks the condition, whose `place` is the `placeNoun` that it is in. */
export function noneFail(name: string, noun: string, placeNoun: string, failing: string): Check {
  return {
    name,
    sql: `SELECT COUNT(*), MIN(place) FROM (${failing}) failing`,
    judge: ([[failures, first] = [] as Row]) =>
      Number(failures) === 0
        ? undefined
        : `it fails for ${count(Number(failures), noun)}, first at ${placeNoun} ${first}`,
  };
}

/**
 * The groups in which the amounts do not add up to 0. Each source gives the keys, then an amount. A union sees a
 * row that is missing on either side, which a join would not.
 */
export function unbalanced(...sources: [table: string, keys: string[], amount: string][]): string {
  const names = (sources[0]?.[1] ?? []).map((_, index) => (index === 0 ? 'place' : `key_${index}`));
  const selects = sources.map(
    ([table, keys, amount]) =>
      `SELECT ${keys.map((key, index) => `${key} AS ${names[index]}`).join(', ')}, ${amount} AS amount FROM ${table}`,
  );
  // Half a cent leaves room for a database whose decimals are doubles.
  return `SELECT place FROM (${selects.join(' UNION ALL ')}) amounts GROUP BY ${names.join(', ')} HAVING ABS(SUM(amount)) > 0.005`;
}
