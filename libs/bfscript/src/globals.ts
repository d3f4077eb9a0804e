import { InputError } from '@benchyard/text';
import { toText, type Value } from './values.js';

export interface GlobalWrite {
  name: string;
  /** The value as JSON. A big integer is its digits in quotes. */
  json: string;
  atMs: number;
}

/** All that a job has written must fit in one message. */
const MAX_WRITTEN = 100;
const MAX_LENGTH = 1000;

/** One copy of a job's variables. Copies that have merged the same writes agree, in whatever order they came. */
export class Globals {
  /** Called after a write made on this copy. */
  onWrite: () => void = () => {};
  /** The clock that orders writes. */
  nowMs: () => number = () => Date.now();
  readonly #values: Map<string, Value>;
  readonly #writtenAtMs = new Map<string, number>();

  constructor(initial: Record<string, Value> = {}) {
    this.#values = new Map(Object.entries(initial));
  }

  get(name: string): Value | undefined {
    return this.#values.get(name);
  }

  set(name: string, value: Value): void {
    const lastMs = this.#writtenAtMs.get(name);
    if (lastMs === undefined && this.#writtenAtMs.size >= MAX_WRITTEN)
      throw new InputError(`a job may write at most ${MAX_WRITTEN} global variables.`);
    if (name.length + toText(value).length > MAX_LENGTH)
      throw new InputError(`a global variable holds at most ${MAX_LENGTH} characters, with its name.`);
    this.#values.set(name, value);
    // Later than any write seen here, even one from an agent whose clock is ahead.
    this.#writtenAtMs.set(name, Math.max(this.nowMs(), (lastMs ?? 0) + 1 / 1024));
    this.onWrite();
  }

  #jsonOf(name: string): string {
    const value = this.#values.get(name);
    return JSON.stringify(typeof value === 'bigint' ? String(value) : value);
  }

  get writes(): GlobalWrite[] {
    return [...this.#writtenAtMs].map(([name, atMs]) => ({ name, json: this.#jsonOf(name), atMs }));
  }

  merge(writes: GlobalWrite[]): void {
    for (const { name, json, atMs } of writes) {
      const lastMs = this.#writtenAtMs.get(name) ?? 0;
      if (atMs < lastMs || (atMs === lastMs && json <= this.#jsonOf(name))) continue;
      this.#values.set(name, JSON.parse(json));
      this.#writtenAtMs.set(name, atMs);
    }
  }
}
