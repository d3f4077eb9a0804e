import { collectGarbage, MANY_SLEEPERS } from '@benchyard/latency';
import type { Task } from '../task.js';
import type { Connector } from './connector.js';
import type { User } from './users.js';

/** Enough to keep every node's logins busy, without a promise for each of a million users. */
const LANES = 256;

export function firstOfEach<Item>(items: Item[], keyOf: (item: Item) => unknown): Set<Item> {
  return new Set(new Map(items.toReversed().map((item) => [keyOf(item), item])).values());
}

export async function closeUsers(users: User[]): Promise<void> {
  await Promise.all(users.map(({ connection }) => connection.close()));
}

/** One connection for each user, set up and in order, or none at all. */
export async function connectUsers(task: Task, connector: Connector): Promise<User[]> {
  const userIds = connector.load.groups.flatMap(({ firstUser, users }) =>
    Array.from({ length: users }, (_, index) => firstUser + index),
  );
  const users: User[] = [];
  const connectAll = async (ids: number[], lanes: number): Promise<void> => {
    const queue = ids.values();
    const lane = async (): Promise<void> => {
      for (const userId of queue) {
        await connector.connect(userId, (user) => users.push(user));
        task.progress.done++;
      }
    };
    await Promise.all(Array.from({ length: lanes }, lane));
  };
  // A node's first goes alone, so that a wrong password is one failed login and locks no account.
  const firsts = firstOfEach(userIds, connector.setting.nodeOf);
  const others = userIds.filter((id) => !firsts.has(id));
  task.progress.total = userIds.length;
  try {
    await task.unlessStopped(
      connectAll(
        [...firsts].sort((a, b) => a - b),
        1,
      ).then(() => connectAll(others, LANES)),
    );
    // What the logins left would otherwise be collected in mid-load, and make starts late.
    if (users.length >= MANY_SLEEPERS) collectGarbage('all');
    return users.sort((a, b) => a.userId - b.userId);
  } catch (error) {
    connector.end();
    await Promise.all(users.map(({ connection }) => connection.cancel()));
    await closeUsers(users);
    throw error;
  }
}
