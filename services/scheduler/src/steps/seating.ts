// Which transactions and nodes an iteration's users have. Pure.
import type { NodeShare, OwnUsers, UserGroup } from '@benchyard/contracts';
import { type Cluster, spreadUsers } from '@benchyard/drivers';

/** The parts of `groups`, which follow one another from user 1, that fall in an agent's share. */
export function groupsOf(
  share: { firstUser: number; users: number },
  groups: Omit<UserGroup, 'firstUser'>[],
): UserGroup[] {
  let nextUser = 1;
  return groups.flatMap((group) => {
    const firstUser = Math.max(nextUser, share.firstUser);
    nextUser += group.users;
    const users = Math.min(nextUser, share.firstUser + share.users) - firstUser;
    return users > 0 ? [{ ...group, firstUser, users }] : [];
  });
}

export function ownUsersOf(groups: Omit<UserGroup, 'firstUser'>[]): OwnUsers[] {
  const totals = new Map<string, number>();
  for (const { transaction, sequence, users } of groups)
    for (const name of new Set(sequence?.transactions ?? [transaction]))
      totals.set(name, users + (totals.get(name) ?? 0));
  return [...totals].map(([transaction, users]) => ({ transaction, users }));
}

export function shareNodes(totalUsers: number, { nodes }: Cluster): NodeShare[] {
  const nodeOf = spreadUsers(nodes.map(({ weight }) => weight));
  const shares = nodes.map(({ name }) => ({ name, users: 0 }));
  for (let userId = 1; userId <= totalUsers; userId++) (shares[nodeOf(userId) - 1] as NodeShare).users++;
  return shares;
}
