import { HttpError, newId, orElse, Refusal } from '@benchyard/bus';
import type { QueueEntry, Status } from '@benchyard/contracts';
import { formatDuration, InputError, messageOf } from '@benchyard/text';
import { HOW_TO_JOIN } from '../agents/choice.js';
import { JOIN_PATIENCE_MS } from '../fleet.js';
import type { JobAggregate } from '../jobs/job.js';
import { hasSecrets } from '../jobs/order-of.js';
import type { Order } from '../jobs/orders.js';
import { attendTo } from '../rounds.js';
import { Runner } from '../runner.js';
import type { Scheduler } from '../scheduler.js';
import { type Plan, readSubmission, requireWorkloads } from '../submission.js';
import { canBeTakenOver } from './decider.js';
import { LOG_HAS_GAP } from './orphans.js';
import { targetsOf } from './queue.js';
import { heedStrays, warningsOfStrays } from './strays.js';
import { isQueued, isRunning, type Turn, turnsOf, warningsOfSharing } from './turns.js';

const STOP_PATIENCE_MS = 6000;
const FAREWELL_PATIENCE_MS = 2000;

function missed(reason: string, dueAtMs: number, graceMs: number): string {
  const late = formatDuration(1000 * Math.ceil((Date.now() - dueAtMs) / 1000));
  return `${reason} It was not started ${late} late, as its grace is ${formatDuration(graceMs)}.`;
}

/** Gives queued jobs their turn, and runs those that it took. */
export class Dispatcher {
  readonly #running = new Map<string, { runner: Runner; ended: Promise<void> }>();
  /** Orders that are not kept beyond their job. */
  readonly #held = new Map<string, { order: Order; hadAgentsAtMs: number; hasEntered: boolean }>();
  #isStopping = false;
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
    const { queue, fleet } = this.scheduler;
    // Every view of a job asks, and listing a large fleet takes a while.
    if (!queue.state.open.some(isQueued)) return new Map();
    return heedStrays(
      turnsOf(queue.state.open, fleet.slots(), fleet.refused.list()),
      queue.state.open,
      this.scheduler.strays.all,
    );
  }

  /** A deployed scheduler leaves a copy for the next one, unless that would show a secret. */
  async hold(entry: QueueEntry, order: Order): Promise<void> {
    const { queue, vault, isDeployed } = this.scheduler;
    // Data files may hold logins.
    const isPublic = !hasSecrets(order) && Object.keys(order.source.files ?? {}).length === 0;
    const isCopied = isDeployed && (vault.isLocked || isPublic);
    const orderFile = isCopied ? `order-${newId()}` : undefined;
    if (orderFile) await vault.put(entry.jobId, orderFile, order);
    const held = { order, hadAgentsAtMs: Date.now(), hasEntered: false };
    this.#held.set(entry.jobId, held);
    try {
      await queue.execute({ type: 'enter', entry: { ...entry, deployed: isDeployed, orderFile } });
    } finally {
      held.hasEntered = true;
    }
  }

  /** For a waiting job that was taken over. */
  inherit(jobId: string, order: Order): void {
    this.#held.set(jobId, { order, hadAgentsAtMs: Date.now(), hasEntered: true });
  }

  /** False for a job of this scheduler's that a failed append has left with nobody to run it. */
  attendsTo(entry: QueueEntry): boolean {
    return (isRunning(entry) ? this.#running : this.#held).has(entry.jobId);
  }

  async #end(jobId: string, status: Status, message: string): Promise<void> {
    await (await this.scheduler.jobs.open(jobId)).execute({ type: 'end', status, message });
    this.#held.delete(jobId);
    await this.scheduler.leaveQueue(jobId);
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
    const { queue, jobs, id: keeperId, isDeployed: deployed } = this.scheduler;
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
    const job = await jobs.open(jobId);
    if (!(await queue.execute({ type: 'take', jobId, keeperId, agentIds, deployed }))) return;
    const taken = { ...entry, agentIds, deployed };
    // One that has started looks queued only when the queue's log has a gap.
    const { hasGap, startedAtMs } = job.snapshot.state;
    if (hasGap || startedAtMs) await this.scheduler.orphans.abandon(taken, LOG_HAS_GAP);
    else this.run(taken, plan, job);
  }

  /** Starts a job that this scheduler keeps, or goes on with it. */
  run(entry: QueueEntry, plan: Plan, job: JobAggregate): void {
    const { jobId } = entry;
    if (this.#isStopping) return;
    this.#held.delete(jobId);
    const runner = new Runner(entry, plan, job, this.scheduler);
    const ended = runner
      .run()
      .then((hasEnded) => (hasEnded ? this.scheduler.orphans.clearUp(jobId, job) : undefined))
      .catch((err) => this.scheduler.bus.logger.error({ err, jobId }, 'The end of a job was not recorded'))
      .finally(() => {
        this.#running.delete(jobId);
        this.scheduler.wake();
      });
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
        : `The job needs ${turn.waitingFor}. ${HOW_TO_JOIN}`;
      await this.#end(jobId, 'failed', message);
    }
  }

  async dispatch(): Promise<void> {
    const { queue, fleet, duty } = this.scheduler;
    const isAble = duty && fleet.slots().some(({ pool }) => pool === '');
    this.#ableSinceMs = isAble ? (this.#ableSinceMs ?? Date.now()) : undefined;
    // One that was stopped, removed or taken over takes its secrets with it.
    const own = new Set(this.#ownEntries().map(({ jobId }) => jobId));
    for (const [jobId, { hasEntered }] of this.#held)
      if (hasEntered && !own.has(jobId)) this.#held.delete(jobId);
    try {
      await attendTo(this.turns(), ([jobId, turn]) => this.#attendToTurn(jobId, turn));
    } finally {
      const running = queue.state.open.filter(isRunning);
      for (const entry of running)
        this.runnerOf(entry.jobId)?.setNeighbours([
          ...warningsOfSharing(entry, running),
          ...warningsOfStrays(entry, this.scheduler.strays.all),
        ]);
    }
  }

  #ownEntries(): QueueEntry[] {
    return this.scheduler.queue.state.open.filter(({ keeperId }) => keeperId === this.scheduler.id);
  }

  /** Hands over the jobs that another scheduler can go on with, and stops the rest. */
  async stop(): Promise<void> {
    const { queue, orphans, id: keeperId } = this.scheduler;
    this.#isStopping = true;
    for (const { runner } of this.#running.values())
      runner.canBeTakenOver ? runner.stepDown() : runner.stop();
    await orElse(
      Promise.all([...this.#running.values()].map(({ ended }) => ended)),
      STOP_PATIENCE_MS,
      undefined,
    );
    const farewells = this.#ownEntries().map((entry) =>
      canBeTakenOver(entry)
        ? queue.execute({ type: 'handOver', jobId: entry.jobId, keeperId })
        : orphans.abandon(entry),
    );
    await orElse(Promise.allSettled(farewells), FAREWELL_PATIENCE_MS, undefined);
  }
}
