// Which iterations of a run belong on one curve, and what it runs along.

import type { Axis } from '@benchyard/contracts';
import { count } from '@benchyard/text/words';

/** What an iteration says of itself, in a report or while its job runs. */
interface Load {
  status: string;
  users: number;
  rate: number | null;
  transaction: string | null;
  test: string | null;
}

export interface Curve<Iteration> {
  /** Empty when it is the run's only one. */
  name: string;
  /** In rising order of load. */
  iterations: Iteration[];
}

export interface LoadAxis {
  x: Axis;
  of(iteration: Load): number;
}

const USERS: Axis = { label: 'Users', whole: true };

const varies = (values: unknown[]): boolean => new Set(values).size > 1;

export const isCompleted = ({ status }: Load): boolean => status === 'completed';

export function loadAxisOf(iterations: Load[]): LoadAxis {
  return varies(iterations.map(({ rate }) => rate))
    ? { x: { label: 'Planned starts a second' }, of: ({ rate }) => rate ?? 0 }
    : { x: USERS, of: ({ users }) => users };
}

/** The parts of a standard test do different work, and so lie on no curve. */
export function curvesOf<Iteration extends Load>(
  all: Iteration[],
  axis = loadAxisOf(all),
): Curve<Iteration>[] {
  const iterations = all.filter((iteration) => isCompleted(iteration) && !iteration.test);
  const byUsers = axis.x !== USERS && varies(iterations.map(({ users }) => users));
  const nameOf = ({ transaction, users }: Iteration): string =>
    [transaction, byUsers && count(users, 'user')].filter(Boolean).join(', ');
  return [...new Set(iterations.map(nameOf))].map((name) => ({
    name,
    iterations: iterations.filter((own) => nameOf(own) === name).sort((a, b) => axis.of(a) - axis.of(b)),
  }));
}
