import { Bundles, type Bus } from '@benchyard/bus';
import { codecs, type LossCause, type Reply, subjects, type TaskBeat } from '@benchyard/contracts';
import { messageOf } from '@benchyard/text';
import { Assignment, type Instruction } from './assignment.js';
import type { Briefing } from './briefing.js';
import { type Fleet, type Holder, type Member, SILENCE_MS } from './fleet.js';

export type { Assignment };

export interface Hand {
  agentId: string;
  /** Unique in the job, because an agent's rows are keyed by it. */
  name: string;
  member: Member;
  lost: boolean;
  /** Set when this scheduler lost it. */
  loss?: Loss;
}

export interface Loss {
  cause: LossCause;
  /** Until then it may still be at work on the target. */
  busyUntilMs: number;
}

export interface Terms {
  /** Rises whenever another scheduler takes the job over. */
  epoch: number;
  /** How long an agent may be silent. */
  silenceMs: number;
  /** How long an agent goes on when it hears no scheduler. */
  aloneMs: number;
}

const DEFAULT_TERMS: Terms = { epoch: 1, silenceMs: SILENCE_MS, aloneMs: 300_000 };
/** An agent that has had no other order is told this often that the job has a scheduler, or oftener for a short limit. */
const KEEP_MS = 5000;
const KEEPS_IN_LIMIT = 10;
/** For an agent to notice that it is alone, and to cancel what is in flight. */
const WIND_DOWN_MS = 5000;

interface Post {
  hand: Hand;
  assignments: Map<string, Assignment>;
  sentAtMs: number;
}

/** The agents of one job, and the tasks that they have in hand. */
export class Crew {
  hands: Hand[] = [];
  /** Called when an agent has seen a newer epoch. The crew has then stepped down. */
  onSuperseded: () => void = () => {};
  onLoss: () => void = () => {};
  readonly terms: Terms;
  readonly #posts = new Map<string, Post>();
  #stopReplies: () => void = () => {};
  #holder: Holder | undefined;
  #isQuiet = false;

  constructor(
    readonly jobId: string,
    readonly bus: Bus,
    readonly fleet: Fleet,
    readonly briefing: Briefing,
    readonly signal: AbortSignal,
    terms: Partial<Terms> = {},
  ) {
    this.terms = { ...DEFAULT_TERMS, ...terms };
    signal.addEventListener('abort', () => this.stopAll());
  }

  /** An errand is not in the queue, so the fleet tells jobs to wait for it. */
  async gather(agentIds: string[], isErrand = false): Promise<void> {
    const agents = this.fleet
      .namesOf(agentIds)
      .map((name, index) => ({ agentId: agentIds[index] as string, name }));
    await this.regather(agents, isErrand);
  }

  /** For the agents that a job already has. Resolves once each has been heard, or is lost. */
  async regather(
    agents: { agentId: string; name: string; lost?: boolean }[],
    isErrand = false,
  ): Promise<void> {
    if (this.#isQuiet) return new Promise(() => {});
    const holder: Holder = {
      isErrand,
      silenceMs: this.terms.silenceMs,
      onBeat: (member) => this.#hearBeat(member),
      onLost: ({ heartbeat, end }) => this.#lose(heartbeat.agentId, end ?? 'silent'),
    };
    this.#holder = holder;
    this.#stopReplies = this.bus.listen(subjects.replies('*', this.jobId), codecs.reply, (reply) =>
      this.#hear(reply),
    );
    this.hands = agents.map(({ agentId, name, lost = false }) => {
      const hand = { agentId, name, lost, member: this.fleet.enlist(agentId, name, holder) };
      this.#posts.set(agentId, { hand, assignments: new Map(), sentAtMs: -Infinity });
      return hand;
    });
    for (const post of this.#posts.values())
      if (post.hand.lost) this.fleet.dismiss(post.hand.agentId, this.jobId, this.terms.epoch);
      // Shuts the earlier scheduler out.
      else if (this.terms.epoch > 1) this.#send(post, '', { type: 'keep', keep: {} });
    await this.fleet.until(() => this.hands.every(({ lost, member }) => lost || member.isHeard));
  }

  get #assignments(): Assignment[] {
    return [...this.#posts.values()].flatMap(({ assignments }) => [...assignments.values()]);
  }

  #send(post: Post, taskId: string, instruction: Instruction): void {
    if (this.#isQuiet || post.hand.lost) return;
    const { agentId, uptimeMs: heardUptimeMs } = post.hand.member.heartbeat;
    const { epoch, aloneMs } = this.terms;
    const order = { jobId: this.jobId, taskId, epoch, heardUptimeMs, aloneMs, ...instruction };
    post.sentAtMs = performance.now();
    try {
      this.bus.nats.publish(subjects.orders(agentId), codecs.order.encode(order));
    } catch (error) {
      const message = `An order could not be sent to agent ${post.hand.name} (${messageOf(error)}).`;
      const sender = { taskId, agentId, started: false, globals: [], uniqueUsed: {} };
      this.#hear({ ...sender, type: 'taskFailed', taskFailed: { message, stopped: false } });
    }
  }

  #hearBeat({ heartbeat }: Member): void {
    const post = this.#posts.get(heartbeat.agentId);
    if (!post) return;
    if (heartbeat.jobs.some(({ jobId, epoch }) => jobId === this.jobId && epoch > this.terms.epoch)) {
      this.stepDown();
      this.onSuperseded();
      return;
    }
    const beats = heartbeat.tasks.filter(({ jobId }) => jobId === this.jobId);
    for (const [id, assignment] of post.assignments)
      assignment.hearBeat(beats.find(({ taskId }) => taskId === id));
    if (performance.now() - post.sentAtMs >= Math.min(KEEP_MS, this.terms.aloneMs / KEEPS_IN_LIMIT))
      this.#send(post, '', { type: 'keep', keep: {} });
  }

  #hear(reply: Reply): void {
    const assignment = this.#posts.get(reply.agentId)?.assignments.get(reply.taskId);
    if (reply.type === 'dismissed') this.#lose(reply.agentId, 'silent');
    if (!assignment || assignment.hand.lost) return;
    // It may be a late answer to an earlier question.
    if (
      reply.type === 'unknownTask' &&
      (!assignment.onlyIfKnown || reply.unknownTask.epoch !== this.terms.epoch)
    )
      return;
    this.briefing.learn(reply);
    assignment.hear(reply);
    if (reply.quit === 'shutdown') this.#lose(reply.agentId, 'shutdown');
  }

  #busyUntilMs({ hand: { member }, assignments }: Post): number {
    // What an earlier scheduler ordered is not known.
    const isTakenOver = this.terms.epoch > 1;
    const ends = [...assignments.values()].map((assignment) => assignment.busyUntilMs(isTakenOver));
    const isUnaccounted =
      !member.isHeard ||
      member.heartbeat.tasks.some(({ jobId, taskId }) => jobId === this.jobId && !assignments.has(taskId));
    const byPlanMs = isTakenOver && isUnaccounted ? Infinity : Math.max(0, ...ends);
    return Math.min(byPlanMs, member.heardAtMs + this.terms.aloneMs + WIND_DOWN_MS);
  }

  #lose(agentId: string, cause: LossCause): void {
    const post = this.#posts.get(agentId);
    if (!post || post.hand.lost) return;
    const loss = { cause, busyUntilMs: cause === 'silent' ? this.#busyUntilMs(post) : 0 };
    Object.assign(post.hand, { lost: true, loss });
    // It may only be slow, and must not go on loading when it wakes.
    this.fleet.dismiss(agentId, this.jobId, this.terms.epoch);
    this.onLoss();
    for (const assignment of post.assignments.values()) assignment.hear(undefined);
  }

  /** What the agents last said of the tasks that they have in hand. */
  get tasks(): (TaskBeat | undefined)[] {
    return this.#assignments.map(({ heartbeat }) => heartbeat);
  }

  handOf(agentId: string): Hand {
    return (this.#posts.get(agentId) as Post).hand;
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

  /**
   * An agent carries out each `id` of a job once, and answers it again with what became of it.
   * With `onlyIfKnown` it begins nothing, and the assignment's `known` says whether it had.
   */
  assign(hand: Hand, id: string, work: Instruction, { onlyIfKnown = false } = {}): Assignment {
    if (!this.#isQuiet && !onlyIfKnown) this.signal.throwIfAborted();
    const post = this.#posts.get(hand.agentId) as Post;
    const setting = hand.lost ? undefined : this.briefing.settingFor(hand.member.heartbeat.publicKey);
    const assignment = new Assignment(hand, id, { ...work, setting }, onlyIfKnown, (instruction) =>
      this.#send(post, id, instruction),
    );
    if (this.#isQuiet) return assignment;
    post.assignments.set(id, assignment);
    void assignment.done.then(() => post.assignments.get(id) === assignment && post.assignments.delete(id));
    if (hand.lost) assignment.hear(undefined);
    else if (this.signal.aborted) assignment.stop();
    else assignment.begin();
    return assignment;
  }

  stopAll(): void {
    for (const assignment of this.#assignments) assignment.stop();
  }

  /** Leaves the agents at work for another scheduler. No assignment settles after it, so no step goes on. */
  stepDown(): void {
    this.#isQuiet = true;
    this.#stopReplies();
    if (this.#holder) this.fleet.release(this.#holder);
  }

  async disband(): Promise<void> {
    if (this.#isQuiet) return;
    for (const { agentId } of this.hands) this.fleet.dismiss(agentId, this.jobId, this.terms.epoch);
    this.stepDown();
    if (this.briefing.bundleKey) await new Bundles(this.bus).remove(this.jobId).catch(() => {});
  }
}
