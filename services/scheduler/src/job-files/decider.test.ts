import { MAX_JOB_FILE_VERSIONS, MAX_JOB_FILES } from '@benchyard/contracts';
import { expect, test } from 'vitest';
import { jobFilesDecider } from './decider.js';

const { initial, decide, evolve } = jobFilesDecider;
const given = (...commands) =>
  commands.reduce((state, command, atMs) => decide(state, command, atMs).reduce(evolve, state), initial);
const save = (sha256, baseVersion, name = 'a', workloads = {}) => ({
  type: 'save',
  file: { name, note: '', texts: [{ name: '', sha256 }], workloads },
  baseVersion,
});
const remove = { type: 'remove', name: 'a' };

test('only a change makes a version', () => {
  const state = given(
    save('x', 0),
    save('x', 0),
    save('y', 1),
    save('y', 2),
    save('y', 2, 'a', { w: '1' }),
    save('x', 3),
  );
  expect(state.get('a').map(({ savedAtMs }) => savedAtMs)).toEqual([0, 2, 4, 5]);
});

test("a save never covers another's unseen", () => {
  expect(() => given(save('x', 0), save('y', 0))).toThrow('already');
  expect(() => given(save('x', 0), save('y', 1), save('z', 1))).toThrow('is at version 2');
  expect(() => given(save('x', 0), remove, save('y', 1))).toThrow('has been removed');
  expect(given(save('x', 0), remove, remove, save('y', 0)).get('a')).toHaveLength(1);
});

test('files and versions have limits', () => {
  const versions = given(...Array.from({ length: MAX_JOB_FILE_VERSIONS }, (_, index) => save(index, index)));
  expect(() => decide(versions, save('x', MAX_JOB_FILE_VERSIONS), 0)).toThrow('limit of 1,000 versions');
  const files = new Map(
    Array.from({ length: MAX_JOB_FILES }, (_, index) => [`f${index}`, given(save('x', 0)).get('a')]),
  );
  expect(() => decide(files, save('x', 0), 0)).toThrow('1,000 job files');
  expect(decide(files, save('y', 1, 'f1'), 0)).toHaveLength(1);
});
