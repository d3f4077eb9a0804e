import { type Bus, type Duty, EventLog, newId, orElse } from '@benchyard/bus';
import {
  codecs,
  type JobListing,
  type JobView,
  MAX_ENDED_JOBS,
  NewerFormatError,
  subjects,
} from '@benchyard/contracts';
import type { ClickHouse } from '@benchyard/repository';
import { tellTime } from './agents/clock.js';
import { Courier } from './alerts/courier.js';
import { Fleet } from './fleet.js';
import { Jobs } from './jobs/jobs.js';
import { Orders } from './jobs/orders.js';
import { Vault } from './jobs/vault.js';
import { toJobListing, toJobView } from './jobs/view.js';
import { Feeds } from './live/feeds.js';
import { type Glance, glanceAt } from './live/glance.js';
import { KeepersProgress } from './live/keepers-progress.js';
import { Profiles } from './profiles/profiles.js';
import { Dispatcher } from './queue/dispatcher.js';
import { Orphans } from './queue/orphans.js';
import { Queue } from './queue/queue.js';
import { Stragglers } from './queue/stragglers.js';
import { StrayWatch } from './queue/stray-watch.js';
import { attendTo, Rounds } from './rounds.js';
import { Schedules } from './schedules/schedules.js';
import { Changes } from './waiting.js';

/** Between rounds. A step of the wall clock, or a message that was missed, is noticed within it. */
const ROUND_MS = 1000;
const CLOSE_PATIENCE_MS = 2000;

/** The parts of the service, and the rounds that drive them. */
export class Scheduler {
  readonly id = newId();
  readonly fleet: Fleet;
  readonly feeds: Feeds;
  readonly profiles: Profiles;
  readonly queue: Queue;
  readonly vault: Vault;
  readonly orders: Orders;
  readonly orphans: Orphans;
  readonly #stragglers: Stragglers;
  readonly jobs: Jobs;
  readonly schedules: Schedules;
  readonly strays = new StrayWatch(this);
  readonly dispatcher = new Dispatcher(this);
  readonly #courier = new Courier(this);
  readonly #rounds: Rounds;
  #stopTelling: () => void = () => {};
  readonly #keepersProgress: KeepersProgress;
  readonly #duties = new Set<Duty>();

  /** With `takeoverMs` it is a deployed one, which takes over the jobs of another that is silent for that long. */
  constructor(
    readonly bus: Bus,
    readonly clickhouse: ClickHouse,
    readonly secretKey: string | undefined,
    readonly takeoverMs?: number,
  ) {
    const log = new EventLog(bus);
    this.#rounds = new Rounds(() => this.#goRound(), bus.logger);
    this.fleet = new Fleet(bus, this.#rounds.wake, (heartbeat) => this.feeds.hearAgent(heartbeat));
    this.feeds = new Feeds(bus);
    this.#keepersProgress = new KeepersProgress(bus);
    this.profiles = new Profiles(log, secretKey);
    this.queue = new Queue(log);
    this.vault = new Vault(bus, secretKey);
    this.orders = new Orders(this.vault);
    this.orphans = new Orphans(this);
    this.#stragglers = new Stragglers(this);
    this.jobs = new Jobs(this, log);
    this.schedules = new Schedules(this, log);
  }

  get isDeployed(): boolean {
    return this.takeoverMs !== undefined;
  }

  wake(): void {
    this.#rounds.wake();
  }

  /** Undefined on a platform that a command started for itself. */
  get duty(): Duty | undefined {
    return [...this.#duties].at(-1);
  }

  takeDuty(duty: Duty): () => void {
    this.#duties.add(duty);
    this.#rounds.wake();
    return () => void this.#duties.delete(duty);
  }

  async start(): Promise<void> {
    this.bus.answer(subjects.schedulerPing(this.id));
    this.#stopTelling = tellTime(this.bus);
    await this.queue.current();
    await this.orphans.start();
    this.#stragglers.start();
    this.bus.listen(subjects.queueEvents, codecs.queueCommit, this.#rounds.wake);
    this.bus.listen(subjects.scheduleEvents, codecs.scheduleCommit, this.#rounds.wake);
    this.#rounds.wake();
  }

  async #goRound(): Promise<number> {
    await this.queue.current();
    const chores = [
      () => this.orphans.attend(),
      () => this.strays.attend(),
      () => this.#stragglers.attend(),
      () => this.duty && this.schedules.fireDue(),
      () => this.duty && this.dispatcher.admitDue(),
      () => this.dispatcher.dispatch(),
      () => this.duty && this.#courier.sendDue(this.duty),
    ];
    await attendTo(chores, async (chore) => chore());
    if (!this.duty) return ROUND_MS;
    const dueTimesMs = this.queue.state.open.map(({ dueAtMs }) => dueAtMs || Infinity);
    return Math.min(ROUND_MS, Math.min(this.schedules.nextTimeMs, ...dueTimesMs) - Date.now());
  }

  /** Removes a stored order, unless a listed job or a schedule has it. */
  async releaseOrder(orderId: string): Promise<void> {
    if (orderId === '') return;
    const { open, ended } = await this.queue.current();
    const isUsedBy = (holders: { orderId: string }[]): boolean =>
      holders.some((holder) => holder.orderId === orderId);
    if (!isUsedBy([...open, ...ended]) && !isUsedBy(await this.schedules.all()))
      await this.orders.remove(orderId);
  }

  async #dropHeldOrder(jobId: string): Promise<void> {
    const entry = (await this.queue.current()).open.find((open) => open.jobId === jobId);
    if (entry?.orderFile) await this.vault.files.remove(jobId);
  }

  /** For a job that has been removed. */
  async forget(jobId: string, orderId: string): Promise<void> {
    await this.#dropHeldOrder(jobId);
    await this.queue.execute({ type: 'forget', jobId });
    await this.releaseOrder(orderId);
  }

  /** For a job that has ended. It may push the oldest one off the list. */
  async leaveQueue(jobId: string): Promise<void> {
    await this.#dropHeldOrder(jobId);
    const oldest = this.queue.state.ended[MAX_ENDED_JOBS - 1];
    await this.queue.execute({ type: 'leave', jobId });
    await this.releaseOrder(oldest?.orderId ?? '');
  }

  async list(jobIds: string[]): Promise<JobListing[]> {
    const turns = this.dispatcher.turns();
    const listingOf = async (id: string): Promise<JobListing> =>
      toJobListing(id, (await this.jobs.open(id)).snapshot.state, turns);
    const listings = await Promise.all(jobIds.map((id) => listingOf(id).catch(this.passOverNewer)));
    return listings.filter((listing) => listing !== undefined);
  }

  /** A job that a newer Benchyard has written to is that one's business, and holds up no other. */
  readonly passOverNewer = (err: unknown): undefined => {
    if (!(err instanceof NewerFormatError)) throw err;
    this.bus.sparingLog.error('newer', { err }, 'A job of a newer Benchyard is passed over');
  };

  /** Given the version that the caller has, it waits up to `waitMs` for a newer one. */
  async view(reference: string, knownVersion?: number, waitMs = 0, stopping?: AbortSignal): Promise<JobView> {
    const [id, job] = await this.jobs.find(reference);
    if (job.snapshot.sequence === knownVersion && !stopping?.aborted) {
      const changes = new Changes();
      const wake = (): void => changes.announce();
      const stopListening = this.bus.listen(subjects.jobEvents(id), codecs.jobCommit, wake);
      stopping?.addEventListener('abort', wake);
      const change = changes.next(waitMs);
      try {
        await job.refresh();
        if (job.snapshot.sequence === knownVersion) await change;
        await job.refresh();
      } finally {
        wake();
        stopListening();
        stopping?.removeEventListener('abort', wake);
      }
    }
    return toJobView(id, job.snapshot, this.dispatcher.turns(), this.#glanceAt(id));
  }

  /** Every scheduler hears the agents, and the job's keeper may know more. */
  #glanceAt(jobId: string): Glance {
    const agentIds = this.queue.state.open.find((entry) => entry.jobId === jobId)?.agentIds ?? [];
    const told = agentIds.length > 0 ? this.#keepersProgress.of(jobId) : undefined;
    return this.dispatcher.runnerOf(jobId)?.glance ?? glanceAt(this.fleet.tasksOf(jobId, agentIds), told);
  }

  async stop(): Promise<void> {
    this.orphans.close();
    this.#stragglers.close();
    await orElse(this.#rounds.close(), CLOSE_PATIENCE_MS, undefined);
    await Promise.all([this.dispatcher.stop(), orElse(this.#courier.finish(), CLOSE_PATIENCE_MS, undefined)]);
    this.#stopTelling();
    this.fleet.close();
    this.feeds.close();
    this.#keepersProgress.close();
  }
}
