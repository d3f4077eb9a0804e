import { type Duty, Refusal } from '@benchyard/bus';
import type { JobAggregate } from '../jobs/job.js';
import { toJobListing } from '../jobs/view.js';
import { attendTo } from '../rounds.js';
import type { Scheduler } from '../scheduler.js';
import { isWebhook } from './addresses.js';
import { callWebhook, sendMail } from './channels.js';
import { type Failure, isUnsettled } from './state.js';
import { summarise } from './summary.js';

const MAX_AT_ONCE = 20;

/** Sends the alerts of ended jobs. Each attempt is an event of its job, so a restart goes on where it left off. */
export class Courier {
  readonly #underWay = new Set<Promise<unknown>>();

  constructor(readonly scheduler: Scheduler) {}

  async #deliver(jobId: string, job: JobAggregate, alert: number, duty: Duty): Promise<Failure | undefined> {
    const { orders, clickhouse } = this.scheduler;
    const { state } = job.snapshot;
    const order = await orders
      .get(state.submitted?.orderId ?? '')
      .catch((error) => (error instanceof Refusal ? error : Promise.reject(error)));
    if (order instanceof Refusal) return { message: order.message, isFinal: true };
    const { to = '' } = order.alerts[alert] ?? {};
    const body = await summarise(clickhouse, toJobListing(jobId, state, new Map()), state, duty.publicUrl);
    const id = `${jobId}-${alert + 1}`;
    return isWebhook(to) ? callWebhook(to, body, id) : sendMail(to, body, id, duty);
  }

  /** It waits for no receiver, since the queue waits for it. */
  async sendDue(duty: Duty): Promise<void> {
    const { queue, jobs, bus } = this.scheduler;
    await attendTo(queue.state.alerting, async (jobId) => {
      const job = await jobs.open(jobId);
      const { state } = job.snapshot;
      if (!state.alerts.some((alert) => isUnsettled(alert, state)))
        await queue.execute({ type: 'settleAlerts', jobId });
      for (const alert of state.alerts.keys()) {
        if (this.#underWay.size >= MAX_AT_ONCE) return;
        if (!(await job.execute({ type: 'tryAlert', alert }))) continue;
        const attempt = this.#deliver(jobId, job, alert, duty)
          .then((failure) => job.execute({ type: 'answerAlert', alert, failure }))
          .catch((err) => bus.logger.error({ err, jobId }, 'An alert could not be attended to'))
          .finally(() => this.#underWay.delete(attempt));
        this.#underWay.add(attempt);
      }
    });
  }

  finish(): Promise<unknown> {
    return Promise.all(this.#underWay);
  }
}
