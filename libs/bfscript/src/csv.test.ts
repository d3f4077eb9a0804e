import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readTable } from './index.js';

const ROWS = [
  ['1', 'Tea, green', '2,5'],
  ['2', 'a "b"', '3,0'],
];
const BODY = '1;Tea, green;2,5\n2;a "b";3,0\n';

test.each([
  ['commas', '1,"Tea, green","2,5"\n2,"a ""b""","3,0"', 0],
  ['semicolons', BODY, 0],
  ['tabs', BODY.replaceAll(';', '\t'), 0],
  ['spaces and empty rows', `\n${BODY.replaceAll(';', ' ; ')};;\n\n`, 0],
  ["Excel's declaration", `sep=|\n${BODY.replaceAll(';', '|')}`, 0],
  ['a header', `id;name;price\n${BODY}`, 1],
  ['a title and a header', `Price list\n\nid;name;price\n${BODY}`, 2],
  ['a row of units and a total', `id;name;price\n;;EUR\n${BODY}Total;;5,5`, 3],
  ['a padded title', `Price list;;\n${BODY}`, 1],
])('a file with %s has the same rows, and tells what it left out', (_, text, left) => {
  const { table, warnings } = readTable(text);
  expect([table.rows, warnings.length]).toEqual([ROWS, left]);
});

test('nothing is left out on a guess that the data does not bear out, or against the options', () => {
  expect(readTable('name,price\nann,n/a\nbob,1e3\ncy,2').table.rows.map(([name]) => name)).toEqual([
    'ann',
    'bob',
    'cy',
  ]);
  expect(readTable('ann,x\nbob,y').table.rows).toHaveLength(2);
  expect(readTable('ann,\nbob,y\ncy,').table.rows).toHaveLength(3);
  expect(readTable('none\n1\n2', { header: false }).table.rows).toHaveLength(3);
  expect(readTable('Smith, J\nLee\nKim').table.rows).toEqual([['Smith, J'], ['Lee'], ['Kim']]);
  expect(readTable('1,5\n2,5', { delimiter: ';' }).table.rows).toEqual([['1,5'], ['2,5']]);
});

test.each([
  ['a,"x\ny"\nb,y\nc,y,hunter2\nd,y', 'line 4 has 3 cells and most have 2'],
  ['a,x\nb,y\nTotal', 'line 3 has 1 cell'],
  ['a,x\nb,y\nc,"hunter2\nd,y', 'row 3 is never closed'],
  ['\n\n', 'no rows'],
])('%j is refused, without its content', (text, message) => {
  expect(() => readTable(text)).toThrow(message);
  expect(() => readTable(text)).not.toThrow('hunter2');
});

test('any cells survive, with any delimiter', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'a,;"\n\t| é'), maxLength: 5 }).map((text) => `x${text}`);
  const rows = fc
    .integer({ min: 1, max: 4 })
    .chain((width) => fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1 }));
  fc.assert(
    fc.property(rows, fc.constantFrom(',', ';', '\t', '|'), (written, delimiter) => {
      const text = written
        .map((cells) => cells.map((value) => `"${value.replaceAll('"', '""')}"`).join(delimiter))
        .join('\n');
      expect(readTable(text).table.rows).toEqual(written);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
