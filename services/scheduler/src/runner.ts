import { codecs, type Iteration, type QueueEntry, subjects } from '@benchyard/contracts';
import { describeCluster } from '@benchyard/drivers';
import type { ClickHouse } from '@benchyard/repository';
import { messageOf } from '@benchyard/text';
import { tellTime } from './agents/clock.js';
import { Briefing, type Knowledge } from './briefing.js';
import { Crew } from './crew.js';
import { hasEnded, type JobAggregate, type JobCommand } from './jobs/job.js';
import { Logbook } from './jobs/logbook.js';
import { type Glance, glanceAt } from './live/glance.js';
import { TELL_PROGRESS_MS } from './live/keepers-progress.js';
import { Losses } from './losses.js';
import { canBeTakenOver } from './queue/decider.js';
import type { Scheduler } from './scheduler.js';
import { Ending, type JobContext } from './steps/context.js';
import { OUTSET, runSteps, setOut } from './steps/course.js';
import type { Plan } from './submission.js';
import { termsOf } from './terms.js';

interface Memory {
  briefing: Knowledge;
  droppedIds: string[];
}

const LOOK_MS = 5000;

/** Carries one job through its steps, from wherever its log says that it is. */
export class Runner implements JobContext {
  readonly jobId: string;
  readonly crew: Crew;
  readonly clickhouse: ClickHouse;
  readonly canBeTakenOver: boolean;
  ownProgress: JobContext['ownProgress'];

  readonly #logbook: Logbook<Memory>;
  readonly #stop = new AbortController();
  readonly #left = new AbortController();
  readonly losses: Losses = new Losses(this, this.#left.signal);
  #leave = (): void => {};
  /** Sentences on the jobs that run beside this one. */
  #neighbours: string[] = [];

  constructor(
    readonly entry: QueueEntry,
    readonly plan: Plan,
    readonly aggregate: JobAggregate,
    readonly scheduler: Pick<Scheduler, 'bus' | 'clickhouse' | 'fleet' | 'vault' | 'strays'>,
  ) {
    const { bus, clickhouse, fleet, vault } = scheduler;
    const { jobId, epoch = 0 } = entry;
    const briefing = new Briefing(plan.target, plan.seed);
    this.jobId = jobId;
    this.clickhouse = clickhouse;
    this.canBeTakenOver = canBeTakenOver(entry);
    this.crew = new Crew(jobId, bus, fleet, briefing, this.signal, termsOf(plan.job, epoch + 1));
    this.crew.onLoss = (hand) => this.losses.add(hand);
    this.crew.onSuperseded = () => this.stepDown();
    this.#logbook = new Logbook<Memory>(jobId, aggregate, epoch, this.canBeTakenOver ? vault : undefined, {
      memorize: () => ({ briefing: briefing.knowledge, droppedIds: this.crew.droppedIds }),
      recall: (memory) => {
        briefing.adopt(memory.briefing);
        this.crew.droppedIds = memory.droppedIds;
      },
      toEnding: (error) => this.toEnding(error),
      onRecorded: (commands) => {
        if (commands.some(({ type }) => type === 'startRun')) this.setNeighbours(this.#neighbours);
        // A request that this runner did not hear shows when its next append conflicts.
        this.#heedLog();
      },
      onDeposed: () => this.stepDown(),
    });
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  get place(): string {
    return this.#logbook.place;
  }

  get glance(): Glance {
    return glanceAt(this.crew.tasks, this.ownProgress?.());
  }

  get stepsStarted(): number {
    return this.aggregate.snapshot.state.steps.length;
  }

  get runningIteration(): Iteration | undefined {
    return this.aggregate.snapshot.state.steps.at(-1)?.iterations.find(({ status }) => status === 'running');
  }

  stop(): void {
    this.#stop.abort(Ending.stopped());
  }

  /** Leaves the job as it is, for another scheduler. */
  stepDown(): void {
    this.crew.stepDown();
    this.#logbook.close();
    this.#left.abort();
    this.stop();
    this.#leave();
  }

  /** The run under way says so, and so does each later one while they last. */
  setNeighbours(warnings: string[]): void {
    this.#neighbours = warnings;
    if (warnings.length > 0)
      this.record({ type: 'warn', texts: warnings }).catch((err) => this.toEnding(err));
  }

  record(command: JobCommand): Promise<void> {
    return this.#logbook.record(command);
  }

  recordWithResult(command: JobCommand): void {
    this.#logbook.recordWithResult(command);
  }

  once<Result>(name: string, work: () => Promise<Result>): Promise<Result> {
    return this.#logbook.once(name, work);
  }

  /** Resolves with false when it has stepped down, and with true when it has ended the job. */
  async run(): Promise<boolean> {
    const left = new Promise<boolean>((resolve) => {
      this.#leave = () => resolve(false);
    });
    const stopListening = this.scheduler.bus.listen(
      subjects.jobEvents(this.jobId),
      codecs.jobCommit,
      ({ events }) => {
        if (events.at(-1)?.type !== 'marked') this.#look();
      },
    );
    const stopTelling = tellTime(this.scheduler.bus, this.jobId);
    // An outage of NATS loses messages.
    const looking = setInterval(() => this.#look(), LOOK_MS);
    const telling = setInterval(() => this.#tellProgress(), TELL_PROGRESS_MS);
    try {
      return await Promise.race([left, this.#runToEnd()]);
    } finally {
      stopListening();
      stopTelling();
      clearInterval(looking);
      clearInterval(telling);
      this.stepDown();
    }
  }

  #tellProgress(): void {
    const [{ nats }, progress] = [this.scheduler.bus, this.ownProgress?.()];
    if (progress && !nats.isClosed())
      nats.publish(subjects.progress, codecs.jobProgress.encode({ jobId: this.jobId, progress }));
  }

  /** Finds out whether the job was asked to stop, or is another's now. */
  #look(): void {
    this.aggregate.refresh().then(
      () => this.#heedLog(),
      () => {},
    );
  }

  #heedLog(): void {
    const { keeping, stopRequested, status } = this.aggregate.snapshot.state;
    if (keeping.epoch > this.#logbook.epoch) this.stepDown();
    else if (stopRequested || hasEnded(status)) this.stop();
  }

  async #runToEnd(): Promise<boolean> {
    const started = {
      target: describeCluster(this.plan.target),
      agents: this.scheduler.fleet.countAgents(this.entry.agentIds),
    };
    await this.record({ type: 'start', started });
    const { status, message } = await this.#gather()
      .then(() => runSteps(this))
      .catch((error) => this.toEnding(error));
    await this.losses.close();
    // Only an end that the log accepts shows that the agents and the files are still this scheduler's.
    await this.record({ type: 'end', status, message });
    await this.crew.disband();
    this.scheduler.bus.logger.info({ jobId: this.jobId, status }, 'A job ended');
    return true;
  }

  toEnding(err: unknown): Ending {
    if (err instanceof Ending) return err;
    this.scheduler.bus.logger.error({ err, jobId: this.jobId }, 'A job failed');
    return new Ending('failed', messageOf(err));
  }

  async #gather(): Promise<void> {
    const causes = new Map(this.losses.all.map(({ agentId, cause }) => [agentId, cause]));
    const { agents } = await this.once(OUTSET, () => setOut(this.entry.agentIds, this));
    if (this.crew.hands.length === 0)
      await this.crew.regather(agents.map((agent) => ({ ...agent, lostBy: causes.get(agent.agentId) })));
  }
}
