import { type EventLog, HttpError, Refusal, type Rights } from '@benchyard/bus';
import type {
  Firing,
  JobAsFile,
  ScheduleChanges,
  ScheduleSubmission,
  ScheduleView,
} from '@benchyard/contracts';
import { asFile } from '../jobs/as-file.js';
import { findId, needsKey, type Receipt } from '../jobs/jobs.js';
import { hasSecrets, type Identity, idFrom, orderOf, requireSameRequest } from '../jobs/order-of.js';
import { attendTo } from '../rounds.js';
import type { Scheduler } from '../scheduler.js';
import { openSchedules, type SchedulesAggregate } from './aggregate.js';
import { checkRecurrence, latestTime, nextTime } from './cron.js';
import type { ScheduleState } from './decider.js';

const iso = (ms: number): string => new Date(ms).toISOString();

/** Jobs that are submitted again at each time of a cron expression. */
export class Schedules {
  readonly #aggregate: SchedulesAggregate;
  /** Finding a time in a zone is too slow to do for every schedule in every round. */
  readonly #nextTimesMs = new WeakMap<ScheduleState, number>();

  constructor(
    readonly scheduler: Scheduler,
    log: EventLog,
  ) {
    this.#aggregate = openSchedules(log);
  }

  async all(): Promise<ScheduleState[]> {
    await this.#aggregate.refresh();
    return this.#aggregate.snapshot.state;
  }

  /** Infinity for never. */
  #nextTimeOf(schedule: ScheduleState): number {
    if (!this.#nextTimesMs.has(schedule))
      this.#nextTimesMs.set(schedule, (!schedule.paused && nextTime(schedule, schedule.sinceMs)) || Infinity);
    return this.#nextTimesMs.get(schedule) as number;
  }

  toView(schedule: ScheduleState): ScheduleView {
    const { id, name, target, cron, timeZone, paused, comment, addedAtMs, last } = schedule;
    const nextMs = this.#nextTimeOf(schedule);
    return {
      ...{ id, name, target, cron, timeZone, paused },
      comment: comment || null,
      addedAt: iso(addedAtMs),
      nextAt: nextMs === Infinity ? null : iso(latestTime(schedule, nextMs - 1, Date.now()) ?? nextMs),
      last: last ? { at: iso(last.dueAtMs), jobId: last.jobId || null, skipped: last.skipped || null } : null,
    };
  }

  async find(reference: string): Promise<ScheduleState> {
    const all = await this.all();
    const id = findId(
      'schedule',
      reference,
      all.map((schedule) => schedule.id),
    );
    const found = all.find((schedule) => schedule.id === id);
    if (found) return found;
    throw new HttpError(404, `There is no schedule "${reference}".`);
  }

  async add(request: ScheduleSubmission, rights: Rights, identity: Identity): Promise<Receipt> {
    const { orders } = this.scheduler;
    const { id, requestDigest } = identity;
    const { cron, timeZone = 'UTC', comment = '' } = request;
    let isNew = false;
    if (!(await this.all()).some((schedule) => schedule.id === id)) {
      checkRecurrence({ cron, timeZone }, Date.now());
      const order = await orderOf(request, this.scheduler, rights);
      if (hasSecrets(order) && !orders.canKeepSecrets) throw needsKey();
      const { name, target } = order.submitted;
      const orderId = await orders.put(order);
      isNew = await this.#aggregate
        .execute({
          type: 'add',
          id,
          schedule: { orderId, name, target, cron, timeZone, comment, requestDigest },
        })
        .finally(() => this.scheduler.releaseOrder(orderId));
    }
    requireSameRequest(await this.find(id), identity);
    return { id, isNew };
  }

  async change(reference: string, changes: ScheduleChanges): Promise<ScheduleState> {
    const { id } = await this.find(reference);
    await this.#aggregate.execute({ type: 'change', id, ...changes });
    return this.find(id);
  }

  /** The jobs that it has submitted stay. */
  async remove(reference: string): Promise<ScheduleState> {
    const removed = await this.find(reference);
    await this.#aggregate.execute({ type: 'remove', id: removed.id });
    await this.scheduler.releaseOrder(removed.orderId);
    return removed;
  }

  async file(reference: string): Promise<JobAsFile> {
    const order = await this.scheduler.orders.get((await this.find(reference)).orderId);
    return asFile(order.submitted, order);
  }

  /** The job's id follows from the schedule and the time, so a crash or a second scheduler cannot make two. */
  async #submit({ id: scheduleId, orderId, comment }: ScheduleState, dueAtMs: number): Promise<Firing> {
    const { queue, jobs, orders } = this.scheduler;
    const jobId = idFrom(scheduleId, dueAtMs);
    const unfinished = (await queue.current()).open.find(
      (entry) => entry.scheduleId === scheduleId && entry.jobId !== jobId,
    );
    if (unfinished) return { dueAtMs, jobId: '', skipped: `Its job ${unfinished.jobId} had not ended.` };
    try {
      await jobs.enter(jobId, await orders.get(orderId), { scheduleId, orderId, dueAtMs, comment });
      return { dueAtMs, jobId, skipped: '' };
    } catch (error) {
      if (error instanceof Refusal) return { dueAtMs, jobId: '', skipped: error.message };
      throw error;
    }
  }

  /** Of several times that were missed, only the last fires. */
  async fireDue(): Promise<void> {
    await attendTo(await this.all(), async (schedule) => {
      const nextMs = this.#nextTimeOf(schedule);
      if (nextMs > Date.now()) return;
      const firing = await this.#submit(schedule, latestTime(schedule, nextMs - 1, Date.now()) ?? nextMs);
      await this.#aggregate.execute({ type: 'fire', id: schedule.id, firing });
    });
  }

  /** Of any schedule. */
  get nextTimeMs(): number {
    return Math.min(...this.#aggregate.snapshot.state.map((schedule) => this.#nextTimeOf(schedule)));
  }
}
