import type { Progress, Reply, Status, StepEnded } from '@benchyard/contracts';
import type { Job } from '@benchyard/jobfile';
import type { ClickHouse } from '@benchyard/repository';
import type { Crew, Hand } from '../crew.js';
import type { JobCommand } from '../jobs/job.js';
import type { Plan } from '../submission.js';

/** What a step may use of the job that it is in. */
export interface JobContext {
  readonly jobId: string;
  readonly plan: Plan;
  readonly crew: Crew;
  readonly clickhouse: ClickHouse;
  /** Aborted when the job is asked to stop. */
  readonly signal: AbortSignal;

  /** A step that knows better than the sum of its agents sets this. */
  ownProgress: (() => Progress | undefined) | undefined;

  record(command: JobCommand): Promise<void>;
}

export interface StepKind<Entry> {
  title(entry: Entry): string;
  /** Resolves with how it differs from a plain success, or throws an `Ending`. */
  run(entry: Entry, context: JobContext): Promise<Partial<StepEnded>>;
}

/** Ends the step, and as a rule the job, for a reason that the user is told. */
export class Ending extends Error {
  /** What the step had found out by then. */
  findings: Partial<StepEnded> = {};

  constructor(
    readonly status: Status,
    message: string,
    /** In place of the step's own. */
    readonly onError?: Job['onError'],
  ) {
    super(message);
  }

  static stopped(): Ending {
    return new Ending('stopped', 'The job was stopped.');
  }

  /** For a mistake in the job that only the database could show. */
  static badInput(message: string): Ending {
    return Object.assign(new Ending('failed', message), { findings: { badInput: true } });
  }

  /** For a task that did not deliver. */
  static of(hand: Hand, reply: Reply | undefined): Ending {
    if (reply?.type !== 'taskFailed') return new Ending('incomplete', `Agent ${hand.name} was lost.`);
    const { stopped, badInput, message } = reply.taskFailed;
    if (stopped) return Ending.stopped();
    return badInput ? Ending.badInput(message) : new Ending('failed', message);
  }
}
