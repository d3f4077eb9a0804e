import type { LostAgent, Stray } from '@benchyard/contracts';
import type { Hand } from './crew.js';
import type { Runner } from './runner.js';
import { aloneUntilMs } from './terms.js';
import { outlast } from './waiting.js';

/** Writes a job's lost agents down before anything is done about them, so that a later scheduler does the same. */
export class Losses {
  #unrecorded: Hand[] = [];
  #isClosed = false;
  /** Resolves once the queue and the job's log have every loss so far. */
  recorded: Promise<void> = Promise.resolve();

  /** `left` aborts when the job is no longer this scheduler's. */
  constructor(
    readonly runner: Runner,
    readonly left: AbortSignal,
  ) {}

  get all(): LostAgent[] {
    return this.runner.aggregate.snapshot.state.lostAgents;
  }

  /** Those that may still be loading the job's target. */
  get strays(): Stray[] {
    const { scheduler, jobId } = this.runner;
    return scheduler.strays.all.filter((stray) => stray.jobId === jobId && stray.targets.length > 0);
  }

  /** Those that are lost together take one commit. */
  add(hand: Hand): Promise<void> {
    if (!this.#isClosed) this.#unrecorded.push(hand);
    this.recorded = this.recorded
      .then(() => this.#record(this.#unrecorded.splice(0)))
      .catch((err) => void this.runner.toEnding(err));
    return this.recorded;
  }

  async #addStrays(agents: Pick<Stray, 'agentId' | 'name' | 'untilMs'>[]): Promise<void> {
    const { scheduler, entry, crew } = this.runner;
    await outlast(() => scheduler.strays.add(entry, crew.terms.epoch, agents), this.left);
  }

  async #record(hands: Hand[]): Promise<void> {
    if (hands.length === 0 || this.left.aborted) return;
    const agents = hands.map(({ agentId, name, loss }) => ({
      agentId,
      name,
      cause: loss?.cause ?? 'silent',
    }));
    await this.#addStrays(
      hands.map(({ agentId, name, loss }) => ({ agentId, name, untilMs: loss?.busyUntilMs ?? 0 })),
    );
    await this.runner.record({ type: 'loseAgents', agents });
  }

  /** For the job's end, after which no loss counts. A scheduler that took it over may end it with an earlier one's tasks still going. */
  async close(): Promise<void> {
    this.#isClosed = true;
    await this.recorded;
    const { crew } = this.runner;
    if (crew.terms.epoch > 1)
      await this.#addStrays(
        crew.handsAtWork.map(({ agentId, name }) => ({
          agentId,
          name,
          untilMs: aloneUntilMs(Date.now(), crew.terms),
        })),
      );
  }
}
