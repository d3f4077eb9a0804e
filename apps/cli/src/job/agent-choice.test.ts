import { expect, test, vi } from 'vitest';
import { localAgentCount } from './agent-choice.js';

const jobWith = (agents) => ({ agents, steps: [] });

test.each([
  [undefined, {}, 1],
  [3, {}, 3],
  [3, { agentCount: 2 }, 2],
  [3, { agents: 5 }, 5],
  [undefined, { natsUrl: 'nats://bus' }, 1],
  [3, { natsUrl: 'nats://bus' }, 0],
  [3, { url: 'http://platform' }, 0],
  [['load-1'], {}, 0],
  [undefined, { agentLabel: { zone: 'a' } }, 0],
])('a file with the agents %j and the flags %j starts %i local ones', (agents, flags, expected) => {
  expect(localAgentCount(jobWith(agents), flags)).toBe(expected);
});

test("--agents overrides the file's names with a warning, and does not go with a flag's", () => {
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  const count = localAgentCount(jobWith(['load-1']), { agents: 2 });
  const told = write.mock.calls.join();
  write.mockRestore();
  expect([count, told]).toEqual([2, expect.stringContaining('not on those that its file chooses')]);
  expect(() => localAgentCount(jobWith(), { agents: 2, agentName: ['a'] })).toThrow('give one kind');
  expect(() => localAgentCount(jobWith(300), {})).toThrow('starts at most 256');
});
