import { setTimeout as sleep } from 'node:timers/promises';
import type { Codec } from '@benchyard/contracts';
import type { EventLog } from './event-log.js';
import type { Snapshot, Snapshots } from './snapshots.js';

/** Its functions are pure. */
export interface Decider<State, Command, Event> {
  initial: State;
  /** Returns no events when there is nothing to do, and throws a `Refusal` when the state forbids it. */
  decide(state: State, command: Command, nowMs: number): Event[];
  evolve(state: State, event: Event): State;
  /** In place of a commit that was appended and cannot be read. Later events may speak of what it made. */
  afterGap?(state: State): State;
}

export class Refusal extends Error {}

export function refuseUnless(condition: unknown, reason: string): asserts condition {
  if (!condition) throw new Refusal(reason);
}

const COMMITS_TO_A_SNAPSHOT = 100;
const MAX_CONFLICTS = 20;
const MAX_BACKOFF_MS = 1000;

/** The shell around a decider: it loads, decides and appends at the expected sequence. */
export class Aggregate<State, Command, Event> {
  #snapshot: Snapshot<State>;
  #unsaved = 0;
  #lastCommand: Promise<unknown> = Promise.resolve();

  constructor(
    readonly log: EventLog,
    readonly subject: string,
    readonly decider: Decider<State, Command, Event>,
    readonly codec: Codec<Event[]>,
    readonly snapshots?: Snapshots<State>,
  ) {
    this.#snapshot = { state: decider.initial, sequence: 0 };
  }

  /** As of the last `refresh` or `execute`. */
  get snapshot(): Snapshot<State> {
    return this.#snapshot;
  }

  #apply(events: Event[], sequence: number, isGap = false): void {
    // Calls may overlap, and each commit counts once.
    if (sequence <= this.#snapshot.sequence) return;
    const state = events.reduce(this.decider.evolve, this.#snapshot.state);
    this.#snapshot = { state: isGap ? (this.decider.afterGap?.(state) ?? state) : state, sequence };
    this.#unsaved++;
  }

  async #save(): Promise<void> {
    if (this.#unsaved < COMMITS_TO_A_SNAPSHOT) return;
    this.#unsaved = 0;
    await this.snapshots?.save(this.#snapshot);
  }

  async refresh(): Promise<void> {
    const saved = this.#snapshot.sequence === 0 ? await this.snapshots?.load() : undefined;
    if (saved && saved.sequence > this.#snapshot.sequence) this.#snapshot = saved;
    const commits = this.log.readEvents(this.subject, this.#snapshot.sequence, this.codec.decode);
    for await (const { events, sequence } of commits)
      this.#apply(events ?? [], sequence, !events && (await this.log.wasAppended(this.subject, sequence)));
    // A process that only reads would otherwise leave the next as much to read.
    await this.#save();
  }

  /** Resolves with whether the command changed anything. Commands take turns, or all but one of a burst would conflict. */
  execute(command: Command): Promise<boolean> {
    const executed = this.#lastCommand.then(() => this.#execute(command));
    this.#lastCommand = executed.catch(() => {});
    return executed;
  }

  async #execute(command: Command): Promise<boolean> {
    for (let conflicts = 0; conflicts < MAX_CONFLICTS; conflicts++) {
      const { state, sequence } = this.#snapshot;
      const events = this.decider.decide(state, command, Date.now());
      if (events.length === 0) return false;
      const appended = await this.log.append(this.subject, this.codec.encode(events), sequence);
      if (appended !== undefined) {
        this.#apply(events, appended);
        await this.#save();
        return true;
      }
      // Another process may be in a burst of its own.
      if (conflicts > 0) await sleep(Math.random() * Math.min(MAX_BACKOFF_MS, 2 ** conflicts));
      await this.refresh();
    }
    throw new Error(`${this.subject} was changed by others ${MAX_CONFLICTS} times in a row.`);
  }
}
