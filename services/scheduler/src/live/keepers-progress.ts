import type { Bus } from '@benchyard/bus';
import { codecs, type Progress, subjects } from '@benchyard/contracts';

export const TELL_PROGRESS_MS = 1000;
const STALE_MS = 2.5 * TELL_PROGRESS_MS;

/** What only a job's keeper knows, such as what its rows wait for, as that tells the other schedulers. */
export class KeepersProgress {
  readonly close: () => void;
  readonly #latest = new Map<string, { progress: Progress | undefined; atMs: number }>();

  constructor(bus: Bus) {
    this.close = bus.listen(subjects.progress, codecs.jobProgress, ({ jobId, progress }) => {
      for (const known of this.#latest.keys()) if (!this.of(known)) this.#latest.delete(known);
      this.#latest.set(jobId, { progress, atMs: performance.now() });
    });
  }

  of(jobId: string): Progress | undefined {
    const latest = this.#latest.get(jobId);
    return latest && performance.now() - latest.atMs < STALE_MS ? latest.progress : undefined;
  }
}
