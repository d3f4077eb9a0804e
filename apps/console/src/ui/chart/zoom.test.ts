import { expect, test } from 'vitest';
import { stretchOf, WHOLE, zoomOn } from './zoom';

const axis = (min, max) => ({ label: 'Seconds', min, max });

test('a zoom stays on its seconds while the axis grows and moves on', () => {
  const stretch = stretchOf([25, 50], axis(0, 40));
  expect(zoomOn(stretch, axis(0, 100))).toEqual([10, 20]);
  expect(zoomOn(stretch, axis(15, 115))).toEqual([0, 5]);
  expect(zoomOn(stretch, axis(30, 130))).toEqual(WHOLE);
  expect(zoomOn(stretchOf(WHOLE, axis(0, 40)), axis(0, 100))).toEqual(WHOLE);
});
