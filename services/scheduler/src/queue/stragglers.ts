import { codecs, subjects } from '@benchyard/contracts';
import { hasEnded, openJob } from '../jobs/job.js';
import type { Scheduler } from '../scheduler.js';
import { isRunning } from './turns.js';

/** A round looks at this many, so that a long queue delays no job's start. */
const CHECKS_IN_A_ROUND = 20;

/** Ending a waiting job and taking it off the queue are two appends. This makes the second after a crash. */
export class Stragglers {
  readonly #suspects = new Set<string>();
  #stopListening = (): void => {};

  constructor(readonly scheduler: Scheduler) {}

  start(): void {
    const { bus, queue } = this.scheduler;
    this.#stopListening = bus.listen(subjects.jobEvents('*'), codecs.jobCommit, ({ jobId, events }) => {
      if (events.some(({ type }) => type === 'jobEnded')) this.#suspects.add(jobId);
    });
    for (const { jobId } of queue.state.open) this.#suspects.add(jobId);
  }

  async attend(): Promise<void> {
    const { queue, jobs } = this.scheduler;
    for (const jobId of [...this.#suspects].slice(0, CHECKS_IN_A_ROUND)) {
      if (queue.state.open.some((entry) => entry.jobId === jobId && !isRunning(entry))) {
        const job = openJob(jobs.log, jobId);
        await job.refresh().catch(this.scheduler.passOverNewer);
        const { status, removed, submitted } = job.snapshot.state;
        if (removed) await this.scheduler.forget(jobId, submitted?.orderId ?? '');
        else if (hasEnded(status)) await this.scheduler.leaveQueue(jobId);
      }
      this.#suspects.delete(jobId);
    }
    if (this.#suspects.size > 0) this.scheduler.wake();
  }

  close(): void {
    this.#stopListening();
  }
}
