import type { GoalResult, IterationReport, UserGroup } from '@benchyard/contracts';
import type { Load } from '@benchyard/jobfile';
import type { ReplayPlan } from '../replay/plan.js';

/** One iteration's load. */
export interface Round extends Load {
  /** Set when one transaction runs alone. */
  transaction?: string;
  /** The part of a standard test that it is. */
  test?: string;
  /** The transaction that the other users repeat while one runs the test's queries. */
  background?: string;
  /** In place of the step's. */
  times?: { warmupMs: number; durationMs: number };
  /** True when it is a finding, and no failure, if every transaction fails. */
  mayOverload?: boolean;
  /** Set when the users do not all do the same. They add up to `users`. */
  groups?: Omit<UserGroup, 'firstUser'>[];
  /** Set when the users are the sessions of a captured workload. */
  replay?: ReplayPlan;
}

/** The course of a load step. Its methods are pure, and `done` holds the iterations so far. */
export interface Scenario {
  /** The most that there can be. */
  iterations: number;
  next(done: IterationReport[]): Round | undefined;
  /** The users of the iteration after this one, which counts from 1, or 0 when that is not known. */
  usersAfter(iteration: number): number;
  conclude?(done: IterationReport[]): GoalResult;
}

export function inTurn(rounds: Round[]): Scenario {
  return {
    iterations: rounds.length,
    next: (done) => rounds[done.length],
    usersAfter: (iteration) => rounds[iteration]?.users ?? 0,
  };
}
