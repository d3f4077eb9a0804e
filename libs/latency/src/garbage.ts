// What a sleeper holds survives every collection of young objects, and is copied. V8 collects when its space is
// full, by which time thousands of sleepers make a pause of 10 ms or more. Collecting sooner makes each pause short.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Fewer cannot make a long pause. */
export const MANY_SLEEPERS = 1000;
/** A collection has a fixed cost of about as many sleepers' objects. */
const WAKES_BETWEEN = 300;
const MIN_GAP_MS = 50;

let gc: ((options?: { type: 'minor' }) => void) | undefined;

export function collectGarbage(which: 'young' | 'all'): void {
  if (!gc) {
    setFlagsFromString('--expose-gc');
    gc = runInNewContext('gc');
    // Cached bytecode is taken only under the flags that it was made with.
    setFlagsFromString('--no-expose-gc');
  }
  if (which === 'young') gc?.({ type: 'minor' });
  else gc?.();
}

export class YoungCollector {
  wakes = 0;
  #collectedAtMs = -Infinity;

  constructor(readonly collect = collectGarbage) {}

  /** A pause would add to the time of an awaited reply, so it is put off for a while when there is one. */
  consider(nowMs: number, sleepers: number, awaited: number): void {
    if (sleepers < MANY_SLEEPERS || this.wakes < (awaited > 0 ? 2 : 1) * WAKES_BETWEEN) return;
    if (nowMs - this.#collectedAtMs < MIN_GAP_MS) return;
    this.wakes = 0;
    this.#collectedAtMs = nowMs;
    this.collect('young');
  }
}
