// Orders may be lost, late, repeated or out of turn. This is what makes an agent carry each task out once all the same.
import type { JobBeat, LossCause, Order, Reply } from '@benchyard/contracts';
import type { Answer, LastAnswer, Task, Work } from './task.js';

/** The scheduler decides which jobs share an agent. This only keeps a heartbeat within one message. */
const MAX_TASKS = 16;
const MAX_JOBS = 256;
/** For each job. A scheduler that takes over asks only about the latest few tasks. */
const MAX_KEPT_REPLIES = 32;
const MAX_KEPT_IDS = 10_000;

/** What the order book needs of its agent. */
export interface Workplace {
  readonly id: string;
  readonly name: string;
  uptimeMs(): number;
  send(jobId: string, reply: Reply): void;
  /** `ended` never rejects. */
  begin(order: Work): { task: Task; ended: Promise<LastAnswer> };
}

interface JobRecord {
  epoch: number;
  /** The uptime at which it has been without a scheduler for too long. */
  aloneAtMs: number;
  isOver: boolean;
  tasks: Map<string, Task>;
  replies: Map<string, Reply>;
  endedIds: Set<string>;
}

const failure = (message: string, stopped = false): Answer => ({
  type: 'taskFailed',
  taskFailed: { message, stopped },
});

function dropOldest(kept: Map<string, unknown> | Set<string>, limit: number): void {
  if (kept.size > limit) kept.delete(kept.keys().next().value as string);
}

export class OrderBook {
  readonly #jobs = new Map<string, JobRecord>();
  readonly #working = new Set<Promise<void>>();
  /** An order that was sent before this uptime may be for a job that has been forgotten. */
  #forgotAtMs = -1;
  #isClosed = false;
  tasksDone = 0;

  constructor(readonly workplace: Workplace) {}

  get tasks(): Task[] {
    return [...this.#jobs.values()].flatMap(({ tasks }) => [...tasks.values()]);
  }

  get jobs(): JobBeat[] {
    const nowMs = this.workplace.uptimeMs();
    return [...this.#jobs]
      .filter(([, { isOver, aloneAtMs }]) => !isOver && nowMs < aloneAtMs)
      .map(([jobId, { epoch }]) => ({ jobId, epoch }));
  }

  obey(order: Order): void {
    const job = this.#jobs.get(order.jobId) ?? this.#open(order);
    if (!job) return;
    if (order.epoch < job.epoch) return;
    job.epoch = order.epoch;
    if (order.type === 'dismiss') {
      job.isOver = true;
      for (const task of job.tasks.values()) task.stop();
      job.replies.clear();
      job.endedIds.clear();
    } else if (job.isOver) {
      this.reply(order, { type: 'dismissed', dismissed: {} });
    } else {
      job.aloneAtMs = Math.max(job.aloneAtMs, order.heardUptimeMs + order.aloneMs);
      if (order.type !== 'keep') this.#obeyForTask(job, order);
    }
  }

  #open({ jobId, heardUptimeMs }: Order): JobRecord | undefined {
    if (heardUptimeMs <= this.#forgotAtMs) return undefined;
    if (this.#jobs.size >= MAX_JOBS) {
      const resting = [...this.#jobs].filter(([, { tasks }]) => tasks.size === 0);
      this.#jobs.delete((resting.find(([, { isOver }]) => isOver) ?? resting[0])?.[0] ?? '');
      this.#forgotAtMs = this.workplace.uptimeMs();
    }
    const kept = { tasks: new Map(), replies: new Map(), endedIds: new Set<string>() };
    const job: JobRecord = { epoch: 0, aloneAtMs: 0, isOver: false, ...kept };
    this.#jobs.set(jobId, job);
    return job;
  }

  #obeyForTask(job: JobRecord, order: Exclude<Order, { type: 'keep' | 'dismiss' }>): void {
    const task = job.tasks.get(order.taskId);
    const last = job.replies.get(order.taskId);
    if (task) {
      if (order.type === 'start') task.start(order.start.atMs, order.start.namedBy);
      else if (order.type === 'release') task.release();
      else if (order.type === 'stop') task.stop();
      else this.reply(order, task.latestAnswer, task);
    } else if (last) {
      this.workplace.send(order.jobId, last);
    } else if (job.endedIds.has(order.taskId)) {
      this.reply(order, failure(`Agent ${this.workplace.name} did this task, and no longer has its result.`));
    } else if (order.type === 'stop') {
      // It has overtaken its order, which will find the task ended.
      this.#end(job, order, failure('The job was stopped.', true));
    } else if (order.type === 'ask') {
      this.reply(order, { type: 'unknownTask', unknownTask: { epoch: order.epoch } });
    } else if (order.type !== 'start' && order.type !== 'release') {
      this.#begin(job, order);
    }
  }

  #begin(job: JobRecord, order: Work): void {
    // If the task is still wanted, a fresh order follows.
    if (this.workplace.uptimeMs() >= job.aloneAtMs) return;
    if (this.#isClosed) {
      this.#end(job, order, { ...failure('The job was stopped.', true), quit: 'shutdown' });
    } else if (this.tasks.length >= MAX_TASKS) {
      const message = `Agent ${this.workplace.name} is working for ${MAX_TASKS} jobs, which is its limit: run this one when one has ended.`;
      this.#end(job, order, failure(message));
    } else {
      const { task, ended } = this.workplace.begin(order);
      job.tasks.set(order.taskId, task);
      const working = ended.then((answer) => {
        job.tasks.delete(order.taskId);
        this.#working.delete(working);
        this.tasksDone++;
        this.#end(job, order, answer, task);
      });
      this.#working.add(working);
    }
  }

  #end(job: JobRecord, order: Order, answer: LastAnswer, task?: Task): void {
    const reply = this.reply(order, answer, task);
    if (job.isOver) return;
    dropOldest(job.replies.set(order.taskId, reply), MAX_KEPT_REPLIES);
    dropOldest(job.endedIds.add(order.taskId), MAX_KEPT_IDS);
  }

  reply({ jobId, taskId }: Order, answer: LastAnswer, task?: Task): Reply {
    const sender = { taskId, agentId: this.workplace.id, started: task?.hasStarted ?? false };
    const reply: Reply = { ...sender, globals: [], uniqueUsed: {}, quit: task?.quit, ...answer };
    this.workplace.send(jobId, reply);
    return reply;
  }

  /** Stops the tasks of jobs whose scheduler has been silent for too long, and returns them. */
  endLonelyTasks(): Task[] {
    const nowMs = this.workplace.uptimeMs();
    const lonely = [...this.#jobs.values()]
      .flatMap(({ aloneAtMs, tasks }) => (nowMs >= aloneAtMs ? [...tasks.values()] : []))
      .filter(({ signal }) => !signal.aborted);
    for (const task of lonely) task.stop('alone');
    return lonely;
  }

  /** Resolves once every task has ended. */
  async close(quit: LossCause): Promise<void> {
    this.#isClosed = true;
    for (const task of this.tasks) task.stop(quit);
    await Promise.all(this.#working);
  }
}
