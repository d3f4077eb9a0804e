import { expect, test } from 'vitest';
import { attendTo } from './rounds.js';

test('an item that fails holds up no other, and is told of', async () => {
  const done = [];
  const work = async (item) => (item === 'bad' ? Promise.reject(new Error(item)) : done.push(item));
  await expect(attendTo(['a', 'bad', 'b'], work)).rejects.toThrow('bad');
  expect(done).toEqual(['a', 'b']);
});
