// Parsing runs in threads, because the process may also hold the scheduler and the live figures. A thread can be ended
// in the middle of a user's regular expression, too.
import { type MessagePort, Worker } from 'node:worker_threads';
import { HttpError } from '@benchyard/bus';
import type { CaptureTask } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import type { Chores } from './chores.js';

export type Chore = keyof Chores;
export type InputOf<Name extends Chore> = Parameters<Chores[Name]>[0];
type ResultOf<Name extends Chore> = Awaited<ReturnType<Chores[Name]>>;

export type Report =
  | { type: 'progress'; changed: Partial<CaptureTask> }
  | { type: 'done'; result: unknown }
  | { type: 'failed'; message: string; isInput: boolean };

interface Watching {
  signal?: AbortSignal;
  /** The ports in the input. */
  transfer?: MessagePort[];
  onProgress?(changed: Partial<CaptureTask>): void;
}

/** Imports have threads of their own, so that browsing never waits for one. */
const THREADS_OF_A_KIND = 2;
const MAX_WAITING = 100;
const IDLE_KEPT_MS = 60_000;
const HEAP_MB = 2048;
const MAX_REMEMBERED = 50;
const MAX_REMEMBERED_CHARACTERS = 1e6;

/** Lets a number of callers work at once, in the order of their coming. */
class Turns {
  #free = THREADS_OF_A_KIND;
  readonly #waiting: (() => void)[] = [];

  async take(signal?: AbortSignal): Promise<void> {
    signal?.throwIfAborted();
    if (this.#free > 0) return void this.#free--;
    if (this.#waiting.length >= MAX_WAITING)
      throw new HttpError(503, 'The capture service is busy. Try again later.');
    await new Promise<void>((resolve, reject) => {
      const leave = (): void => {
        this.#waiting.splice(this.#waiting.indexOf(enter), 1);
        reject(signal?.reason);
      };
      const enter = (): void => {
        signal?.removeEventListener('abort', leave);
        resolve();
      };
      this.#waiting.push(enter);
      signal?.addEventListener('abort', leave, { once: true });
    });
  }

  give(): void {
    const next = this.#waiting.shift();
    if (next) next();
    else this.#free++;
  }
}

function explain(error: NodeJS.ErrnoException): Error {
  return error.code === 'ERR_WORKER_OUT_OF_MEMORY'
    ? new InputError(
        `This needs more than ${HEAP_MB} MB of memory. Take a part of the workload, with filters.`,
      )
    : error;
}

export class Threads {
  readonly #turns = { importing: new Turns(), reading: new Turns() };
  readonly #all = new Set<Worker>();
  readonly #idle = new Map<Worker, NodeJS.Timeout>();
  readonly #remembered = new Map<string, unknown>();

  constructor(readonly natsUrl: string) {}

  #worker(): Worker {
    for (const [worker, expiry] of this.#idle) {
      clearTimeout(expiry);
      this.#idle.delete(worker);
      return worker;
    }
    const worker = new Worker(new URL('./thread.js', import.meta.url), {
      workerData: this.natsUrl,
      resourceLimits: { maxOldGenerationSizeMb: HEAP_MB },
    });
    worker.unref();
    this.#all.add(worker);
    return worker
      .on('error', () => this.#idle.delete(worker))
      .on('exit', () => {
        this.#all.delete(worker);
        this.#idle.delete(worker);
      });
  }

  #rest(worker: Worker): void {
    const end = (): void => {
      this.#idle.delete(worker);
      void worker.terminate();
    };
    this.#idle.set(worker, setTimeout(end, IDLE_KEPT_MS).unref());
  }

  /** When it rejects, the thread has ended or finished, so nothing more is written. */
  #ask(worker: Worker, order: object, { signal, onProgress, transfer }: Watching): Promise<unknown> {
    return new Promise((resolve, reject) => {
      let failure: Error = new HttpError(503, 'The work was given up.');
      const end = (): void => void worker.terminate();
      const onError = (error: Error): void => {
        failure = explain(error);
      };
      const onExit = (): void => {
        signal?.removeEventListener('abort', end);
        reject(signal?.aborted ? new HttpError(409, 'It was stopped.') : failure);
      };
      const onReport = (report: Report): void => {
        if (signal?.aborted) return;
        if (report.type === 'progress') return void onProgress?.(report.changed);
        signal?.removeEventListener('abort', end);
        this.#rest(worker.off('message', onReport).off('error', onError).off('exit', onExit));
        if (report.type === 'done') resolve(report.result);
        else reject(new (report.isInput ? InputError : Error)(report.message));
      };
      signal?.addEventListener('abort', end);
      worker.on('message', onReport).on('error', onError).on('exit', onExit).postMessage(order, transfer);
    });
  }

  async run<Name extends Chore>(
    chore: Name,
    input: InputOf<Name>,
    watching: Watching = {},
  ): Promise<ResultOf<Name>> {
    // Work on a server cannot wait, and the number of tasks bounds it.
    const turns =
      chore === 'onServer' ? undefined : this.#turns[chore === 'importFiles' ? 'importing' : 'reading'];
    await turns?.take(watching.signal);
    try {
      watching.signal?.throwIfAborted();
      return (await this.#ask(this.#worker(), { chore, input }, watching)) as ResultOf<Name>;
    } finally {
      turns?.give();
    }
  }

  /** For what only reads. A stored workload never changes, so an answer holds for good. */
  async remember<Name extends Chore>(
    chore: Name,
    input: InputOf<Name>,
    signal?: AbortSignal,
  ): Promise<ResultOf<Name>> {
    const key = JSON.stringify([chore, input]);
    const result =
      (this.#remembered.get(key) as ResultOf<Name> | undefined) ?? (await this.run(chore, input, { signal }));
    this.#remembered.delete(key);
    if (JSON.stringify(result).length <= MAX_REMEMBERED_CHARACTERS) this.#remembered.set(key, result);
    const [oldest = ''] = this.#remembered.keys();
    if (this.#remembered.size > MAX_REMEMBERED) this.#remembered.delete(oldest);
    return result;
  }

  async stop(): Promise<void> {
    await Promise.all([...this.#all].map((worker) => worker.terminate()));
  }
}
