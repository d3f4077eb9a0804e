import { expect, test } from 'vitest';
import { dialects } from './dialects.js';
import { batchesOf, insertOf } from './insert-sql.js';

const LONG = { varchar: 100_000 };
const NOTES = { name: 'notes', columns: { id: 'int32', body: LONG } };

test.each([
  ['postgres', 'VARCHAR(100000)'],
  ['mysql', 'MEDIUMTEXT'],
  ['sqlserver', 'VARCHAR(MAX)'],
  ['oracle', 'CLOB'],
  ['db2', 'CLOB'],
  ['sybase', 'TEXT'],
])('in %s a long text is a %s, and is bound a row at a time', (name, type) => {
  const dialect = dialects.find((own) => own.name === name);
  expect(dialect.typeName(LONG)).toBe(type);
  const batches = [
    ...batchesOf(
      NOTES,
      [
        [1, 'a'],
        [2, 'b'],
      ],
      dialect,
    ),
  ];
  expect(batches.map((rows) => insertOf(NOTES, rows, dialect))).toEqual([
    { sql: expect.stringMatching(/ VALUES \(1, \?\)$/), values: ['a'] },
    { sql: expect.stringMatching(/ VALUES \(2, \?\)$/), values: ['b'] },
  ]);
});
