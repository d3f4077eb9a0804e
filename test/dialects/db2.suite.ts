import { dialects } from '@benchyard/drivers';
import { expect, test } from 'vitest';
import { generatedSql } from '../support/generated-sql.js';
import { hasH2, refused, runOnH2 } from '../support/h2.js';
import { checkSyntax, hasSqlfluff } from '../support/sqlfluff.js';

const generated = await generatedSql(dialects.find(({ name }) => name === 'db2'));

/** Valid SQL of Db2 that SQLFluff 1.4 has no rule for. */
const gaps = [
  ['COMMENT ON', /^COMMENT ON TABLE \S+ IS /, 'SELECT '],
  ['CALL', /^CALL /, 'SELECT '],
  ['partitions', / PARTITION BY RANGE .*/, ''],
  ['tablespaces', /( INDEX)? IN "\w+"/g, ''],
  ['a lock request', / WITH RS USE AND KEEP UPDATE LOCKS$/, ''],
  ['paging', /( OFFSET \d+ ROWS)? FETCH FIRST \d+ ROWS ONLY$/, ''],
  ['SET CURRENT ISOLATION and FLUSH', /^(SET CURRENT ISOLATION|FLUSH BUFFERPOOLS) .*/, ''],
];

const mistakes = [
  [/ GROUP BY /, ' GROUP '],
  [/ NOT NULL/, ' NOT NIL'],
];

test.runIf(hasSqlfluff())(
  "a parser of Db2's SQL reads what is written for it beside the benchmarks",
  async () => {
    const { benchmarks: _, ...others } = generated;
    expect(await checkSyntax('db2', Object.values(others).flat(), { name: 'db2', gaps, mistakes })).toEqual(
      [],
    );
  },
);

test.runIf(hasH2())("H2 runs the tables and the benchmarks' statements in Db2's manner", () => {
  const { create, queries, benchmarks } = generated;
  // H2 has neither of these.
  const adapted = [create, queries, benchmarks]
    .flat()
    .filter((sql) => !sql.includes('RUNSTATS'))
    .map((sql) => sql.replaceAll('COUNT_BIG', 'COUNT'));
  expect(refused(runOnH2('DB2', [...adapted, 'SELECT absent FROM SYSIBM.SYSDUMMY1']))).toEqual([
    expect.stringContaining('"ABSENT" not found'),
  ]);
});
