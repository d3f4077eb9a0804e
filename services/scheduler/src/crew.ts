import { Bundles, type Bus } from '@benchyard/bus';
import { codecs, type LossCause, type Reply, subjects, type TaskBeat } from '@benchyard/contracts';
import { messageOf } from '@benchyard/text';
import { Assignment, type Instruction } from './assignment.js';
import type { Briefing } from './briefing.js';
import type { Fleet } from './fleet.js';
import { busyUntilMs, type Hand, type Post } from './hand.js';
import type { Holder, Member } from './member.js';
import { type Terms, USUAL_TERMS } from './terms.js';

export type { Assignment, Hand };

/** An agent that has had no other order is told this often that the job has a scheduler, or oftener for a short limit. */
const KEEP_MS = 5000;
const KEEPS_IN_LIMIT = 10;

/** The agents of one job, and the tasks that they have in hand. */
export class Crew {
  /** Lost agents that the job has gone on without. */
  droppedIds: string[] = [];
  /** Called when an agent has seen a newer epoch. The crew has then stepped down. */
  onSuperseded: () => void = () => {};
  /** Nothing is done about a loss until this resolves. */
  onLoss: (hand: Hand) => Promise<void> = async () => {};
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
    this.terms = { ...USUAL_TERMS, ...terms };
    signal.addEventListener('abort', () => this.stopAll());
  }

  /** Those among which work is shared. Some may have been lost since it was. */
  get hands(): Hand[] {
    const dropped = new Set(this.droppedIds);
    return [...this.#posts.values()].flatMap(({ hand }) => (dropped.has(hand.agentId) ? [] : hand));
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
    agents: { agentId: string; name: string; lostBy?: LossCause }[],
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
    for (const { agentId, name, lostBy: cause } of agents) {
      const member = this.fleet.enlist(agentId, name, holder);
      const hand = { agentId, name, member, lost: Boolean(cause), loss: cause && { cause, busyUntilMs: 0 } };
      this.#posts.set(agentId, {
        hand,
        assignments: new Map(),
        sentAtMs: -Infinity,
        settled: Promise.resolve(),
      });
    }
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

  #lose(agentId: string, cause: LossCause): void {
    const post = this.#posts.get(agentId);
    if (!post || post.hand.lost) return;
    const loss = { cause, busyUntilMs: cause === 'silent' ? busyUntilMs(post, this.jobId, this.terms) : 0 };
    Object.assign(post.hand, { lost: true, loss });
    post.settled = this.onLoss(post.hand).then(() => {
      // It may only be slow, and must not go on loading when it wakes.
      if (!this.#isQuiet) this.fleet.dismiss(agentId, this.jobId, this.terms.epoch);
    });
    for (const assignment of post.assignments.values()) this.#giveUp(post, assignment);
  }

  #giveUp({ settled }: Post, assignment: Assignment): void {
    void settled.then(() => this.#isQuiet || assignment.hear(undefined));
  }

  /** What the agents last said of the tasks that they have in hand. */
  get tasks(): (TaskBeat | undefined)[] {
    return this.#assignments.map(({ heartbeat }) => heartbeat);
  }

  /** Those that say they are at work for the job, on a task whose end has not been heard. */
  get handsAtWork(): Hand[] {
    return [...this.#posts.values()].flatMap(({ hand, endedId }) => {
      const { tasks } = hand.member.heartbeat;
      return !hand.lost && tasks.some(({ jobId, taskId }) => jobId === this.jobId && taskId !== endedId)
        ? hand
        : [];
    });
  }

  handOf(agentId: string): Hand {
    return (this.#posts.get(agentId) as Post).hand;
  }

  /** Makes it available to the job's tasks, until `disband`. */
  async share(bundle: string | undefined): Promise<void> {
    if (bundle) this.briefing.bundleKey = await new Bundles(this.bus).put(this.jobId, bundle);
  }

  findProgramRunner(): Hand {
    const able = this.hands.filter(({ member }) => member.heartbeat.runsPrograms);
    const hand = able.find(({ lost }) => !lost) ?? able[0];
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
    void assignment.done.then(() => {
      post.endedId = id;
      if (post.assignments.get(id) === assignment) post.assignments.delete(id);
    });
    if (hand.lost) this.#giveUp(post, assignment);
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
    for (const agentId of this.#posts.keys()) this.fleet.dismiss(agentId, this.jobId, this.terms.epoch);
    this.stepDown();
    if (this.briefing.bundleKey) await new Bundles(this.bus).remove(this.jobId).catch(() => {});
  }
}
