import type { ClockOffset } from '@benchyard/contracts';
import type { Correction, Estimate } from './estimate.js';

/**
 * The scheduler's time for one iteration. It is fixed at the start and then follows only the pace of the scheduler's
 * monotonic clock, so neither a wall clock that steps nor another scheduler's clock makes a gap in the time line.
 */
export class Timebase {
  readonly epochOffsetMs: number;
  readonly offset: ClockOffset | undefined;
  /** How much the scheduler's clock has gained on this process's since the start. */
  driftMs = 0;
  #anchor: (Estimate & { driftMs: number }) | undefined;

  constructor({ epochOffsetMs, offset }: Correction, estimate?: Estimate) {
    this.epochOffsetMs = epochOffsetMs;
    this.offset = offset;
    if (estimate) this.follow(estimate);
  }

  follow(estimate: Estimate): void {
    if (this.#anchor?.reading.clockId !== estimate.reading.clockId)
      this.#anchor = { ...estimate, driftMs: this.driftMs };
    const anchor = this.#anchor;
    const measuredMs = anchor.driftMs + estimate.aheadMs - anchor.aheadMs;
    // Anything less may be the noise of measuring.
    if (Math.abs(measuredMs - this.driftMs) > anchor.uncertaintyMs + estimate.uncertaintyMs)
      this.driftMs = measuredMs;
  }
}
