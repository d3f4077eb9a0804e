import type { Bus } from '@benchyard/bus';
import { codecs, type Progress, type StepEnded, subjects } from '@benchyard/contracts';
import { agentsNeeded, runsPrograms } from '@benchyard/jobfile';
import type { ClickHouse } from '@benchyard/repository';
import { count, messageOf } from '@benchyard/text';
import { Briefing } from './briefing.js';
import { Crew } from './crew.js';
import type { Fleet } from './fleet.js';
import type { JobAggregate, JobCommand } from './jobs/job.js';
import { Ending, type JobContext } from './steps/context.js';
import { prepareStep } from './steps/kinds.js';
import { bundleOf, type Plan } from './submission.js';

type Verdict = Pick<StepEnded, 'status' | 'message'>;

/** Carries one job through its steps. */
export class Runner implements JobContext {
  readonly crew: Crew;
  readonly clickhouse: ClickHouse;
  ownProgress: JobContext['ownProgress'];

  readonly #bus: Bus;
  readonly #stop = new AbortController();
  /** Sentences on the jobs that run beside this one. */
  #neighbours: string[] = [];

  constructor(
    readonly jobId: string,
    readonly plan: Plan,
    readonly agentIds: string[],
    readonly aggregate: JobAggregate,
    { bus, clickhouse, fleet }: { bus: Bus; clickhouse: ClickHouse; fleet: Fleet },
  ) {
    this.#bus = bus;
    this.clickhouse = clickhouse;
    this.crew = new Crew(jobId, bus, fleet, new Briefing(plan.target, plan.seed), this.signal);
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  get progress(): Progress | null {
    return this.ownProgress?.() ?? this.crew.progress;
  }

  stop(): void {
    this.#stop.abort(Ending.stopped());
  }

  /** The run under way says so, and so does each later one while they last. */
  async setNeighbours(warnings: string[]): Promise<void> {
    this.#neighbours = warnings;
    await this.aggregate.execute({ type: 'warn', texts: warnings });
  }

  async record(command: JobCommand): Promise<void> {
    await this.aggregate.execute(command);
    if (command.type === 'startRun') await this.setNeighbours(this.#neighbours);
    // A request that this runner did not hear shows when its next append conflicts.
    if (this.aggregate.snapshot.state.stopRequested) this.stop();
  }

  async run(): Promise<void> {
    const stopListening = this.#bus.listen(subjects.jobEvents(this.jobId), codecs.jobCommit, ({ events }) => {
      if (events.some(({ type }) => type === 'stopRequested' || type === 'jobEnded')) this.stop();
    });
    const { status, message } = await this.#runSteps().catch((error) => this.#toEnding(error));
    stopListening();
    await this.crew.disband();
    await this.record({ type: 'end', status, message });
    this.#bus.logger.info({ jobId: this.jobId, status }, 'A job ended');
  }

  #toEnding(err: unknown): Ending {
    if (err instanceof Ending) return err;
    this.#bus.logger.error({ err, jobId: this.jobId }, 'A job failed');
    return new Ending('failed', messageOf(err));
  }

  /** A crew that cannot do all the steps fails the job before the first. */
  async #prepare(): Promise<void> {
    const { crew, plan } = this;
    await crew.gather(this.agentIds);
    const needed = agentsNeeded(plan.job);
    if (crew.hands.length < needed)
      throw new Ending(
        'failed',
        `The job needs ${count(needed, 'agent')} and has ${crew.hands.length}: start more, or raise "maxUsersPerAgent".`,
      );
    if (runsPrograms(plan.job)) crew.findProgramRunner();
    await crew.share(bundleOf(plan));
  }

  async #runSteps(): Promise<Verdict> {
    await this.#prepare();
    let firstFailure: Verdict | undefined;
    for (const [index, entry] of this.plan.job.steps.entries()) {
      this.signal.throwIfAborted();
      const { kind, title, run, onError = this.plan.job.onError } = prepareStep(entry);
      await this.record({ type: 'startStep', index, step: { kind, title } });
      let ending: Ending | undefined;
      const outcome = await run(this).catch((error) => {
        ending = this.#toEnding(error);
        return { ...ending.findings, status: ending.status, message: ending.message };
      });
      const end: StepEnded = { status: 'completed', message: '', checks: [], thresholds: [], ...outcome };
      await this.record({ type: 'endStep', end });
      if (end.status === 'completed') continue;
      // A failed check is no `Ending`, and always ends the job.
      if (ending?.status !== 'failed' || (ending.onError ?? onError) !== 'stop-step') return end;
      firstFailure ??= end;
    }
    return firstFailure ?? { status: 'completed', message: '' };
  }
}
