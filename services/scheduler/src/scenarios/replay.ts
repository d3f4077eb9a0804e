import { type LoadStep, loadsOf, replayGroups } from '@benchyard/jobfile';
import { inTurn, type Scenario } from './scenario.js';

export function replay(entry: LoadStep): Scenario {
  return inTurn(
    loadsOf('replay', entry).map(({ users, rate }) => {
      const groups = replayGroups(entry, users);
      return { users: groups.reduce((sum, group) => sum + group.users, 0), rate, groups };
    }),
  );
}
