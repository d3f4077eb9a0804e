import { nextPosition } from '@benchyard/bfscript';
import type { Drops, UserGroup } from '@benchyard/contracts';
import { WeightedChoice } from '@benchyard/latency';
import type { Runnable } from './transactions.js';
import type { User } from './users.js';

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number, 0);

/** Users of one agent who choose among the same transactions. */
export class Group {
  readonly users: User[];
  /** How many measured transactions each user has. */
  readonly executions: number;
  /** Starts that were planned for the measured phase and never made. */
  dropped = 0;
  readonly meanInterarrivalMs: number;
  readonly #weights: number[];
  readonly #choice: WeightedChoice;
  readonly #sequence: number[] | undefined;

  constructor(
    { firstUser, users, transaction, executions, sequence }: UserGroup,
    everyone: User[],
    readonly transactions: Runnable[],
  ) {
    this.users = everyone.filter(({ userId }) => userId >= firstUser && userId < firstUser + users);
    this.executions = executions || Infinity;
    this.#sequence = sequence?.transactions.map((wanted) =>
      transactions.findIndex(({ name }) => name === wanted),
    );
    for (const user of this.users) user.stream = sequence?.stream;
    const only = sequence?.transactions ?? (transaction === '' ? undefined : [transaction]);
    this.#weights = transactions.map(({ name, weight, due }) =>
      due ? 0 : only ? Number(only.includes(name)) : weight,
    );
    this.#choice = new WeightedChoice(this.#weights);
    const weighted = transactions.map(
      ({ meanInterarrivalMs }, index) => meanInterarrivalMs * (this.#weights[index] as number),
    );
    this.meanInterarrivalMs = sum(weighted) / sum(this.#weights);
  }

  async prepare(): Promise<void> {
    for (const [index, { prepare }] of this.transactions.entries())
      if (this.#weights[index]) await prepare?.((this.users[0] as User).connection);
  }

  get chosenNames(): string[] {
    return this.transactions.filter((_, index) => this.#weights[index]).map(({ name }) => name);
  }

  choose(user: User): number {
    const sequence = this.#sequence;
    return sequence
      ? (sequence[nextPosition(user, this) % sequence.length] as number)
      : this.#choice.pick(user.choices);
  }

  /** A dropped start never chose its transaction, so they are shared out by weight. */
  get drops(): Drops[] {
    const total = sum(this.#weights);
    let [weightSoFar, droppedSoFar] = [0, 0];
    return this.transactions.flatMap(({ name }, index) => {
      weightSoFar += this.#weights[index] as number;
      const count = Math.round(this.dropped * (weightSoFar / total)) - droppedSoFar;
      droppedSoFar += count;
      return count > 0 ? [{ transaction: name, count }] : [];
    });
  }
}
