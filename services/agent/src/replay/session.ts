// One captured connection: its statements in order, each at its time, and its transactions whole or not at all.
import { performance } from 'node:perf_hooks';
import { messageOf } from '@benchyard/text';
import type { SharedConnect, SharedEvent, SharedStatement } from '@benchyard/workload';
import { markUnknown } from '../load/error-kinds.js';
import { Sample } from '../load/recorder.js';
import type { User } from '../load/users.js';
import type { Inbox } from './inbox.js';
import type { Player } from './player.js';
import type { Prepared } from './requests.js';
import { SessionSettings } from './session-settings.js';

/** A login is not part of its first statement's time. */
export const CONNECT_LEAD_MS = 100;
/** The commit that it waits for could be waiting for its locks, through a conflict that no text shows. */
const LOCKED_PATIENCE_MS = 250;

export const SKIPS = { unconnected: 'its session had no connection', undone: 'its transaction had failed' };

export class Session {
  user: User | undefined;
  /** The one in flight, or else the last. */
  statement: SharedStatement | undefined;
  /** 0 while none is in flight. */
  sentAtMs = 0;

  readonly #prepared: Prepared = new Map();
  readonly #sample = new Sample();
  readonly #settings = new SessionSettings();
  /** When it last stopped waiting for the server or for its turn. */
  #freeAtMs = 0;
  #hasGivenUp = false;
  /** True once a statement has failed for the loss of the connection. */
  #knowsOfLoss = false;
  /** True from an error that ended a transaction early, to where it ended in the capture. */
  #isUndone = false;

  constructor(
    readonly userId: number,
    readonly dueMs: number,
    readonly login: SharedConnect,
    readonly inbox: Inbox,
  ) {}

  adopt = (user: User): void => {
    user.measured = true;
    this.user = user;
  };

  async #connect(player: Player): Promise<void> {
    const { connector, stage } = player;
    const { user } = this;
    if (user) {
      this.#prepared.clear();
      this.#hasGivenUp =
        !(await connector.reconnect(user, user.endedAtMs, 'The connection was lost.')) ||
        !(await this.#settings.restore(user.connection));
      this.#knowsOfLoss = false;
    } else {
      await connector.connect(this.userId, this.adopt, true).catch((error) => {
        connector.failure = connector.setting.hide(messageOf(error));
        this.#hasGivenUp = true;
      });
    }
    this.#freeAtMs = performance.now();
    if (this.#hasGivenUp && !stage.halted) stage.disconnected++;
  }

  /** Rejects when its BFScript fails. The caller closes the connection. */
  async run(player: Player): Promise<void> {
    const { stage, commits } = player;
    if (!this.user && !stage.halted) await this.#connect(player);
    while (!stage.halted) {
      const line = this.inbox.take();
      if (!line) {
        await this.inbox.filled();
        continue;
      }
      const event: Exclude<SharedEvent, SharedConnect> = JSON.parse(line.json);
      const plannedMs = stage.window.startMs + line.dueMs;
      if (event.kind === 'sql') await this.#play(player, event, plannedMs);
      else await this.#leave(player, plannedMs);
      if (event.commit && !stage.halted) commits.finish(event.commit);
      if (event.kind === 'disconnect') break;
    }
  }

  async #rollBack(): Promise<void> {
    const { connection } = this.user ?? {};
    if (connection?.open && connection.inTransaction)
      await connection.rollback().catch(() => connection.destroy());
  }

  async #leave({ stage }: Player, plannedMs: number): Promise<void> {
    await stage.sleepUntil(plannedMs);
    // Closing would free its locks too, but not before the next in commit order is let go.
    if (!stage.halted) await this.#rollBack();
  }

  async #play(player: Player, event: SharedStatement, plannedMs: number): Promise<void> {
    const { stage, commits, comparison } = player;
    if (plannedMs > performance.now()) await stage.sleepUntil(plannedMs);
    const patienceMs = event.holdsLocks ? LOCKED_PATIENCE_MS : Infinity;
    const turn = event.after && !stage.halted && commits.reach(event.after, patienceMs);
    if (turn) {
      await turn;
      this.#freeAtMs = performance.now();
    }
    const { connection } = this.user ?? {};
    // A transaction that went with its connection has to fail first, or the rest of it would commit.
    const mayReconnect = connection?.open === false && (!connection.inTransaction || this.#knowsOfLoss);
    if (mayReconnect && !this.#hasGivenUp && !this.#isUndone && !stage.halted) await this.#connect(player);
    if (stage.halted) return;
    if (this.user && !this.#hasGivenUp && !this.#isUndone)
      return this.#send(player, this.user, event, plannedMs);
    comparison.skip(this.#isUndone ? SKIPS.undone : SKIPS.unconnected);
    this.#isUndone &&= !event.ends;
  }

  async #send(player: Player, user: User, event: SharedStatement, plannedMs: number): Promise<void> {
    const { connection } = user;
    const { stage } = player;
    const { clock } = stage.window;
    const sample = this.#sample;
    const request = player.requests.make(event, user, this.#prepared);
    let wasInTransaction = connection.inTransaction;
    let failure: unknown;
    this.statement = event;
    sample.startMs = this.sentAtMs = performance.now();
    clock.awaited++;
    try {
      if (event.manualCommit && !wasInTransaction) {
        await connection.begin();
        wasInTransaction = true;
        sample.startMs = this.#freeAtMs = performance.now();
      }
      connection.meter.reset();
      await connection.execute(request.statement, request.values);
    } catch (error) {
      failure = markUnknown(error, user, false);
    }
    user.endedAtMs = sample.endMs = stage.progressAtMs = performance.now();
    sample.plannedMs = player.replay.timed ? plannedMs : sample.startMs;
    player.record(user, event, sample, this.#freeAtMs, failure);
    this.#freeAtMs = sample.endMs;
    if (event.undone) await this.#rollBack();
    this.sentAtMs = 0;
    clock.awaited--;
    clock.poll(sample.endMs);

    this.#knowsOfLoss = !connection.open;
    if (connection.open) user.workedAtMs = sample.endMs;
    if (!failure) this.#settings.note(request);
    // What follows would otherwise commit one statement at a time.
    else if (!event.ends)
      this.#isUndone = !connection.open || (!connection.inTransaction && (wasInTransaction || !event.error));
  }
}
