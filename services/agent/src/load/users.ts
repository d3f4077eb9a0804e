import type { Sequel, VirtualUser } from '@benchyard/benchmarks';
import { compileSql, createContext, type SqlTemplate } from '@benchyard/bfscript';
import type { LoadTask } from '@benchyard/contracts';
import type { Connection, Isolation } from '@benchyard/drivers';
import { Random } from '@benchyard/latency';
import { messageOf } from '@benchyard/text';
import type { JobSetting } from '../setting.js';

export interface User extends VirtualUser {
  /** Both change when it reconnects. */
  connection: Connection;
  node: number;
  /** When its connection was last known to work. */
  workedAtMs: number;
  /** These are apart from `random`, so that a weight or a delay does not change the values drawn. */
  readonly choices: Random;
  readonly pauses: Random;

  /** About the transaction that is running, or ran last. */
  transaction: number;
  isRunning: boolean;
  measured: boolean;
  retries: number;
  deadlocks: number;
  endedAtMs: number;
  hasFailed: boolean;
  sequel: Sequel | undefined;
}

export const STREAM = { choices: 1, pauses: 2, arrivals: 3 };

export function createUser(
  { scope }: JobSetting,
  userId: number,
  node: number,
  connection: Connection,
): User {
  const stream = (number: number): Random => new Random(scope.seed, userId, scope.round, number);
  const { random, variables, positions } = createContext(scope, userId, node);
  // A literal that begins with a spread gives each user a hidden class of its own, which slows every access.
  return {
    userId,
    node,
    random,
    scope,
    variables,
    positions,
    connection,
    stream: undefined,
    due: undefined,
    choices: stream(STREAM.choices),
    pauses: stream(STREAM.pauses),
    workedAtMs: 0,
    transaction: 0,
    isRunning: false,
    measured: false,
    retries: 0,
    deadlocks: 0,
    endedAtMs: 0,
    hasFailed: false,
    sequel: undefined,
  };
}

export function compileSetUp(
  { setup, isolation, timeoutMs, replay }: Pick<LoadTask, 'setup' | 'isolation' | 'timeoutMs' | 'replay'>,
  { host }: JobSetting,
): (user: User) => Promise<void> {
  let texts: string[] = [];
  let statements: SqlTemplate['text'][] | undefined;
  return async (user) => {
    // The dialect is certain only once there is a connection.
    if (!statements) {
      const { sessionIsolationSql, readOnlySql, syntax } = user.connection.dialect;
      texts = [
        ...(isolation ? [sessionIsolationSql(isolation as Isolation)] : []),
        ...setup,
        ...(replay?.readOnly && readOnlySql ? [readOnlySql] : []),
      ];
      statements = texts.map((sql) => compileSql(sql, syntax, [], host).text);
    }
    for (const [index, { evaluate }] of statements.entries()) {
      try {
        await user.connection.execute({ sql: evaluate(user), prepared: false, timeoutMs }, []);
      } catch (error) {
        throw new Error(
          `The setup SQL "${texts[index]?.trim().slice(0, 80)}" failed for user ${user.userId}: ${messageOf(error)}`,
          { cause: error },
        );
      }
    }
  };
}
