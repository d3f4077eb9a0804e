// Puts an iteration's seconds together from the heartbeats of its agents.
import type { LiveSecond, LoadBeat, Second } from '@benchyard/contracts';
import { mergeSecond } from './seconds.js';

/** How far the others may be ahead before a second is given up. */
const PATIENCE_SECONDS = 10;

interface Teller {
  /** Those that are not yet assembled. */
  seconds: Map<number, Second>;
  latest: number;
  ended: boolean;
}

/** Decoded bytes are a view, which would keep all that was read with them in memory while a second waits. */
function detach(second: Second): Second {
  const { latencyUs } = second;
  return { ...second, latencyUs: latencyUs && { ...latencyUs, buckets: Buffer.from(latencyUs.buckets) } };
}

export class Assembly {
  headlines: string[] = [];
  readonly #tellers = new Map<string, Teller>();
  #next: number;
  /** How many have told of the next second. It is kept up, so that a heartbeat costs the same in any fleet. */
  #heard = 0;
  #furthest = -Infinity;

  constructor(readonly first: LoadBeat) {
    // A scheduler that starts in mid-load has not heard the earlier ones.
    this.#next = Math.max(first.firstSecond, first.seconds[0]?.number ?? -Infinity);
  }

  /** Returns the seconds that the heartbeat completes. */
  hear(agentId: string, { seconds, ended, headlines }: LoadBeat): LiveSecond[] {
    if (headlines.length > 0) this.headlines = headlines;
    const before = this.#tellers.get(agentId);
    const kept = before?.seconds ?? new Map<number, Second>();
    for (const second of seconds)
      if (second.number >= this.#next && !kept.has(second.number)) kept.set(second.number, detach(second));
    const teller = { seconds: kept, latest: seconds.at(-1)?.number ?? -Infinity, ended };
    this.#tellers.set(agentId, teller);
    this.#furthest = Math.max(this.#furthest, teller.latest);
    this.#heard += Number(this.#hasTold(teller)) - Number(before !== undefined && this.#hasTold(before));
    const completed: LiveSecond[] = [];
    while (this.#furthest - this.#next >= (this.#heard === this.first.agents ? 0 : PATIENCE_SECONDS)) {
      completed.push(...this.#take(this.#next++));
      this.#heard = [...this.#tellers.values()].filter((other) => this.#hasTold(other)).length;
    }
    return completed;
  }

  #hasTold({ latest, ended }: Teller): boolean {
    return ended || latest >= this.#next;
  }

  #take(second: number): LiveSecond[] {
    const { runId, iteration, agents, allUsers: users, measureStartMs } = this.first;
    const tellers = [...this.#tellers.values()];
    const parts = tellers.flatMap(({ seconds }) => seconds.get(second) ?? []);
    for (const { seconds } of tellers) seconds.delete(second);
    // A part of a second would read as a lower rate.
    if (parts.length > 0 && parts.every(({ partial }) => partial)) return [];
    const finished = tellers.filter(({ latest, ended }) => ended && latest < second).length;
    const missingAgents = agents - finished - parts.length;
    const phase = second < 0 ? 'warmup' : 'measure';
    const atMs = Math.round(measureStartMs + 1000 * second);
    const figures = missingAgents === 0 ? mergeSecond(this.first, parts) : null;
    return [{ runId, iteration, second, phase, atMs, users, missingAgents, figures }];
  }
}
