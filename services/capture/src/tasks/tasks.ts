import { randomBytes } from 'node:crypto';
import { HttpError, Refusal } from '@benchyard/bus';
import { messageOf } from '@benchyard/text';
import { type AboutTask, Task } from './task.js';

/** A command asks every second, so one that is silent for this long is gone. */
const FOLLOWER_PATIENCE_MS = 15_000;
const ENDED_KEPT_MS = 3_600_000;
/** Each may hold a result in memory. */
const MAX_RUNNING = 8;

/** The captures and imports of this process. */
export class Tasks {
  readonly #known = new Map<string, Task>();
  readonly #running = new Map<Task, Promise<void>>();
  #isStopping = false;

  constructor(readonly followerPatienceMs = FOLLOWER_PATIENCE_MS) {}

  get runningCount(): number {
    return this.#running.size;
  }

  /** A temporary one is stopped when nobody follows it. */
  start(about: AboutTask, run: (task: Task) => Promise<void>, isTemporary = false): Task {
    if (this.#isStopping) throw new HttpError(503, 'The capture service is stopping.');
    if (this.#running.size >= MAX_RUNNING)
      throw new Refusal(
        `The capture service is at work on ${MAX_RUNNING} captures and imports. Wait for one to end.`,
      );
    const id = randomBytes(4).toString('hex');
    const task = new Task(id, about);
    const watch = setInterval(() => {
      if (isTemporary && task.unfollowedMs > this.followerPatienceMs) task.stop();
    }, this.followerPatienceMs / 10);
    const ended = run(task)
      .catch((error) => task.fail(error, messageOf(error)))
      .then(() => {
        clearInterval(watch);
        this.#running.delete(task);
        setTimeout(() => this.#known.delete(id), ENDED_KEPT_MS).unref();
      });
    this.#known.set(id, task);
    this.#running.set(task, ended);
    return task;
  }

  /** Newest first. */
  list(): Task[] {
    return [...this.#known.values()].reverse();
  }

  find(id: string): Task {
    const task = this.#known.get(id);
    if (task) return task;
    throw new HttpError(
      404,
      `The capture service has no task "${id}". It keeps one for an hour, and until it restarts.`,
    );
  }

  /** Resolves once every server is as it was. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    for (const task of this.#running.keys()) task.abandon();
    await Promise.all(this.#running.values());
  }
}
