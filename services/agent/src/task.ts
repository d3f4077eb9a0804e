import type {
  ClockReading,
  ErrorSample,
  LoadBeat,
  LoadTask,
  LossCause,
  Order,
  Progress,
  Reply,
  Second,
  TaskBeat,
} from '@benchyard/contracts';
import type { PlatformClock } from './clock/platform-clock.js';
import { Pauses } from './pauses.js';

type WithoutSender<Message> = Message extends unknown
  ? Omit<Message, 'taskId' | 'agentId' | 'globals' | 'uniqueUsed' | 'started'>
  : never;
export type Answer = WithoutSender<Reply>;

/** A task's last reply, with what it has learned for the tasks after it. */
export type LastAnswer = Answer & Partial<Pick<Reply, 'globals' | 'uniqueUsed'>>;

export type Work = Order & { type: 'data' | 'load' | 'program' | 'login' | 'preview' };

/** Enough to make up for a lost heartbeat, and for agents whose clocks differ a little to have one in common. */
const SECONDS_KEPT = 3;
/** Every heartbeat repeats it. */
const TOLD_MESSAGE_LENGTH = 300;

/** What a task may ask of its agent. */
export interface Employer {
  readonly clock: PlatformClock;
  reply(answer: Answer): void;
  beat(): void;
  log(text: string, isError?: boolean): void;
  count(second: Second): void;
}

/** An order that may come before it is waited for, or twice. The first stands. */
class Latch<Value> {
  isSet = false;
  #resolve!: (value: Value) => void;
  readonly value = new Promise<Value>((resolve) => {
    this.#resolve = resolve;
  });

  set(value: Value): void {
    this.isSet = true;
    this.#resolve(value);
  }
}

/** One order being carried out, and the later orders that bear on it. */
export class Task {
  /** Sent with every heartbeat. */
  readonly progress: Progress = { activity: 'connecting', done: 0, total: 0 };
  nodesDown: () => string[] = () => [];
  errorSamples: () => ErrorSample[] = () => [];
  /** Set once the agent has had other work at the same time. */
  hadCompany = false;
  /** Masks the secrets of its job, once they are known. */
  hide: (text: string) => string = (text) => text;
  /** The clock that its start time is on, unless an earlier scheduler named that. */
  namedBy: ClockReading | undefined;
  #load: LoadBeat | undefined;
  readonly #logged = new Set<ErrorSample>();
  readonly #stop = new AbortController();
  #latest: Answer = { type: 'working', working: {} };
  #quit: LossCause | undefined;
  readonly pauses = new Pauses();
  readonly #release = new Latch<void>();
  readonly #start = new Latch<number>();

  constructor(
    readonly order: Work,
    readonly employer: Employer,
  ) {}

  get beat(): TaskBeat {
    const { taskId, jobId, type: kind } = this.order;
    return {
      taskId,
      jobId,
      kind,
      progress: this.progress,
      nodesDown: this.nodesDown(),
      load: this.#load,
      replied: this.#latest.type,
      started: this.hasStarted,
      released: this.#release.isSet,
      stopped: this.signal.aborted,
    };
  }

  get latestAnswer(): Answer {
    return this.#latest;
  }

  get hasStarted(): boolean {
    return this.#start.isSet;
  }

  get quit(): LossCause | undefined {
    return this.#quit;
  }

  /** From now on its heartbeats carry live figures. */
  beginLoad(load: LoadTask, measureStartMs: number, headlines: string[]): void {
    const { runId = '', users: allUsers = 0 } = this.order.setting?.place ?? {};
    const { iteration, agents = 1, groups, warmupMs } = load;
    const users = groups.reduce((sum, group) => sum + group.users, 0);
    const firstSecond = 0 - Math.floor(warmupMs / 1000);
    const place = { runId, iteration, agents, allUsers, users };
    this.#load = { ...place, measureStartMs, firstSecond, headlines, seconds: [], ended: false };
    this.pauses.watch();
    Object.assign(this.progress, { activity: 'running', done: 0, total: 0 });
    this.employer.beat();
  }

  tell(second: Second): void {
    const samples = this.errorSamples();
    for (const error of second.errorCounts) {
      const sample = samples.find(
        ({ transaction, code }) => transaction === error.transaction && code === error.code,
      );
      if (!sample) continue;
      error.message = sample.message.slice(0, TOLD_MESSAGE_LENGTH);
      if (!this.#logged.has(sample))
        this.employer.log(`"${sample.transaction}" failed with ${sample.code}: ${sample.message}`, true);
      this.#logged.add(sample);
    }
    if (this.#load) this.#load.seconds = [...this.#load.seconds, second].slice(-SECONDS_KEPT);
    this.employer.count(second);
    this.employer.beat();
  }

  endLoad(): void {
    this.pauses.end();
    if (this.#load) this.#load.ended = true;
    this.employer.beat();
  }

  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** `quit` is given when no scheduler asked for it. */
  stop(quit?: LossCause): void {
    if (!this.signal.aborted) this.#quit = quit;
    this.#stop.abort(new Error('The job was stopped.'));
  }

  start(atMs: number, namedBy?: ClockReading): void {
    if (!this.hasStarted) this.namedBy = namedBy;
    this.#start.set(atMs);
  }

  /** Rejects as soon as the task is stopped, whether or not `work` has ended. */
  unlessStopped<Result>(work: Promise<Result>): Promise<Result> {
    const { signal } = this;
    return new Promise((resolve, reject) => {
      const onStop = (): void => reject(signal.reason);
      if (signal.aborted) onStop();
      signal.addEventListener('abort', onStop, { once: true });
      work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onStop));
    });
  }

  release(): void {
    this.#release.set();
  }

  #answer(answer: Answer): void {
    this.#latest = answer;
    this.employer.reply(answer);
  }

  /** Tells the scheduler, and resolves when that says that the other agents have done their part. */
  awaitOthers(answer: Answer): Promise<void> {
    this.#answer(answer);
    return this.#release.value;
  }

  /** Reports ready, and resolves with the start time that the scheduler then names. */
  ready(): Promise<number> {
    this.#answer({ type: 'ready', ready: {} });
    return this.unlessStopped(this.#start.value);
  }
}
