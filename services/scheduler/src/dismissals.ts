import type { Bus } from '@benchyard/bus';
import { codecs, type Heartbeat, subjects } from '@benchyard/contracts';

const MAX_JOBS = 1000;

/** Tells agents that a job is over for them, and again whenever a heartbeat shows that one has not heard. */
export class Dismissals {
  readonly #byJob = new Map<string, { epoch: number; agentIds: Set<string> }>();

  constructor(readonly bus: Bus) {}

  remember(agentId: string, jobId: string, epoch: number): void {
    const { agentIds = new Set<string>(), epoch: before = 0 } = this.#byJob.get(jobId) ?? {};
    this.#byJob.set(jobId, { epoch: Math.max(epoch, before), agentIds: agentIds.add(agentId) });
    if (this.#byJob.size > MAX_JOBS) this.#byJob.delete(this.#byJob.keys().next().value as string);
  }

  send(agentId: string, jobId: string, epoch: number, heardUptimeMs: number): void {
    this.remember(agentId, jobId, epoch);
    const envelope = { jobId, taskId: '', epoch, heardUptimeMs, aloneMs: 0 };
    const order = codecs.order.encode({ ...envelope, type: 'dismiss', dismiss: {} });
    if (!this.bus.nats.isClosed()) this.bus.nats.publish(subjects.orders(agentId), order);
  }

  hear({ agentId, jobs, uptimeMs }: Heartbeat): void {
    for (const { jobId } of jobs) {
      const dismissed = this.#byJob.get(jobId);
      if (dismissed?.agentIds.has(agentId)) this.send(agentId, jobId, dismissed.epoch, uptimeMs);
    }
  }
}
