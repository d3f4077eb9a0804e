import { dialects } from '@benchyard/drivers';
import { expect, test } from 'vitest';
import { generatedSql } from '../support/generated-sql.js';
import { checkSyntax, hasSqlfluff } from '../support/sqlfluff.js';

/** SQLFluff has no grammar of ASE. These are what that of its descendant, SQL Server, has no rule for. */
const gaps = [
  ["ODBC's placeholders", /\?/g, '@value'],
  ['the type DOUBLE PRECISION', /DOUBLE PRECISION/g, 'FLOAT'],
  ['an index named after its table', /^DROP INDEX (\S+)\.(\S+)$/, 'DROP INDEX $2 ON $1'],
  ['partitions', / PARTITION BY RANGE .*/, ''],
  ['a locking scheme', / LOCK DATAROWS/, ''],
  ['FOR UPDATE outside a cursor', / FOR UPDATE$/, ''],
  ['paging with ROWS LIMIT', / ROWS LIMIT \d+ OFFSET \d+$/, ''],
  ['an isolation level by its number', /LEVEL [0-3]$/, 'LEVEL SERIALIZABLE'],
  ['the CHECKPOINT statement', /^CHECKPOINT$/, ''],
];

const mistakes = [
  [/ TOP 5 (small.*)/, ' $1 LIMIT 5'],
  [/ PRIMARY KEY CLUSTERED/, ' CLUSTERED KEY'],
  [/ GROUP BY e\./, ' GROUP e.'],
];

test.runIf(hasSqlfluff())('a parser of T-SQL reads what ASE has in common with SQL Server', async () => {
  const generated = await generatedSql(dialects.find(({ name }) => name === 'sybase'));
  // The parser is slow, and SQL Server's test has it read those that are the same.
  const { benchmarks } = await generatedSql(dialects.find(({ name }) => name === 'sqlserver'));
  const read = new Set(benchmarks.map((sql) => sql.replace(/@p\d+/g, '?')));
  const own = Object.values(generated)
    .flat()
    .filter((sql) => !read.has(sql));
  expect(await checkSyntax('tsql', own, { name: 'sybase', gaps, mistakes })).toEqual([]);
});
