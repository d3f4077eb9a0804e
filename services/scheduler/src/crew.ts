import { Bundles, type Bus, newId } from '@benchyard/bus';
import {
  codecs,
  type LiveFigures,
  type LoadPlan,
  type Order,
  type Progress,
  type Reply,
  subjects,
  type TaskBeat,
} from '@benchyard/contracts';
import type { Briefing } from './briefing.js';
import type { Fleet, Holder, Member } from './fleet.js';
import { latestFigures } from './live/seconds.js';

type WithoutIds<Message> = Message extends unknown ? Omit<Message, 'jobId' | 'taskId'> : never;
type Instruction = WithoutIds<Order>;

export interface Hand {
  /** Unique in the job, because an agent's rows are keyed by it. */
  name: string;
  member: Member;
  lost: boolean;
}

/** One task on one agent. */
export class Assignment {
  readonly id = newId();
  /** False when the task ended before it was ready. */
  readonly ready: Promise<boolean>;
  /** The last reply, or undefined when the agent was lost. */
  readonly done: Promise<Reply | undefined>;
  /** Resolves when its users have ended, or it has. */
  readonly idle: Promise<void>;
  #setIdle!: () => void;
  /** What came with being ready, when the task creates data. */
  plan: LoadPlan | undefined;
  #setReady!: (ready: boolean) => void;
  #setDone!: (reply: Reply | undefined) => void;

  constructor(
    readonly hand: Hand,
    readonly send: (instruction: Instruction) => Promise<void>,
  ) {
    this.ready = new Promise((resolve) => {
      this.#setReady = resolve;
    });
    this.idle = new Promise((resolve) => {
      this.#setIdle = resolve;
    });
    this.done = new Promise((resolve) => {
      this.#setDone = resolve;
    });
  }

  /** What the agent's latest heartbeat says of this task. */
  get heartbeat(): TaskBeat | undefined {
    return this.hand.member.heartbeat.tasks.find(({ taskId }) => taskId === this.id);
  }

  hear(reply: Reply | undefined): void {
    if (reply?.type === 'ready') this.plan = reply.ready.plan;
    this.#setReady(reply?.type === 'ready');
    if (reply?.type === 'ready') return;
    this.#setIdle();
    if (reply?.type !== 'idle') this.#setDone(reply);
  }

  release(): Promise<void> {
    return this.send({ type: 'release', release: {} });
  }
}

/** The agents of one job, and the tasks that they have in hand. */
export class Crew {
  hands: Hand[] = [];
  readonly #assignments = new Map<string, Assignment>();
  #stopReplies: () => void = () => {};
  #holder: Holder | undefined;

  constructor(
    readonly jobId: string,
    readonly bus: Bus,
    readonly fleet: Fleet,
    readonly briefing: Briefing,
    readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.stopAll());
  }

  /** An errand is not in the queue, so the fleet tells jobs to wait for it. */
  async gather(agentIds: string[], isErrand = false): Promise<void> {
    const taken = new Set<string>();
    this.#holder = { isErrand, onLost: (member) => this.#lose(member) };
    this.hands = this.fleet.enlist(agentIds, this.#holder).map((member) => {
      const { name, agentId } = member.heartbeat;
      const unique = taken.has(name) ? `${name}-${agentId}` : name;
      taken.add(unique);
      return { name: unique, member, lost: false };
    });
    this.#stopReplies = await this.bus.follow(subjects.replies(this.jobId), codecs.reply, (reply) => {
      const assignment = this.#assignments.get(reply.taskId);
      if (assignment) this.briefing.learn(reply);
      assignment?.hear(reply);
    });
  }

  #lose(member: Member): void {
    for (const hand of this.hands) hand.lost ||= hand.member === member;
    // It may only be slow, and must not go on loading when it wakes.
    this.stopAll();
    for (const assignment of this.#assignments.values()) if (assignment.hand.lost) assignment.hear(undefined);
  }

  /** All that the agents have in hand, added up. */
  get progress(): Progress | null {
    const parts = [...this.#assignments.values()].flatMap(({ heartbeat }) => heartbeat?.progress ?? []);
    const alike = parts.filter(({ activity }) => activity === parts[0]?.activity);
    if (alike.length === 0) return null;
    const sumOf = (field: 'done' | 'total'): number => alike.reduce((sum, part) => sum + part[field], 0);
    return { activity: alike[0]?.activity ?? '', done: sumOf('done'), total: sumOf('total') };
  }

  get live(): LiveFigures | null {
    return latestFigures([...this.#assignments.values()].map(({ heartbeat }) => heartbeat?.load));
  }

  get nodesDown(): string[] {
    return [
      ...new Set([...this.#assignments.values()].flatMap(({ heartbeat }) => heartbeat?.nodesDown ?? [])),
    ];
  }

  /** Makes it available to the job's tasks, until `disband`. */
  async share(bundle: string | undefined): Promise<void> {
    if (bundle) this.briefing.bundleKey = await new Bundles(this.bus).put(this.jobId, bundle);
  }

  findProgramRunner(): Hand {
    const hand = this.hands.find(({ member }) => member.heartbeat.runsPrograms);
    if (hand) return hand;
    throw new Error(
      'The job runs a program, and none of its agents allows that: start one with "serve agent --allow-programs".',
    );
  }

  assign(hand: Hand, first: Instruction): Assignment {
    this.signal.throwIfAborted();
    const subject = subjects.orders(hand.member.heartbeat.agentId);
    // Each order waits for the one before, so that a retried one is not overtaken.
    let sent = Promise.resolve();
    const assignment: Assignment = new Assignment(hand, (instruction) => {
      const order = codecs.order.encode({ jobId: this.jobId, taskId: assignment.id, ...instruction });
      sent = sent
        .then(() => this.bus.store(subject, order))
        .catch((err) => {
          this.bus.logger.error({ err, jobId: this.jobId }, 'An order was not delivered');
          assignment.hear(undefined);
        });
      return sent;
    });
    this.#assignments.set(assignment.id, assignment);
    void assignment.done.then(() => this.#assignments.delete(assignment.id));
    if (hand.lost) assignment.hear(undefined);
    else
      void assignment.send({ ...first, setting: this.briefing.settingFor(hand.member.heartbeat.publicKey) });
    return assignment;
  }

  stopAll(): void {
    for (const assignment of this.#assignments.values()) void assignment.send({ type: 'stop', stop: {} });
  }

  async disband(): Promise<void> {
    this.stopAll();
    this.#stopReplies();
    if (this.#holder) this.fleet.release(this.#holder);
    if (this.briefing.bundleKey) await new Bundles(this.bus).remove(this.jobId).catch(() => {});
  }
}
