import { performance } from 'node:perf_hooks';
import type { Work } from './task.js';

const LOOK_MS = 250;
/** A busy process is late by less. */
const PAUSE_MS = 1000;

/** Notices when the process stands still in mid-load, which its timings would blame on the database. */
export class Pauses {
  #totalMs = 0;
  #lookedAtMs = 0;
  #timer: NodeJS.Timeout | undefined;

  watch(): void {
    this.#lookedAtMs = performance.now();
    this.#timer = setInterval(() => this.#look(), LOOK_MS);
  }

  #look(): void {
    const nowMs = performance.now();
    const lateMs = nowMs - this.#lookedAtMs - LOOK_MS;
    if (lateMs >= PAUSE_MS) this.#totalMs += lateMs;
    this.#lookedAtMs = nowMs;
  }

  end(): void {
    if (this.#timer) this.#look();
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  warningsFor(order: Work): string[] {
    if (this.#totalMs === 0 || order.type !== 'load') return [];
    const { agentName, iteration } = order.load;
    return [
      `Agent ${agentName} stood still for ${(this.#totalMs / 1000).toFixed(1)} s in iteration ${iteration}, as when its process is paused or its host is short of CPU or memory. Its users sent nothing meanwhile, and the times of those that were waiting include the pause.`,
    ];
  }
}
