import { dialects } from '@benchyard/drivers';
import { antlr4tsSQL, SQLDialect } from 'antlr4ts-sql';
import { expect, test } from 'vitest';
import { withoutAccepted } from '../support/accepted.js';
import { generatedSql } from '../support/generated-sql.js';
import { hasH2, refused, runOnH2 } from '../support/h2.js';

const generated = await generatedSql(dialects.find(({ name }) => name === 'oracle'));
const grammar = new antlr4tsSQL(SQLDialect.PLSQL);

function isOracleSql(sql) {
  const parser = grammar.getParser(grammar.getTokens(sql.replace(/;?$/, ';'), []), []);
  parser.sql_script();
  return parser.numberOfSyntaxErrors === 0;
}

test('a parser of PL/SQL reads all that is written for Oracle', async () => {
  // The parser is slow on long lists, so two values stand for many.
  const statements = new Set(
    Object.values(generated)
      .flat()
      .map((sql) => sql.replace(/( IN \(:\d+, :\d+)(, :\d+)+|(, TO_DATE\(:\d+, '[^']*'\)){9,}/g, '$1')),
  );
  const { unread, renew } = await withoutAccepted('oracle', [...statements]);
  const unknown = unread.filter((sql) => !isOracleSql(sql));
  await renew(unread.filter((sql) => !unknown.includes(sql)));
  // These are valid, and the grammar has no rule for them.
  expect(unknown).toEqual([
    expect.stringMatching(/ USING INDEX TABLESPACE "FASTER"$/),
    expect.stringMatching(/^CREATE INDEX .* TABLESPACE "FASTER"$/),
    'ALTER SYSTEM CHECKPOINT',
  ]);
  expect(
    ['SELECT a FROM t LIMIT 5', 'SELECT 1', 'SELECT a FROM (SELECT a FROM t) AS u'].filter(isOracleSql),
  ).toEqual([]);
});

test.runIf(hasH2())("H2 runs the tables and the benchmarks' statements in Oracle's manner", () => {
  const { create, queries, benchmarks } = generated;
  // H2 has no recycle bin, no DBMS_STATS and no numbered placeholders of this form.
  const adapted = [create, queries, benchmarks]
    .flat()
    .filter((sql) => !sql.includes('DBMS_STATS'))
    .map((sql) => sql.replace(/ PURGE$/, '').replace(/(?<=[\s(]):\d+/g, '?'))
    // A parameter that is a date's text would be given a number.
    .map((sql) =>
      sql.replace(
        /(TO_DATE|TO_TIMESTAMP)\(\?/g,
        (_, name) => `${name}('2001-01-01${name === 'TO_DATE' ? '' : ' 09:00:00'}'`,
      ),
    );
  expect(refused(runOnH2('Oracle', adapted))).toEqual([]);
});
