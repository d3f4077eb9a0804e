import { expect, test } from 'vitest';
import { NEW_ORDER, orderOf } from './order';

test("the form's agents become the API's, and an empty form leaves the choice to the job file", () => {
  const agentsOf = (fields) => orderOf({ ...NEW_ORDER, ...fields }).agents;
  expect(agentsOf({ agentNames: ' ' })).toBeUndefined();
  expect(agentsOf({ agentNames: 'a, b', agentLabels: 'zone=a, disk = ssd', agentCount: '1' })).toEqual({
    names: ['a', 'b'],
    labels: { zone: 'a', disk: 'ssd' },
    count: 1,
  });
  expect(() => agentsOf({ agentLabels: 'zone' })).toThrow('NAME=VALUE');
  expect(() => agentsOf({ agentLabels: 'zone=a,zone=b' })).toThrow('two values');
});
