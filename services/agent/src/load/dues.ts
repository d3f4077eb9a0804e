// Transactions that no user chooses: they come due when another has committed, or by the clock. A group's users run
// them before anything else, so they cannot pile up, and latency runs from when they came due.
import { performance } from 'node:perf_hooks';
import type { Executor } from './executor.js';
import type { Group } from './group.js';
import type { Runnable } from './transactions.js';
import type { User } from './users.js';

/** What is owed is tried again after a failure, each time as a transaction of its own. */
const ATTEMPTS = 3;

interface Owed {
  index: number;
  input: unknown;
  dueMs: number;
  /** It has the phase of its cause. The end is waited for, so the warm-up's would count on top. */
  measured: boolean;
  attemptsLeft: number;
}

export class Dues {
  readonly #queue: Owed[] = [];
  /** The last to fall asleep has the longest to wait, so it is woken first. */
  readonly #sleepers: (() => void)[] = [];

  private constructor(
    readonly followers: Map<string, number>,
    readonly executor: Executor,
  ) {}

  /** Undefined when nothing can come due. The clock's transactions go to user 1's group, so that only one has them. */
  static open({ transactions, chosenNames, users: [first] }: Group, executor: Executor): Dues | undefined {
    const followers = new Map<string, number>();
    const timed: number[] = [];
    const follows = (name: string | undefined): boolean =>
      name !== undefined &&
      (chosenNames.includes(name) ||
        transactions.some((own) => own.name === name && own.weight > 0 && follows(own.due?.after)));
    for (const [index, { name, weight, due }] of transactions.entries()) {
      if (weight === 0 || !due) continue;
      if (follows(due.after)) followers.set(name, index);
      else if (due.everyMs && first?.userId === 1) timed.push(index);
    }
    if (followers.size + timed.length === 0) return undefined;
    const dues = new Dues(followers, executor);
    for (const index of timed) dues.#keepTime(index, (first as User).scope.round);
    return dues;
  }

  /** One turn falls on the start of the measured phase. Its input is its number, which goes on in the next iteration. */
  #keepTime(index: number, round: number): void {
    const { window, transactions } = this.executor;
    const everyMs = (transactions[index] as Runnable).due?.everyMs as number;
    const early = Math.floor((window.measureStartMs - window.startMs) / everyMs);
    const turns = early + Math.max(1, Math.ceil(window.measuredMs / everyMs));
    const plan = (turn: number): void => {
      const dueMs = window.measureStartMs + (turn - early) * everyMs;
      const ring = (): void => {
        if (dueMs >= window.endMs) return;
        this.#queue.push({
          index,
          input: round * turns + turn,
          dueMs,
          measured: turn >= early,
          attemptsLeft: 1,
        });
        this.#sleepers.pop()?.();
        plan(turn + 1);
      };
      if (dueMs <= performance.now()) ring();
      else window.at(dueMs, ring);
    };
    plan(0);
  }

  #collect(user: User): void {
    const made = user.sequel?.() ?? [];
    user.sequel = undefined;
    for (const { name, input } of made) {
      const index = this.followers.get(name);
      if (index === undefined) continue;
      this.#queue.push({
        index,
        input,
        dueMs: user.endedAtMs,
        measured: user.measured,
        attemptsLeft: ATTEMPTS,
      });
      // This user takes the first itself.
      if (this.#queue.length > 1) this.#sleepers.pop()?.();
    }
  }

  /** Call it after each of the user's own transactions. Runs all that is due, and resolves with whether it can go on. */
  async serve(user: User, canGoOn = true): Promise<boolean> {
    const { executor } = this;
    const { window } = executor;
    this.#collect(user);
    let goesOn = canGoOn;
    while (goesOn && !executor.givingUp && window.failure === '') {
      if (window.pause) await window.pause;
      const owed = this.#queue.shift();
      if (!owed) return true;
      user.due = owed.input;
      goesOn = await executor.execute(user, owed.index, owed.dueMs, performance.now(), owed.measured);
      if (user.hasFailed && --owed.attemptsLeft > 0) this.#queue.unshift(owed);
      this.#collect(user);
    }
    if (this.#queue.length > 0) this.#sleepers.pop()?.();
    return false;
  }

  /** As the window's, but the user runs what comes due meanwhile. */
  async sleepUntil(user: User, timeMs: number): Promise<boolean> {
    let [isTime, wake] = [false, (): void => {}];
    void this.executor.window.sleepUntil(timeMs).then(() => {
      isTime = true;
      const place = this.#sleepers.indexOf(wake);
      if (place >= 0) this.#sleepers.splice(place, 1);
      wake();
    });
    while (await this.serve(user)) {
      if (isTime) return true;
      await new Promise<void>((resolve) => {
        wake = resolve;
        this.#sleepers.push(resolve);
      });
    }
    return false;
  }
}
