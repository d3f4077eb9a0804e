import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileNameOf, formatLength, formatOffset, inPageWords, pairsOf } from './words';

test("a flag becomes its field's label, and SQL's comments stay", () => {
  expect(inPageWords('--sql needs --statement ID. "benchyard capture top" lists 1--to, --constructor.')).toBe(
    '“New SQL” needs “Statement”. “Top statements” lists 1--to, --constructor.',
  );
});

test('an offset reads back as its millisecond', () => {
  const read = (text) => Math.round(1000 * text.split(':').reduce((sum, part) => 60 * sum + Number(part), 0));
  fc.assert(
    fc.property(
      fc.integer({ min: 0, max: 1e12 }),
      (atUs) => read(formatOffset(atUs)) === Math.floor(atUs / 1000),
    ),
    { seed: 1 },
  );
  expect([0.309, 59.96, 3599.7].map(formatLength)).toEqual(['0.309 s', '1 min 0 s', '1 h 0 min']);
});

test('any name gives a plain file name', () => {
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (name) => /^[\p{L}\p{N}_-]+\.jsonl$/u.test(fileNameOf(name))),
    { seed: 1 },
  );
  expect(fileNameOf('monday é.log')).toBe('monday-é.jsonl');
});

test('pairs are read, and a mistake names its field', () => {
  expect(pairsOf(' sql = TEXT,\ntime=START:dmy, weight=', 'Columns')).toEqual({
    sql: 'TEXT',
    time: 'START:dmy',
    weight: '',
  });
  expect(() => pairsOf('sql', 'Columns')).toThrow('Columns: "sql" needs');
  expect(() => pairsOf('a=1,a=2', 'Columns')).toThrow('twice');
});
