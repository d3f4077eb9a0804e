import type { Bus } from '@benchyard/bus';
import { codecs, type IterationView, type Progress, type StepEnded, subjects } from '@benchyard/contracts';
import type { ClickHouse } from '@benchyard/repository';
import { messageOf } from '@benchyard/text';
import { Crew } from './crew.js';
import type { Fleet } from './fleet.js';
import type { JobAggregate, JobCommand } from './job.js';
import { Ending, type JobContext } from './steps/context.js';
import { prepareStep } from './steps/kinds.js';
import type { Plan } from './submission.js';
import { Changes } from './waiting.js';

/** Carries one job through its steps. */
export class Runner implements JobContext {
  readonly changes = new Changes();
  readonly results = new Map<string, IterationView['result'][]>();
  readonly crew: Crew;
  readonly clickhouse: ClickHouse;
  rounds = 0;
  readonly #bus: Bus;
  readonly #stop = new AbortController();

  constructor(
    readonly jobId: string,
    readonly plan: Plan,
    readonly aggregate: JobAggregate,
    { bus, clickhouse, fleet }: { bus: Bus; clickhouse: ClickHouse; fleet: Fleet },
  ) {
    this.#bus = bus;
    this.clickhouse = clickhouse;
    this.crew = new Crew(jobId, bus, fleet, this.signal);
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  get progress(): Progress | null {
    return this.crew.hands.length === 0
      ? { activity: 'waiting for agents', done: 0, total: 0 }
      : this.crew.progress;
  }

  stop(): void {
    this.#stop.abort(Ending.stopped());
  }

  async record(command: JobCommand): Promise<void> {
    await this.aggregate.execute(command);
    // A request that this runner did not hear shows when its next append conflicts.
    if (this.aggregate.snapshot.state.stopRequested) this.stop();
    this.changes.announce();
  }

  async run(): Promise<void> {
    const stopListening = this.#bus.listen(subjects.jobEvents(this.jobId), codecs.jobCommit, ({ events }) => {
      if (events.some(({ type }) => type === 'stopRequested' || type === 'jobEnded')) this.stop();
    });
    const { status, message } = await this.#runSteps().catch((error) => this.#toEnding(error));
    stopListening();
    this.crew.disband();
    await this.record({ type: 'end', status, message });
    this.#bus.logger.info({ jobId: this.jobId, status }, 'A job ended');
  }

  #toEnding(err: unknown): Ending {
    if (err instanceof Ending) return err;
    this.#bus.logger.error({ err, jobId: this.jobId }, 'A job failed');
    return new Ending('failed', messageOf(err));
  }

  async #runSteps(): Promise<Pick<StepEnded, 'status' | 'message'>> {
    await this.crew.gather(this.plan.agents);
    for (const [index, entry] of this.plan.job.steps.entries()) {
      this.signal.throwIfAborted();
      const { kind, title, run } = prepareStep(entry);
      await this.record({ type: 'startStep', index, step: { kind, title } });
      const end: StepEnded = { status: 'completed', message: '', checks: [], ...(await run(this)) };
      await this.record({ type: 'endStep', end });
      if (end.status !== 'completed') return end;
    }
    return { status: 'completed', message: '' };
  }
}
