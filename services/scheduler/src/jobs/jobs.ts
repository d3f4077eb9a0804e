import { type EventLog, HttpError, Refusal, type Rights, refuseUnless, SHORTEST_KEY } from '@benchyard/bus';
import type {
  JobAsFile,
  JobChanges,
  JobPhase,
  JobSubmission,
  JobSubmitted,
  QueueEntry,
} from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import { requireRoom } from '../queue/decider.js';
import { isQueued, isRunning } from '../queue/turns.js';
import type { Scheduler } from '../scheduler.js';
import { asFile } from './as-file.js';
import { hasEnded, type JobAggregate, openJob } from './job.js';
import { hasSecrets, type Identity, orderOf, requireSameRequest } from './order-of.js';
import type { Order } from './orders.js';

/** "2" may be meant as the second of a list. */
export const LEAST_PREFIX = 4;
/** Two pages of a list, so that asking for one again reads only what is new. */
const MAX_REMEMBERED = 200;
/** The caller's clock may be a little ahead, and "now" takes a moment to arrive. */
const PAST_TOLERANCE_MS = 60_000;

export const needsKey = (): Refusal =>
  new Refusal(
    `To keep a job's secrets until they are needed, the scheduler needs BENCHYARD_SECRET_KEY, of ${SHORTEST_KEY} or more random characters. Set it, or use password_env or password_file.`,
  );

/** What a caller gets for a submission. */
export interface Receipt {
  id: string;
  /** False when an earlier request with the same idempotency key made it. */
  isNew: boolean;
}

export function findId(kind: string, reference: string, ids: string[]): string {
  const found = reference.length < LEAST_PREFIX ? [] : ids.filter((id) => id.startsWith(reference));
  if (found.length > 1)
    throw new InputError(`Several ${kind}s start with "${reference}": give more of the id.`);
  return found[0] ?? reference;
}

/** What callers can do with jobs. The dispatcher runs them. */
export class Jobs {
  readonly #remembered = new Map<string, JobAggregate>();

  constructor(
    readonly scheduler: Scheduler,
    readonly log: EventLog,
  ) {}

  /** Up to date, and empty if there is no such job. */
  async open(jobId: string): Promise<JobAggregate> {
    const job = this.#remembered.get(jobId) ?? openJob(this.log, jobId);
    this.#remembered.delete(jobId);
    this.#remembered.set(jobId, job);
    if (this.#remembered.size > MAX_REMEMBERED)
      this.#remembered.delete(this.#remembered.keys().next().value as string);
    await job.refresh();
    return job;
  }

  /** Running, queued and scheduled ones in the order in which they end or start, then ended ones, newest first. */
  async ids(phase?: JobPhase): Promise<string[]> {
    const { open, ended } = await this.scheduler.queue.current();
    const phases = {
      running: open.filter(isRunning),
      queued: open.filter(isQueued),
      scheduled: open.filter(({ dueAtMs }) => dueAtMs > 0).sort((a, b) => a.dueAtMs - b.dueAtMs),
      ended,
    };
    return (phase ? phases[phase] : Object.values(phases).flat()).map(({ jobId }) => jobId);
  }

  /** By its id, or the start of a listed job's. */
  async find(reference: string): Promise<[id: string, job: JobAggregate]> {
    const id = findId('job', reference, await this.ids());
    const job = await this.open(id);
    if (!job.snapshot.state.submitted)
      throw new HttpError(
        404,
        `There is no job "${reference}". Give an id, or its first ${LEAST_PREFIX} or more characters.`,
      );
    return [id, job];
  }

  /** Safe to repeat, so a crash between its two appends is mended by the next try. */
  async enter(jobId: string, order: Order, own: Partial<JobSubmitted>): Promise<boolean> {
    const { queue, dispatcher } = this.scheduler;
    const job = await this.open(jobId);
    if (!job.snapshot.state.submitted) requireRoom(await queue.current());
    const isNew = await job.execute({ type: 'submit', job: { ...order.submitted, ...own } });
    const { submitted, status } = job.snapshot.state;
    const { orderId, scheduleId, whenIdle, sharesTarget, sharesAgents, dueAtMs, alerts } =
      submitted as JobSubmitted;
    if (status !== 'scheduled' && status !== 'queued') return isNew;
    const entry: QueueEntry = {
      ...order.needs,
      ...{ jobId, orderId, scheduleId, whenIdle, sharesTarget, sharesAgents, dueAtMs },
      hasAlerts: alerts.length > 0,
      keeperId: orderId ? '' : this.scheduler.id,
      agentIds: [],
    };
    await (orderId ? queue.execute({ type: 'enter', entry }) : dispatcher.hold(entry, order));
    return isNew;
  }

  /** True when the request has been carried out before. */
  async #isRepeated(identity: Identity): Promise<boolean> {
    if (!identity.requestDigest) return false;
    const { submitted, status } = (await this.open(identity.id)).snapshot.state;
    if (!submitted) return false;
    requireSameRequest(submitted, identity);
    return hasEnded(status) || (await this.ids()).includes(identity.id);
  }

  async #submitOrder(order: Order, identity: Identity, own: Partial<JobSubmitted>): Promise<Receipt> {
    const { id, requestDigest } = identity;
    const job = await this.open(id);
    try {
      const isNew = await this.enter(id, order, { ...own, requestDigest });
      requireSameRequest((await this.open(id)).snapshot.state.submitted as JobSubmitted, identity);
      return { id, isNew };
    } finally {
      // Another request may have been first, with an order of its own. One that failed half way needs its order when it is repeated.
      if (!requestDigest || job.snapshot.state.submitted?.orderId !== own.orderId)
        await this.scheduler.releaseOrder(own.orderId ?? '');
    }
  }

  async submit(request: JobSubmission, rights: Rights, identity: Identity): Promise<Receipt> {
    if (await this.#isRepeated(identity)) return { id: identity.id, isNew: false };
    const { orders } = this.scheduler;
    const dueAtMs = request.at === undefined ? 0 : Date.parse(request.at);
    if (request.at !== undefined && !(dueAtMs > Date.now() - PAST_TOLERANCE_MS))
      throw new InputError(
        `The time ${request.at} has passed. Give a later one, or none to run the job now.`,
      );
    const order = await orderOf(request, this.scheduler, rights);
    const mustBeKept = dueAtMs > 0 || order.alerts.length > 0;
    if (request.attached && mustBeKept) throw new InputError('An attached job takes no time and no alerts.');
    const isKept = !request.attached && (orders.canKeepSecrets || !hasSecrets(order));
    if (mustBeKept && !isKept) throw needsKey();
    return this.#submitOrder(order, identity, { dueAtMs, orderId: isKept ? await orders.put(order) : '' });
  }

  async rerun(reference: string, rights: Rights, identity: Identity): Promise<Receipt> {
    if (await this.#isRepeated(identity)) return { id: identity.id, isNew: false };
    const { orders } = this.scheduler;
    const [rerunOf, job] = await this.find(reference);
    const { orderId, omitted, document } = job.snapshot.state.submitted as JobSubmitted;
    if (orderId) {
      const order = await orders.get(orderId);
      // Its profile or its workload may have gone, and the caller may have fewer rights than the first.
      await orderOf(order.source, this.scheduler, rights);
      return this.#submitOrder(order, identity, { rerunOf, orderId });
    }
    refuseUnless(
      omitted.length === 0,
      'The secrets and files of this job were not kept. Save it as a file, and submit that with them.',
    );
    const request = { job: JSON.parse(document) };
    const order = await orderOf(request, this.scheduler, rights);
    return this.#submitOrder(order, identity, { rerunOf, orderId: await orders.put(order) });
  }

  /** Any scheduler can ask. The one that runs the job hears of it through the log. */
  async stop(reference: string): Promise<string> {
    const [id, job] = await this.find(reference);
    await job.execute({ type: 'requestStop' });
    if (!job.snapshot.state.startedAtMs) await this.scheduler.leaveQueue(id);
    return id;
  }

  async change(reference: string, { comment, position }: JobChanges): Promise<string> {
    const [jobId, job] = await this.find(reference);
    if (position !== undefined) await this.scheduler.queue.execute({ type: 'move', jobId, position });
    if (comment !== undefined) await job.execute({ type: 'comment', text: comment });
    return jobId;
  }

  /** Its runs stay. */
  async remove(reference: string): Promise<string> {
    const [jobId, job] = await this.find(reference);
    await job.execute({ type: 'remove' });
    await this.scheduler.forget(jobId, job.snapshot.state.submitted?.orderId ?? '');
    return jobId;
  }

  async file(reference: string): Promise<JobAsFile> {
    const submitted = (await this.find(reference))[1].snapshot.state.submitted as JobSubmitted;
    const order = submitted.orderId
      ? await this.scheduler.orders
          .get(submitted.orderId)
          .catch((error) => (error instanceof Refusal ? undefined : Promise.reject(error)))
      : undefined;
    return asFile(submitted, order);
  }
}
