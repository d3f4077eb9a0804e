import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { dialects } from '@benchyard/drivers';
import { expect, test } from 'vitest';
import { generatedSql } from '../support/generated-sql.js';
import { ROOT } from '../support/sandbox.js';
import { checkSyntax, hasSqlfluff } from '../support/sqlfluff.js';

/** The driver's tests keep this file the same as what it sends. */
const OWN_STATEMENTS = join(ROOT, 'libs/drivers/src/sqlserver/own-statements.sql');

/** Valid T-SQL that SQLFluff 1.4 has no rule for. */
const gaps = [
  ['paging with OFFSET and FETCH', / OFFSET \d+ ROWS FETCH NEXT \d+ ROWS ONLY$/, ''],
  ["DEFAULT as a function's argument", /\(DEFAULT,/, '(NULL,'],
  ['partition functions and schemes', /(CREATE|DROP) PARTITION [^;]*/g, 'SELECT 1'],
  ['the CHECKPOINT statement', /^CHECKPOINT$/, ''],
  ['the KILL statement, which only tests send', /^KILL \d+$/, ''],
];

const mistakes = [
  [/ ORDER BY small$/, ' ORDER BY small LIMIT 5'],
  [/ WITH \(UPDLOCK, ROWLOCK\)(.*)/, '$1 FOR UPDATE'],
  [/END TRY/, 'END TRIAL'],
  [/ CROSS APPLY /, ' CROSS LATERAL '],
  [/@balance = @out3 OUTPUT/, '@balance => @out3'],
];

test.runIf(hasSqlfluff())(
  'a parser of T-SQL reads all that is written for SQL Server',
  { timeout: 400_000 },
  async () => {
    const generated = await generatedSql(dialects.find(({ name }) => name === 'sqlserver'));
    const own = readFileSync(OWN_STATEMENTS, 'utf8').trim().split('\nGO\n');
    expect(
      await checkSyntax('tsql', [...Object.values(generated).flat(), ...own], {
        name: 'sqlserver',
        gaps,
        mistakes,
      }),
    ).toEqual([]);
  },
);
