// The latest state of an aggregate whose log never ends, so that a start need not read all of it. It is a cache.
import { deserialize, serialize } from 'node:v8';
import { gunzipSync, gzipSync } from 'node:zlib';
import { subjects } from '@benchyard/contracts';
import type { Bus } from './bus.js';
import { STREAMS } from './streams.js';

export interface Snapshot<State> {
  state: State;
  /** The log's sequence of the last commit, or 0 when there is none. */
  sequence: number;
}

export class Snapshots<State> {
  readonly #subject: string;

  /** The state must survive `structuredClone`. Raise `version` when its shape changes, and older snapshots are passed over. */
  constructor(
    readonly bus: Bus,
    name: string,
    version: number,
  ) {
    this.#subject = subjects.snapshot(`${name}-${version}`);
  }

  async load(): Promise<Snapshot<State> | undefined> {
    const stored = await this.bus.last(STREAMS.snapshots, this.#subject);
    try {
      return stored ? deserialize(gunzipSync(stored.data)) : undefined;
    } catch {
      // It is damaged, or a newer Node wrote it. The log has it all.
      return undefined;
    }
  }

  async save(snapshot: Snapshot<State>): Promise<void> {
    await this.bus.jetstream
      .publish(this.#subject, gzipSync(serialize(snapshot), { level: 1 }))
      .catch((err) => this.bus.logger.warn({ err, subject: this.#subject }, 'A snapshot was not stored'));
  }
}
