import { setTimeout as sleep } from 'node:timers/promises';
import type { VirtualUser } from '@benchyard/benchmarks';
import { createContext } from '@benchyard/bfscript';
import type { LoadTask } from '@benchyard/contracts';
import { driverFor, type Target } from '@benchyard/drivers';
import { Random } from '@benchyard/latency';
import type { Task } from '../task.js';
import type { Executor } from './executor.js';

export interface User extends VirtualUser {
  /** Picks transactions. It is apart from `random`, so that a weight does not change the values drawn. */
  readonly choices: Random;
}

/** More logins at once only fill the server's listen queue. */
const LOGINS_AT_ONCE = 16;
const CANCEL_PATIENCE_MS = 1500;
const CHOICE_STREAM = 1;

export async function closeUsers(users: User[]): Promise<void> {
  await Promise.all(users.map(({ connection }) => connection.close()));
}

/** One connection for each user, or none at all. */
export async function connectUsers(task: Task, load: LoadTask, target: Target): Promise<User[]> {
  const driver = driverFor(target.scheme);
  const users: User[] = [];
  let next = 0;
  let failed = false;
  const connectNext = async (): Promise<void> => {
    const userId = load.firstUser + next++;
    const connection = await driver.connect(target);
    if (failed) return connection.close();
    users.push({
      ...createContext(load.seed, userId, load.round),
      connection,
      choices: new Random(load.seed, userId, load.round, CHOICE_STREAM),
    });
    task.progress.done++;
  };
  const connectAll = async (): Promise<void> => {
    // The first goes alone, so that a wrong password is one failed login and locks no account.
    await connectNext();
    const lane = async (): Promise<void> => {
      while (next < load.users && !failed) await connectNext();
    };
    await Promise.all(Array.from({ length: LOGINS_AT_ONCE }, lane));
  };
  task.progress.total = load.users;
  try {
    await task.unlessStopped(connectAll());
    return users.sort((a, b) => a.userId - b.userId);
  } catch (error) {
    failed = true;
    await closeUsers(users);
    throw error;
  }
}

/** Cancels what is still in flight, so that the server stops working on it, then drops the connections. */
export function giveUp(users: User[], executor: Executor): void {
  executor.givingUp = true;
  for (const { connection } of users) void connection.cancel();
  void sleep(CANCEL_PATIENCE_MS, undefined, { ref: false }).then(() => {
    for (const { connection } of users) connection.destroy();
  });
}
