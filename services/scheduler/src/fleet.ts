import type { Bus } from '@benchyard/bus';
import { codecs, type Heartbeat, type JobSubmission, subjects } from '@benchyard/contracts';
import { count } from '@benchyard/text';
import { Changes } from './waiting.js';

export interface Member {
  /** Its latest. */
  heartbeat: Heartbeat;
  /** Set while a job has the agent. */
  onLost?: () => void;
  sweepsLeft: number;
}

// Silence is counted in sweeps, so that a pause of the scheduler itself loses no agent.
const SWEEP_MS = 500;
const SWEEPS_UNTIL_LOST = 20;
/** An agent's last reply travels by another route than its farewell, and may come after it. */
const SWEEPS_AFTER_LEAVING = 3;

const JOIN_PATIENCE_MS = 30_000;
/** Time for every agent to answer the roll call. */
const ROLL_CALL_MS = 300;

/** The agents that are alive, known from their heartbeats. */
export class Fleet {
  readonly #members = new Map<string, Member>();
  readonly #changes = new Changes();
  readonly #createdAtMs = Date.now();
  readonly close: () => void;

  constructor(readonly bus: Bus) {
    const stopListening = bus.listen(subjects.heartbeats, codecs.heartbeat, (heartbeat) =>
      this.#hear(heartbeat),
    );
    const sweeper = setInterval(() => this.#sweep(), SWEEP_MS);
    bus.nats.publish(subjects.rollCall);
    this.close = () => {
      stopListening();
      clearInterval(sweeper);
    };
  }

  #hear(heartbeat: Heartbeat): void {
    const sweepsLeft = heartbeat.leaving ? SWEEPS_AFTER_LEAVING : SWEEPS_UNTIL_LOST;
    const known = this.#members.get(heartbeat.agentId);
    if (known) {
      Object.assign(known, { heartbeat, sweepsLeft });
      return;
    }
    this.#members.set(heartbeat.agentId, { heartbeat, sweepsLeft });
    this.bus.logger.info({ agent: heartbeat.name }, 'An agent registered');
    this.#changes.announce();
  }

  #sweep(): void {
    for (const [id, member] of this.#members) {
      if (--member.sweepsLeft > 0) continue;
      this.#members.delete(id);
      if (!member.heartbeat.leaving)
        this.bus.logger.warn({ agent: member.heartbeat.name }, 'An agent went silent');
      member.onLost?.();
    }
  }

  #present(): Member[] {
    const byName = new Intl.Collator('en', { numeric: true });
    return [...this.#members.values()]
      .filter(({ heartbeat }) => !heartbeat.leaving)
      .sort((a, b) => byName.compare(a.heartbeat.name, b.heartbeat.name));
  }

  /** The agents that are present, by name. One is `held` while a job has it. */
  list(): { heartbeat: Heartbeat; held: boolean }[] {
    return this.#present().map(({ heartbeat, onLost }) => ({ heartbeat, held: onLost !== undefined }));
  }

  /** Waits for the agents that a job asks for, and gives them to that job alone until `release`. */
  async acquire(
    wanted: JobSubmission['agents'],
    signal: AbortSignal,
    onLost: (member: Member) => void,
  ): Promise<Member[]> {
    for (const deadline = Date.now() + JOIN_PATIENCE_MS; ; await this.#changes.next(ROLL_CALL_MS)) {
      signal.throwIfAborted();
      const pool = this.#present().filter(({ heartbeat }) => heartbeat.pool === (wanted?.pool ?? ''));
      const free = pool.filter((member) => !member.onLost);
      const needed = wanted?.count ?? Math.max(pool.length, 1);
      if (free.length >= needed && (wanted || Date.now() - this.#createdAtMs >= ROLL_CALL_MS)) {
        return free.slice(0, needed).map((member) => Object.assign(member, { onLost: () => onLost(member) }));
      }
      // Agents that are busy will come free, so only missing ones end the wait.
      if (pool.length < needed && Date.now() > deadline) {
        throw new Error(
          `The job needs ${count(needed, 'agent')} and ${pool.length} joined: start more with "benchyard serve agent".`,
        );
      }
    }
  }

  release(members: Member[]): void {
    for (const member of members) member.onLost = undefined;
    this.#changes.announce();
  }
}
