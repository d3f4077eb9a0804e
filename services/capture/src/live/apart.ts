// A capture or an import from a server runs in a thread, as if in another instance of the service. This is the side that
// stays behind, with the task that callers see.
import { MessageChannel } from 'node:worker_threads';
import type { CaptureTask } from '@benchyard/contracts';
import type { Task } from '../tasks/task.js';
import type { Tasks } from '../tasks/tasks.js';
import type { Threads } from '../threads/threads.js';
import type { ServerWork } from './in-thread.js';
import type { LoginSettings, Logins } from './logins.js';

/** The thread reports every second. One that is caught in a user's pattern must not leave the tracing on. */
const SILENCE_PATIENCE_MS = 120_000;

export class ServerTasks {
  constructor(
    readonly tasks: Tasks,
    readonly threads: Threads,
    readonly logins: Logins,
    readonly settings: LoginSettings,
    /** Restores what a thread has left. */
    readonly sweep: () => void,
  ) {}

  async #run(task: Task, work: ServerWork): Promise<void> {
    const { port1: orders, port2: port } = new MessageChannel();
    task.stopped.addEventListener('abort', () => orders.postMessage('stop'));
    task.abandoned.addEventListener('abort', () => orders.postMessage('abandon'));
    const stuck = new AbortController();
    const silence = setTimeout(() => stuck.abort(), SILENCE_PATIENCE_MS);
    const onProgress = ({ phase, ...changed }: Partial<CaptureTask>): void => {
      silence.refresh();
      if (phase !== task.view.phase) task.update({ phase, ...changed });
      else if (changed.restoration && !task.view.restoration) task.update(changed);
    };
    const { secretKey, allowPasswords } = this.settings;
    const input = { work, settings: { secretKey, allowPasswords }, orders: port };
    try {
      task.update(
        await this.threads.run('onServer', input, { signal: stuck.signal, onProgress, transfer: [port] }),
      );
    } catch (error) {
      setTimeout(this.sweep, 1000).unref();
      if (!stuck.signal.aborted) throw error;
      throw new Error(
        'It was ended after standing still for 2 minutes. A regular expression in its filters can cause that.',
      );
    } finally {
      clearTimeout(silence);
      orders.close();
    }
  }

  async start(work: ServerWork): Promise<Task> {
    const { name = null, target, temporary } = work.request;
    const { url } = await this.logins.open(target);
    const durationMs = work.kind === 'live' ? work.request.durationMs : null;
    return this.tasks.start(
      { kind: work.kind, name, target: url, durationMs },
      (task) => this.#run(task, work),
      temporary,
    );
  }
}
