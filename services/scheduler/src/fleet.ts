import { type Bus, Refusal } from '@benchyard/bus';
import { type AgentChoice, codecs, type Heartbeat, subjects } from '@benchyard/contracts';
import { agentsLacking, type Slot } from './queue/turns.js';
import { Changes } from './waiting.js';

/** A job or an errand that has agents. */
export interface Holder {
  isErrand: boolean;
  onLost(member: Member): void;
}

export interface Member {
  /** Its latest. */
  heartbeat: Heartbeat;
  holders: Set<Holder>;
  sweepsLeft: number;
}

// Silence is counted in sweeps, so that a pause of the scheduler itself loses no agent.
const SWEEP_MS = 500;
const SWEEPS_UNTIL_LOST = 20;
/** An agent's last reply travels by another route than its farewell, and may come after it. */
const SWEEPS_AFTER_LEAVING = 3;

/** A command starts the agents of its own pool as it asks. Standing ones are there, or nearly. */
export const JOIN_PATIENCE_MS = 30_000;
const STANDING_PATIENCE_MS = 3000;
/** Time for every agent to answer the roll call. */
const ROLL_CALL_MS = 300;

const byName = new Intl.Collator('en', { numeric: true });

/** The agents that are alive, known from their heartbeats. */
export class Fleet {
  readonly #members = new Map<string, Member>();
  readonly #changes = new Changes();
  #hasHeardAll = false;
  readonly close: () => void;

  /** `onChange` is called when an agent may have become free for a job. */
  constructor(
    readonly bus: Bus,
    readonly onChange: () => void,
  ) {
    const stopListening = bus.listen(subjects.heartbeats, codecs.heartbeat, (heartbeat) =>
      this.#hear(heartbeat),
    );
    const sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
    bus.nats.publish(subjects.rollCall);
    const rollCall = setTimeout(() => {
      this.#hasHeardAll = true;
      this.#announce();
    }, ROLL_CALL_MS);
    this.close = () => {
      clearTimeout(rollCall);
      stopListening();
      clearInterval(sweeper);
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
    const sweepsLeft = heartbeat.leaving ? SWEEPS_AFTER_LEAVING : SWEEPS_UNTIL_LOST;
    const known = this.#members.get(heartbeat.agentId);
    if (known) {
      Object.assign(known, { heartbeat, sweepsLeft });
      return;
    }
    this.#members.set(heartbeat.agentId, { heartbeat, sweepsLeft, holders: new Set() });
    this.bus.logger.info({ agent: heartbeat.name }, 'An agent registered');
    this.#announce();
  }

  #sweep(): void {
    for (const [id, member] of this.#members) {
      if (--member.sweepsLeft > 0) continue;
      this.#members.delete(id);
      if (!member.heartbeat.leaving)
        this.bus.logger.warn({ agent: member.heartbeat.name }, 'An agent went silent');
      for (const holder of member.holders) holder.onLost(member);
    }
  }

  #present(): Member[] {
    return [...this.#members.values()]
      .filter(({ heartbeat }) => !heartbeat.leaving)
      .sort((a, b) => byName.compare(a.heartbeat.name, b.heartbeat.name));
  }

  /** The agents that are present, by name. One is `held` while a job has it. */
  list(): { heartbeat: Heartbeat; held: boolean }[] {
    return this.#present().map(({ heartbeat, holders }) => ({ heartbeat, held: holders.size > 0 }));
  }

  slots(): Slot[] {
    return this.#present().map(({ heartbeat: { agentId, pool }, holders }) => ({
      id: agentId,
      pool,
      onErrand: [...holders].some(({ isErrand }) => isErrand),
    }));
  }

  /** Every agent of a pool, once as many as are wanted have joined. */
  async poolOf({ pool = '', count }: AgentChoice, signal: AbortSignal): Promise<Slot[]> {
    const deadline = Date.now() + (pool ? JOIN_PATIENCE_MS : STANDING_PATIENCE_MS);
    for (; ; await this.#changes.next(ROLL_CALL_MS)) {
      signal.throwIfAborted();
      const slots = this.slots().filter((slot) => slot.pool === pool);
      if (slots.length >= (count ?? 1) && (count || this.#hasHeardAll)) return slots;
      if (Date.now() > deadline)
        throw new Refusal(
          `This needs ${agentsLacking(count ?? 1, slots.length)}: start more with "benchyard serve agent".`,
        );
    }
  }

  enlist(agentIds: string[], holder: Holder): Member[] {
    const members = agentIds.flatMap((id) => this.#members.get(id) ?? []);
    if (members.length < agentIds.length) throw new Error('An agent went silent just as the work began.');
    for (const { holders } of members) holders.add(holder);
    return members;
  }

  release(holder: Holder): void {
    for (const { holders } of this.#members.values()) holders.delete(holder);
    this.#announce();
  }
}
