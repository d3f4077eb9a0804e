import { Bundles, FileStore, HttpError, newId, Refusal } from '@benchyard/bus';
import { type QueueEntry, type Status, subjects } from '@benchyard/contracts';
import { describeCluster } from '@benchyard/drivers';
import { formatDuration, InputError, messageOf } from '@benchyard/text';
import { JOIN_PATIENCE_MS } from '../fleet.js';
import type { Order } from '../jobs/orders.js';
import { attendTo } from '../rounds.js';
import { Runner } from '../runner.js';
import type { Scheduler } from '../scheduler.js';
import { type Plan, readSubmission, requireWorkloads } from '../submission.js';
import { within } from '../waiting.js';
import { targetsOf } from './queue.js';
import { isRunning, type Turn, turnsOf, warningsOfSharing } from './turns.js';

const STOP_PATIENCE_MS = 6000;
/** A scheduler that is reconnecting to NATS does not answer either. */
const KEEPER_PATIENCE_MS = 10_000;

function missed(reason: string, dueAtMs: number, graceMs: number): string {
  const late = formatDuration(1000 * Math.ceil((Date.now() - dueAtMs) / 1000));
  return `${reason} It was not started ${late} late, as its grace is ${formatDuration(graceMs)}.`;
}

/** Gives queued jobs their turn, and runs those that it took. */
export class Dispatcher {
  readonly id = newId();
  readonly #running = new Map<string, { runner: Runner; ended: Promise<void> }>();
  /** Orders that are stored nowhere. */
  readonly #held = new Map<string, { order: Order; hadAgentsAtMs: number; hasEntered: boolean }>();
  readonly #silentSinceMs = new Map<string, number>();
  /** Since when it has been on duty with an agent, without a break. */
  #ableSinceMs: number | undefined;

  constructor(readonly scheduler: Scheduler) {}

  get runningJobs(): number {
    return this.#running.size;
  }

  runnerOf(jobId: string): Runner | undefined {
    return this.#running.get(jobId)?.runner;
  }

  turns(): Map<string, Turn> {
    return turnsOf(this.scheduler.queue.state.open, this.scheduler.fleet.slots());
  }

  async hold(entry: QueueEntry, order: Order): Promise<void> {
    const held = { order, hadAgentsAtMs: Date.now(), hasEntered: false };
    this.#held.set(entry.jobId, held);
    try {
      await this.scheduler.queue.execute({ type: 'enter', entry });
    } finally {
      held.hasEntered = true;
    }
  }

  async #end(jobId: string, status: Status, message: string): Promise<void> {
    await (await this.scheduler.jobs.open(jobId)).execute({ type: 'end', status, message });
    this.#held.delete(jobId);
    await this.scheduler.leaveQueue(jobId);
  }

  /** A job whose scheduler is gone is ended with what it stored. Its load never resumes unasked. */
  async #abandon(entry: QueueEntry): Promise<void> {
    const { bus } = this.scheduler;
    await new Bundles(bus).remove(entry.jobId);
    await new FileStore(bus).remove(entry.jobId);
    await this.#end(
      entry.jobId,
      'incomplete',
      isRunning(entry)
        ? 'The scheduler ended while the job was running. The figures are those stored until then.'
        : 'The scheduler ended before the job had its turn.',
    );
  }

  /** Ends the jobs of schedulers that have not answered for `patienceMs`. */
  async clearOrphans(patienceMs = KEEPER_PATIENCE_MS): Promise<void> {
    const { bus, queue } = this.scheduler;
    const keepers = new Set(queue.state.open.map(({ keeperId }) => keeperId));
    for (const known of this.#silentSinceMs.keys())
      if (!keepers.has(known)) this.#silentSinceMs.delete(known);
    for (const keeperId of keepers) {
      if (keeperId === '' || keeperId === this.id) continue;
      if (await bus.isAnswered(subjects.schedulerPing(keeperId))) {
        this.#silentSinceMs.delete(keeperId);
        continue;
      }
      const sinceMs = this.#silentSinceMs.get(keeperId) ?? Date.now();
      this.#silentSinceMs.set(keeperId, sinceMs);
      if (Date.now() - sinceMs < patienceMs) continue;
      for (const entry of queue.state.open) if (entry.keeperId === keeperId) await this.#abandon(entry);
    }
  }

  /** Queues the scheduled jobs whose time has come. */
  async admitDue(): Promise<void> {
    const { queue, jobs } = this.scheduler;
    const due = queue.state.open.filter(({ dueAtMs }) => dueAtMs > 0 && dueAtMs <= Date.now());
    due.sort((a, b) => a.dueAtMs - b.dueAtMs);
    await attendTo(due, async ({ jobId, dueAtMs, graceMs }) => {
      const job = await jobs.open(jobId);
      if (Date.now() - dueAtMs > graceMs && job.snapshot.state.status === 'scheduled')
        return this.#end(
          jobId,
          'failed',
          missed("The platform was not up at the job's time.", dueAtMs, graceMs),
        );
      await job.execute({ type: 'queue' });
      await queue.execute({ type: 'comeDue', jobId });
    });
  }

  /** Undefined when the job can no longer run, as when its profile has been removed. It has then failed. */
  async #planOf({ jobId, orderId }: QueueEntry): Promise<(Plan & { targets: string[] }) | undefined> {
    try {
      const { source } = this.#held.get(jobId)?.order ?? (await this.scheduler.orders.get(orderId));
      // Rights were checked at submission, and each agent has its own.
      const plan = await readSubmission(source, this.scheduler, 'checked');
      await requireWorkloads(plan, this.scheduler);
      return { ...plan, targets: await targetsOf(plan.target) };
    } catch (error) {
      if (!(error instanceof InputError || error instanceof Refusal || error instanceof HttpError))
        throw error;
      await this.#end(jobId, 'failed', messageOf(error));
      return undefined;
    }
  }

  async #start(entry: QueueEntry, agentIds: string[]): Promise<void> {
    const { queue, jobs, bus } = this.scheduler;
    const { jobId, graceMs } = entry;
    const dueAtMs = (await jobs.open(jobId)).snapshot.state.submitted?.dueAtMs;
    if (dueAtMs && (this.#ableSinceMs ?? 0) - dueAtMs > graceMs)
      return this.#end(
        jobId,
        'failed',
        missed('The platform was down or had no agent while the job waited.', dueAtMs, graceMs),
      );
    const plan = await this.#planOf(entry);
    if (!plan) return;
    const { targets } = plan;
    if (String(targets) !== String(entry.targets))
      return void (await queue.execute({ type: 'retarget', jobId, targets }));
    if (!(await queue.execute({ type: 'take', jobId, keeperId: this.id, agentIds }))) return;
    this.#held.delete(jobId);
    const job = await jobs.open(jobId);
    const started = { target: describeCluster(plan.target), agents: agentIds.length };
    if (!(await job.execute({ type: 'start', started }))) return this.scheduler.leaveQueue(jobId);
    const runner = new Runner(jobId, plan, agentIds, job, this.scheduler);
    const ended = runner
      .run()
      .then(() => this.scheduler.leaveQueue(jobId))
      .catch((err) => bus.logger.error({ err, jobId }, 'The end of a job was not recorded'))
      .finally(() => this.#running.delete(jobId));
    this.#running.set(jobId, { runner, ended });
  }

  /** Off duty, on a platform that a command started for itself, it runs only that command's jobs. */
  async #attendToTurn(jobId: string, turn: Turn): Promise<void> {
    const { queue, fleet, duty } = this.scheduler;
    const entry = queue.state.open.find((open) => open.jobId === jobId);
    const held = this.#held.get(jobId);
    if (!entry || !(held || (duty && entry.keeperId === ''))) return;
    if ('agentIds' in turn) {
      if (entry.agentCount > 0 || fleet.hasHeardAll) await this.#start(entry, turn.agentIds);
    } else if (held && !turn.lacksAgents) {
      held.hadAgentsAtMs = Date.now();
    } else if (held && Date.now() - held.hadAgentsAtMs > JOIN_PATIENCE_MS) {
      const message = entry.pool
        ? 'The agents of the command that submitted it did not join, or ended with that command.'
        : `The job needs ${turn.waitingFor}: start more with "benchyard serve agent".`;
      await this.#end(jobId, 'failed', message);
    }
  }

  async dispatch(): Promise<void> {
    const { queue, fleet, duty } = this.scheduler;
    const isAble = duty && fleet.slots().some(({ pool }) => pool === '');
    this.#ableSinceMs = isAble ? (this.#ableSinceMs ?? Date.now()) : undefined;
    // An append that failed can leave a job taken with nobody running it.
    for (const entry of queue.state.open)
      if (entry.keeperId === this.id && isRunning(entry) && !this.#running.has(entry.jobId))
        await this.#abandon(entry);
    // One that was stopped or removed takes its secrets with it.
    for (const [jobId, { hasEntered }] of this.#held)
      if (hasEntered && !queue.state.open.some((entry) => entry.jobId === jobId)) this.#held.delete(jobId);
    try {
      await attendTo(this.turns(), ([jobId, turn]) => this.#attendToTurn(jobId, turn));
    } finally {
      const running = queue.state.open.filter(isRunning);
      await attendTo(running, async (own) =>
        this.runnerOf(own.jobId)?.setNeighbours(warningsOfSharing(own, running)),
      );
    }
  }

  async stop(): Promise<void> {
    for (const { runner } of this.#running.values()) runner.stop();
    await within(STOP_PATIENCE_MS, Promise.all([...this.#running.values()].map(({ ended }) => ended)));
    const own = this.scheduler.queue.state.open.filter(({ keeperId }) => keeperId === this.id);
    await within(1000, Promise.allSettled(own.map((entry) => this.#abandon(entry))));
  }
}
