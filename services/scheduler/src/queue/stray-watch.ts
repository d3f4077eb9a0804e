import type { QueueEntry, Stray } from '@benchyard/contracts';
import type { Scheduler } from '../scheduler.js';
import { atLarge } from './strays.js';

/** Each names every node of the target, so it may take a kilobyte of a message's megabyte. */
const STRAYS_IN_A_COMMIT = 500;

/** Enters lost agents in the queue, and takes each out once it has shown that it has stopped. */
export class StrayWatch {
  constructor(readonly scheduler: Pick<Scheduler, 'queue' | 'fleet'>) {}

  get all(): Stray[] {
    return atLarge(this.scheduler.queue.state.strays, Date.now());
  }

  /** `epoch` is that with which they can be dismissed. */
  async add(
    { jobId, targets }: QueueEntry,
    epoch: number,
    agents: Pick<Stray, 'agentId' | 'name' | 'untilMs'>[],
  ): Promise<void> {
    const sinceMs = Date.now();
    const strays = atLarge(
      agents.map(({ agentId, name, untilMs }) => ({
        agentId,
        name,
        untilMs: Math.ceil(untilMs),
        jobId,
        targets,
        epoch,
        sinceMs,
      })),
      sinceMs,
    );
    for (let first = 0; first < strays.length; first += STRAYS_IN_A_COMMIT) {
      const some = strays.slice(first, first + STRAYS_IN_A_COMMIT);
      await this.scheduler.queue.execute({ type: 'addStrays', jobId, strays: some });
    }
  }

  async attend(): Promise<void> {
    const { queue, fleet } = this.scheduler;
    const strays = this.all;
    // The scheduler that lost them may have ended since.
    for (const { agentId, jobId, epoch } of strays) fleet.dismissals.remember(agentId, jobId, epoch);
    const stopped = strays.filter(({ agentId, jobId, sinceMs }) => fleet.hasLetGo(agentId, jobId, sinceMs));
    for (const jobId of new Set(stopped.map((stray) => stray.jobId))) {
      const agentIds = stopped.flatMap((stray) => (stray.jobId === jobId ? stray.agentId : []));
      await queue.execute({ type: 'clearStrays', jobId, agentIds });
    }
  }
}
