import fc from 'fast-check';
import { expect, test } from 'vitest';
import { dataOf, toTabbed } from './data';

const chartOf = (lists, x = { label: 'Users' }) => ({
  title: '',
  x,
  y: { label: 'tps' },
  series: lists.map((points, place) => ({ name: `s${place}`, style: 'line', points })),
});

test("a chart's table has each point once, in its series' column and by rising x", () => {
  const point = fc.tuple(fc.nat(5), fc.option(fc.nat(3)));
  fc.assert(
    fc.property(fc.array(fc.array(point), { maxLength: 4 }), (lists) => {
      const { rows } = dataOf(chartOf(lists));
      const known = (points) => points.filter(([, y]) => y !== null);
      expect(lists.map((_, place) => known(rows.map((row) => [row[0], row[place + 1]])))).toEqual(
        lists.map((points) => known(points).toSorted(([a], [b]) => a - b)),
      );
    }),
    { seed: 1 },
  );
});

test('copied names stay text in a spreadsheet, and figures stay unrounded', () => {
  const chart = chartOf(
    [
      [
        [0, -0.123456789],
        [1, null],
        [2, 0],
      ],
    ],
    { label: 'Query', categories: ['=1+1', 'a\tb\nc', '"d'] },
  );
  expect(toTabbed(dataOf(chart))).toBe(`Query\ts0 (tps)\n'=1+1\t-0.123456789\na b c\t\n'"d\t0\n`);
});
