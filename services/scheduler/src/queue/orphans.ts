import { Bundles, Handouts, HttpError, Refusal, refuseUnless } from '@benchyard/bus';
import type { QueueEntry } from '@benchyard/contracts';
import { formatDuration, InputError, messageOf } from '@benchyard/text';
import { hasEnded, type JobAggregate } from '../jobs/job.js';
import type { Keeping } from '../jobs/keeping.js';
import type { Note } from '../jobs/logbook.js';
import type { Order } from '../jobs/orders.js';
import { attendTo } from '../rounds.js';
import type { Scheduler } from '../scheduler.js';
import { OUTSET, type Outset } from '../steps/course.js';
import { sharesOwnerOf } from '../steps/replay.js';
import { readSubmission } from '../submission.js';
import { aloneUntilMs, termsOf } from '../terms.js';
import { canBeTakenOver } from './decider.js';
import { Keepers } from './keepers.js';
import { isRunning } from './turns.js';

/** For an embedded platform. One that is reconnecting to NATS does not answer either. */
const USUAL_PATIENCE_MS = 10_000;
/** A job that brings its scheduler down must not bring down one after another for ever. */
const MAX_SILENT_KEEPERS = 10;

export const LOG_HAS_GAP = 'A commit of the event log cannot be read, so a step might run twice';

/** Jobs whose scheduler has ended. Those of a deployment are taken over, and an embedded platform's are ended. */
export class Orphans {
  takeovers = 0;
  readonly #keepers: Keepers;
  #startedAtMs = 0;

  constructor(readonly scheduler: Scheduler) {
    this.#keepers = new Keepers(scheduler, scheduler.takeoverMs ?? USUAL_PATIENCE_MS);
  }

  /** An embedded platform's first answer must not show the jobs of the one before as running. */
  async start(): Promise<void> {
    const { queue, isDeployed } = this.scheduler;
    const kept = queue.state.open.filter(({ keeperId, deployed }) => keeperId && !deployed);
    for (const entry of isDeployed ? [] : kept)
      if ((await this.#keepers.ask(entry.keeperId)) === 'gone')
        await this.abandon(entry).catch(this.scheduler.passOverNewer);
    this.#startedAtMs = performance.now();
    this.#keepers.start();
  }

  close(): void {
    this.#keepers.close();
  }

  /** For a job that has ended. Only then are its files of no use to any scheduler. */
  async clearUp(jobId: string, job: JobAggregate): Promise<void> {
    const { vault, queue } = this.scheduler;
    const replays = job.snapshot.state.steps.flatMap(({ kind }, index) =>
      kind === 'replay' ? `step-${index + 1}` : [],
    );
    for (const step of replays) await new Handouts(this.scheduler.bus).remove(sharesOwnerOf(jobId, step));
    if (queue.state.open.some((entry) => entry.jobId === jobId && entry.deployed))
      await vault.files.remove(jobId);
    await this.scheduler.leaveQueue(jobId);
  }

  /** Its agents go on until they are dismissed, and some may not hear that. */
  async #noteStrays(entry: QueueEntry, job: JobAggregate): Promise<void> {
    const { strays, fleet } = this.scheduler;
    const { submitted, lostAgents } = job.snapshot.state;
    const untilMs = aloneUntilMs(Date.now(), termsOf(JSON.parse(submitted?.document ?? '{}')));
    const agentIds = entry.agentIds.filter((id) => !lostAgents.some(({ agentId }) => agentId === id));
    const agents = fleet
      .namesOf(agentIds)
      .map((name, index) => ({ agentId: agentIds[index] as string, name, untilMs }));
    await strays.add(entry, (entry.epoch ?? 0) + 2, agents);
  }

  /** Ends it with what it has stored. */
  async abandon(entry: QueueEntry, obstacle = ''): Promise<void> {
    const { bus, jobs, fleet } = this.scheduler;
    const { jobId } = entry;
    const why = obstacle && `, and no other could take it over. ${obstacle}`;
    const message = isRunning(entry)
      ? `The scheduler ended while the job was running${why}. The figures are those stored until then.`
      : `The scheduler ended before the job had its turn${why}.`;
    const job = await jobs.open(jobId);
    // The agents of an embedded platform end with it.
    if (entry.deployed && !hasEnded(job.snapshot.state.status)) await this.#noteStrays(entry, job);
    await job.execute({ type: 'end', status: 'incomplete', message });
    // The crew's epochs count from 1, and this must outrank every keeper's.
    for (const agentId of entry.agentIds) fleet.dismiss(agentId, jobId, (entry.epoch ?? 0) + 2);
    await new Bundles(bus).remove(jobId);
    await this.clearUp(jobId, job);
  }

  /** A load for the night must not go on in the morning. */
  #hasLapsed({ jobId, graceMs }: QueueEntry, { markedAtMs }: Keeping): boolean {
    return markedAtMs > 0 && Date.now() - markedAtMs > graceMs && !this.scheduler.fleet.anyoneHas(jobId);
  }

  #requireResumable(entry: QueueEntry, keeping: Keeping): void {
    refuseUnless(
      canBeTakenOver(entry),
      'Its secrets and files were not stored, for want of BENCHYARD_SECRET_KEY',
    );
    refuseUnless(
      keeping.silentKeepers < MAX_SILENT_KEEPERS,
      `${MAX_SILENT_KEEPERS} schedulers in a row have ended at the same place in it`,
    );
    refuseUnless(
      !this.#hasLapsed(entry, keeping),
      `None came within its grace of ${formatDuration(entry.graceMs)}`,
    );
  }

  /** Throws a `Refusal` or an `InputError` when it cannot. */
  async #goOn(entry: QueueEntry, job: JobAggregate): Promise<void> {
    const { orders, vault, dispatcher } = this.scheduler;
    const { jobId, orderId, orderFile } = entry;
    refuseUnless(!job.snapshot.state.hasGap, LOG_HAS_GAP);
    this.#requireResumable(entry, job.snapshot.state.keeping);
    const order = await (orderFile ? vault.get<Order>(jobId, orderFile) : orders.get(orderId));
    if (!isRunning(entry)) return dispatcher.inherit(jobId, order);
    const plan = await readSubmission(order.source, this.scheduler, 'checked');
    // Its profile may have changed since it began.
    const first = job.snapshot.state.keeping.notes.find(({ place }) => place === OUTSET);
    const outset = first && ((await vault.get<Note<unknown>>(jobId, first.file)).value as Outset | undefined);
    const target = outset?.target ?? plan.target;
    dispatcher.run(entry, { ...plan, target }, job);
  }

  /** The queue accepts one scheduler's claim, and the job's log then shuts the one before out. */
  async #takeOver(orphan: QueueEntry): Promise<void> {
    const { queue, jobs, bus, id: keeperId } = this.scheduler;
    const { jobId, handedOver = false } = orphan;
    // First, so that one which cannot read the log does not claim the job.
    const job = await jobs.open(jobId);
    // A long iteration writes nothing, and agents may be slower than this scheduler to find a NATS that has restarted.
    const mayYetHear = performance.now() - this.#startedAtMs < this.#keepers.patienceMs;
    if (mayYetHear && this.#hasLapsed(orphan, job.snapshot.state.keeping)) return;
    const epoch = (orphan.epoch ?? 0) + 1;
    if (!(await queue.execute({ type: 'takeOver', jobId, from: orphan.keeperId, keeperId, epoch }))) return;
    const entry = { ...orphan, keeperId, epoch };
    if (!canBeTakenOver(entry) || (await job.execute({ type: 'takeOver', epoch, handedOver }))) {
      try {
        await this.#goOn(entry, job);
        this.takeovers++;
        bus.logger.warn({ jobId, epoch, handedOver }, 'A job was taken over');
      } catch (error) {
        if (!(error instanceof Refusal || error instanceof InputError || error instanceof HttpError))
          throw error;
        await this.abandon(entry, messageOf(error).replace(/\.$/, ''));
      }
    } else if (hasEnded(job.snapshot.state.status)) {
      await this.abandon(entry);
    }
  }

  async attend(): Promise<void> {
    const { queue, dispatcher, fleet, id, isDeployed } = this.scheduler;
    await attendTo(queue.state.open, async (entry) => {
      const { keeperId, deployed, handedOver } = entry;
      const isDropped = keeperId === id && !dispatcher.attendsTo(entry);
      // An embedded platform that is only paused, as by Ctrl-Z, keeps its jobs.
      if (!deployed && (isDropped || this.#keepers.isGone(keeperId)))
        await this.abandon(entry).catch(this.scheduler.passOverNewer);
      const isOrphan = isDropped || handedOver || this.#keepers.isSilent(keeperId);
      if (deployed && isOrphan && isDeployed && fleet.hasHeardAll && !dispatcher.runnerOf(entry.jobId))
        await this.#takeOver(entry).catch(this.scheduler.passOverNewer);
    });
  }
}
