import type { Iteration, LossCause, Progress, Reply, Status, StepEnded } from '@benchyard/contracts';
import type { Job } from '@benchyard/jobfile';
import type { ClickHouse } from '@benchyard/repository';
import { describeLoss } from '@benchyard/text';
import type { Crew, Hand } from '../crew.js';
import type { JobCommand } from '../jobs/job.js';
import type { Losses } from '../losses.js';
import type { Plan } from '../submission.js';

/** What a step may use of the job that it is in. */
export interface JobContext {
  readonly jobId: string;
  readonly plan: Plan;
  readonly crew: Crew;
  readonly losses: Losses;
  readonly clickhouse: ClickHouse;
  /** Aborted when the job is asked to stop. */
  readonly signal: AbortSignal;

  /** A step that knows better than the sum of its agents sets this. */
  ownProgress: (() => Progress | undefined) | undefined;

  /** Names the piece of work under way, and so the tasks that it gives out. */
  readonly place: string;
  /** Before a step starts one, it is the one that an earlier scheduler left running. */
  readonly runningIteration: Iteration | undefined;

  record(command: JobCommand): Promise<void>;
  /**
   * A piece of work whose result, or `Ending`, is given again when a scheduler that takes the job over comes here.
   * The result must survive JSON. Between pieces a step must do nothing but compute. They may nest, but not overlap.
   */
  once<Result>(name: string, work: () => Promise<Result>): Promise<Result>;
  /** Records it with the result of the piece under way, so that the log has both or neither. */
  recordWithResult(command: JobCommand): void;
}

export interface StepKind<Entry> {
  title(entry: Entry): string;
  /** Resolves with how it differs from a plain success, or throws an `Ending`. */
  run(entry: Entry, context: JobContext): Promise<Partial<StepEnded>>;
}

export type StoredEnding = Omit<Ending, 'name' | 'toStored'>;

type Sender = Pick<Hand, 'name' | 'loss'>;

/** Why a task was cut short, when no scheduler asked for that. */
export function lossOf({ loss }: Sender, reply: Reply | undefined): LossCause | undefined {
  if (!reply) return loss?.cause ?? 'silent';
  if (reply.type === 'loadDone') return reply.loadDone.stopped ? reply.quit : undefined;
  if (reply.type === 'programDone') return reply.programDone.succeeded ? undefined : reply.quit;
  return reply.type === 'taskFailed' ? reply.quit : undefined;
}

/** Ends the step, and as a rule the job, for a reason that the user is told. */
export class Ending extends Error {
  /** What the step had found out by then. */
  findings: Partial<StepEnded> = {};
  /** True when an agent that was lost or late is the only reason, so that a job which asks to can go on. */
  byLoss = false;

  constructor(
    readonly status: Status,
    message: string,
    /** In place of the step's own. */
    readonly onError?: Job['onError'],
  ) {
    super(message);
  }

  toStored(): StoredEnding {
    return { ...this, message: this.message };
  }

  static fromStored(stored: StoredEnding): Ending {
    return Object.assign(new Ending(stored.status, stored.message), stored);
  }

  static stopped(): Ending {
    return new Ending('stopped', 'The job was stopped.');
  }

  /** For a mistake in the job that only the database could show. */
  static badInput(message: string): Ending {
    return Object.assign(new Ending('failed', message), { findings: { badInput: true } });
  }

  static byLoss(message: string): Ending {
    return Object.assign(new Ending('incomplete', message), { byLoss: true });
  }

  /** For a task that did not deliver. */
  static of(hand: Sender, reply: Reply | undefined): Ending {
    const loss = lossOf(hand, reply);
    if (loss || reply?.type !== 'taskFailed') return Ending.byLoss(describeLoss(hand.name, loss ?? 'silent'));
    const { stopped, badInput, message } = reply.taskFailed;
    if (stopped) return Ending.stopped();
    return badInput ? Ending.badInput(message) : new Ending('failed', message);
  }
}
