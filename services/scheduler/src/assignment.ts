import type { ClockReading, LoadPlan, Order, Reply, TaskBeat } from '@benchyard/contracts';
import type { Hand } from './hand.js';

type WithoutEnvelope<Message> = Message extends unknown
  ? Omit<Message, 'jobId' | 'taskId' | 'epoch' | 'heardUptimeMs' | 'aloneMs'>
  : never;
export type Instruction = WithoutEnvelope<Order>;

/** A heartbeat that comes sooner after an order may have crossed it. */
const FIRST_REPEAT_MS = 400;
const SLOWEST_REPEAT_MS = 3200;

/** Unless the step sets its own, for which transactions in flight may go on after the end. */
const USUAL_GRACE_MS = 15_000;

const ASK: Instruction = { type: 'ask', ask: {} };
const STOP: Instruction = { type: 'stop', stop: {} };
const RELEASE: Instruction = { type: 'release', release: {} };
/** The replies that a task may give before its last, in their order. */
const STAGES: string[] = ['working', 'ready', 'idle'];

function deferred<Value>(): { promise: Promise<Value>; resolve: (value: Value) => void } {
  let resolve!: (value: Value) => void;
  const promise = new Promise<Value>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/**
 * One task on one agent. An order is repeated when a heartbeat shows that it, or its reply, was lost.
 * So repeats are spread as heartbeats are, and none piles up for an agent that is away.
 */
export class Assignment {
  readonly #known = deferred<boolean>();
  readonly #ready = deferred<boolean>();
  readonly #idle = deferred<void>();
  readonly #done = deferred<Reply | undefined>();
  /** False when the agent never had the task, or is lost. */
  readonly known = this.#known.promise;
  /** False when the task ended before it was ready. */
  readonly ready = this.#ready.promise;
  /** Resolves when its users have ended, or it has. */
  readonly idle = this.#idle.promise;
  /** The last reply, or undefined when the agent was lost. */
  readonly done = this.#done.promise;
  /** What came with being ready, when the task creates data. */
  plan: LoadPlan | undefined;
  /** Whether the agent is known to have a start time. */
  hasStarted = false;
  /** What the latest heartbeat that named this task said of it. */
  heartbeat: TaskBeat | undefined;

  #stage = -1;
  #isDone = false;
  #start: Instruction | undefined;
  #isReleased = false;
  #isStopped = false;
  #sentAtMs = 0;
  #repeatMs = FIRST_REPEAT_MS;

  constructor(
    readonly hand: Hand,
    readonly id: string,
    readonly work: Instruction,
    /** It then only follows a task that the agent already has. */
    readonly onlyIfKnown: boolean,
    readonly send: (instruction: Instruction) => void,
  ) {}

  #order(instruction: Instruction): void {
    if (this.#isDone) return;
    [this.#sentAtMs, this.#repeatMs] = [performance.now(), FIRST_REPEAT_MS];
    this.send(instruction);
  }

  begin(): void {
    this.#order(this.onlyIfKnown ? ASK : this.work);
  }

  start(atMs: number, namedBy?: ClockReading): void {
    this.#start ??= { type: 'start', start: { atMs, namedBy } };
    if (!this.#isStopped) this.#order(this.#start);
  }

  release(): void {
    this.#isReleased = true;
    this.#order(RELEASE);
  }

  stop(): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.#order(STOP);
  }

  /** The latest that the task can be at work on the target by its own plan, or 0 when it cannot be. */
  busyUntilMs(mayHaveStarted: boolean): number {
    if (this.#isDone) return 0;
    const beat = this.heartbeat?.load;
    if (beat?.ended || this.#stage >= STAGES.indexOf('idle')) return 0;
    if (this.work.type !== 'load') return Infinity;
    if (!beat) return mayHaveStarted || this.#start ? Infinity : 0;
    const { durationMs, graceMs = USUAL_GRACE_MS } = this.work.load;
    return beat.measureStartMs + (durationMs || Infinity) + graceMs;
  }

  #owed(beat: TaskBeat | undefined): Instruction[] {
    if (this.#isStopped) return beat?.stopped ? [] : [STOP];
    if (!beat) return [this.#stage < 0 && !this.onlyIfKnown ? this.work : ASK];
    return [
      ...(STAGES.indexOf(beat.replied) > this.#stage ? [ASK] : []),
      ...(this.#start && !beat.started ? [this.#start] : []),
      ...(this.#isReleased && !beat.released ? [RELEASE] : []),
    ];
  }

  /** `beat` is undefined when the agent's heartbeat does not name the task: it has not begun, or has ended. */
  hearBeat(beat: TaskBeat | undefined): void {
    if (beat) {
      this.heartbeat = beat;
      this.#reach(0, beat.started);
    }
    const nowMs = performance.now();
    if (nowMs - this.#sentAtMs < this.#repeatMs) return;
    const owed = this.#owed(beat);
    this.#repeatMs = owed.length > 0 ? Math.min(SLOWEST_REPEAT_MS, 2 * this.#repeatMs) : FIRST_REPEAT_MS;
    if (owed.length > 0) this.#sentAtMs = nowMs;
    for (const instruction of owed) this.send(instruction);
  }

  #reach(stage: number, hasStarted: boolean): void {
    this.#stage = Math.max(this.#stage, stage);
    this.hasStarted ||= hasStarted;
    this.#known.resolve(true);
    if (hasStarted || stage >= STAGES.indexOf('ready')) this.#ready.resolve(true);
    if (stage >= STAGES.indexOf('idle')) this.#idle.resolve();
  }

  hear(reply: Reply | undefined): void {
    if (reply?.type === 'ready') this.plan = reply.ready.plan;
    const stage = STAGES.indexOf(reply?.type ?? '');
    if (reply && reply.type !== 'unknownTask') this.#reach(stage, reply.started);
    if (stage >= 0) return;
    this.#isDone = true;
    this.#known.resolve(false);
    this.#ready.resolve(false);
    this.#idle.resolve();
    this.#done.resolve(reply);
  }
}
