import { type Bus, Refusal } from '@benchyard/bus';
import {
  type AgentChoice,
  agentOfProcess,
  codecs,
  type Heartbeat,
  subjects,
  type TaskBeat,
} from '@benchyard/contracts';
import { agentsIn, candidatesFor, HOW_TO_JOIN, type Slot } from './agents/choice.js';
import { type Agent, membershipOf, uniqueNames } from './agents/membership.js';
import { RefusedAgents } from './agents/refused.js';
import { Dismissals } from './dismissals.js';
import { FleetMetrics } from './fleet-metrics.js';
import type { Holder, Member } from './member.js';
import { SWEEP_MS, sweepWhileHearing } from './sweeps.js';
import { Changes } from './waiting.js';

/** An agent that no job has is forgotten after this. */
const SILENCE_MS = 30_000;
/** An agent that has missed heartbeats is given no new work. */
const DOUBTFUL_MS = 3000;

/** A command starts the agents of its own pool as it asks. Standing ones are there, or nearly. */
export const JOIN_PATIENCE_MS = 30_000;
const STANDING_PATIENCE_MS = 3000;
/** Time for every agent to answer the roll call. */
const ROLL_CALL_MS = 300;

const byName = new Intl.Collator('en', { numeric: true });

const isPresent = ({ isHeard, end, isDoubtful }: Member): boolean => isHeard && !end && !isDoubtful;

/** The agents that are alive, known from their heartbeats. */
export class Fleet {
  readonly metrics = new FleetMetrics();
  readonly #members = new Map<string, Member>();
  readonly #changes = new Changes();
  readonly dismissals: Dismissals;
  #hasHeardAll = false;
  /** Kept until a process joins or is forgotten, since every round asks. */
  #sorted: Member[] | undefined;
  readonly refused: RefusedAgents;
  readonly close: () => void;

  /** `onChange` is called when an agent may have become free for a job. */
  constructor(
    readonly bus: Bus,
    readonly onChange: () => void,
    onHeartbeat?: (heartbeat: Heartbeat) => void,
  ) {
    this.dismissals = new Dismissals(bus);
    this.refused = new RefusedAgents(bus.logger);
    const stopListening = bus.listen(subjects.heartbeats('*'), this.refused.codec, (heartbeat) => {
      if (!heartbeat) return;
      this.#hear(heartbeat);
      onHeartbeat?.(heartbeat);
    });
    const stopMourning = bus.listen(subjects.deaths('*'), codecs.death, ({ agentId }) => {
      const member = this.#members.get(agentId);
      if (member) member.end ??= 'died';
    });
    const stopSweeping = sweepWhileHearing(
      bus,
      () => this.#sweep(),
      () => this.#forgiveSilence(),
    );
    bus.nats.publish(subjects.rollCall);
    const rollCall = setTimeout(() => {
      this.#hasHeardAll = true;
      this.#announce();
    }, ROLL_CALL_MS);
    this.close = () => {
      clearTimeout(rollCall);
      stopListening();
      stopMourning();
      stopSweeping();
    };
  }

  /** Until then, "every agent" might be only the first few. */
  get hasHeardAll(): boolean {
    return this.#hasHeardAll;
  }

  #announce(): void {
    this.#changes.announce();
    this.onChange();
  }

  #hear(heartbeat: Heartbeat): void {
    const { agentId, name, leaving, uptimeMs } = heartbeat;
    const known = this.#members.get(agentId);
    if (known && (known.end || uptimeMs < known.heartbeat.uptimeMs)) return;
    this.metrics.count(known?.heartbeat.vitals, heartbeat.vitals);
    if (!known?.isHeard) this.#sorted = undefined;
    const wasPresent = known && isPresent(known);
    if (!known?.isHeard && !leaving) this.bus.logger.info({ agent: name }, 'An agent registered');
    const member = Object.assign(known ?? { holders: new Set<Holder>() }, {
      heartbeat,
      isHeard: true,
      heardAtMs: Date.now(),
      end: leaving ? ('shutdown' as const) : undefined,
      silentMs: 0,
      isDoubtful: false,
    });
    this.#members.set(agentId, member);
    this.dismissals.hear(heartbeat);
    for (const holder of member.holders) holder.onBeat(member);
    if (!wasPresent) this.#announce();
  }

  /** After an outage, agents need time to connect again. */
  #forgiveSilence(): void {
    for (const member of this.#members.values()) member.silentMs = 0;
  }

  #sweep(): void {
    for (const [id, member] of this.#members) {
      member.silentMs += SWEEP_MS;
      member.isDoubtful ||= member.silentMs >= DOUBTFUL_MS;
      for (const holder of member.holders) {
        if (!member.end && member.silentMs <= holder.silenceMs) continue;
        member.holders.delete(holder);
        holder.onLost(member);
        this.#announce();
      }
      if (member.holders.size > 0 || member.silentMs <= SILENCE_MS) continue;
      this.#members.delete(id);
      this.#sorted = undefined;
      if (!member.end) this.bus.logger.warn({ agent: member.heartbeat.name }, 'An agent went silent');
    }
  }

  #present(): Member[] {
    this.#sorted ??= [...this.#members.values()].sort((a, b) =>
      byName.compare(a.heartbeat.name, b.heartbeat.name),
    );
    return this.#sorted.filter(isPresent);
  }

  /** The agents that are present, by name. One is `held` while a job has it. */
  list(): { heartbeat: Heartbeat; held: boolean }[] {
    return this.#present().map(({ heartbeat, holders }) => ({ heartbeat, held: holders.size > 0 }));
  }

  slots(): Slot[] {
    return this.#present().map(({ heartbeat, holders }) => ({
      id: heartbeat.agentId,
      pool: heartbeat.pool,
      agent: membershipOf(heartbeat),
      onErrand: [...holders].some(({ isErrand }) => isErrand),
    }));
  }

  /** Every agent that suits, once as many as are wanted have joined. */
  async poolOf(choice: AgentChoice, signal: AbortSignal): Promise<Agent<Slot>[]> {
    const deadline = Date.now() + (choice.pool ? JOIN_PATIENCE_MS : STANDING_PATIENCE_MS);
    for (; ; await this.#changes.next(ROLL_CALL_MS)) {
      signal.throwIfAborted();
      const { agents, lacking } = candidatesFor(choice, agentsIn(this.slots()), this.refused.list());
      if (!lacking && (choice.count || this.#hasHeardAll)) return agents;
      if (lacking && Date.now() > deadline) throw new Refusal(`This needs ${lacking}. ${HOW_TO_JOIN}`);
    }
  }

  async until(holds: () => boolean): Promise<void> {
    while (!holds()) await this.#changes.next(SILENCE_MS);
  }

  /** Whether an agent has shown, since `sinceMs`, that it does no more for a job. */
  hasLetGo(agentId: string, jobId: string, sinceMs: number): boolean {
    const member = this.#members.get(agentId);
    if (!member || member.end) return Boolean(member);
    const { jobs, tasks } = member.heartbeat;
    return (
      member.isHeard && member.heardAtMs > sinceMs && ![...jobs, ...tasks].some((own) => own.jobId === jobId)
    );
  }

  /** An agent lets go of a job when it has heard no scheduler for as long as that allows. */
  anyoneHas(jobId: string): boolean {
    return [...this.#members.values()].some(({ heartbeat }) =>
      heartbeat.jobs.some((job) => job.jobId === jobId),
    );
  }

  tasksOf(jobId: string, agentIds: string[]): TaskBeat[] {
    const tasks = agentIds.flatMap((agentId) => this.#members.get(agentId)?.heartbeat.tasks ?? []);
    return tasks.filter((task) => task.jobId === jobId);
  }

  countAgents(processIds: string[]): number {
    return new Set(this.namesOf(processIds).map(agentOfProcess)).size;
  }

  /** No two are the same. */
  namesOf(agentIds: string[]): string[] {
    return uniqueNames(
      agentIds.map((agentId) => this.#members.get(agentId)?.heartbeat ?? { agentId, name: agentId }),
    );
  }

  /** An agent that has not been heard yet has as long to speak as any other. */
  enlist(agentId: string, name: string, holder: Holder): Member {
    const member = this.#members.get(agentId) ?? {
      heartbeat: { ...codecs.heartbeat.decode(new Uint8Array()), agentId, name },
      isHeard: false,
      heardAtMs: Date.now(),
      holders: new Set(),
      silentMs: 0,
      isDoubtful: false,
    };
    this.#members.set(agentId, member);
    member.holders.add(holder);
    return member;
  }

  dismiss(agentId: string, jobId: string, epoch: number): void {
    this.dismissals.send(agentId, jobId, epoch, this.#members.get(agentId)?.heartbeat.uptimeMs ?? 0);
  }

  release(holder: Holder): void {
    for (const { holders } of this.#members.values()) holders.delete(holder);
    this.#announce();
  }
}
