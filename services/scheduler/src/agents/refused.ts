// Agents of another protocol never become members of the fleet. They are remembered so that people can be told.
import { performance } from 'node:perf_hooks';
import type { Logger } from '@benchyard/bus';
import {
  agentOfProcess,
  BENCHYARD_VERSION,
  type Codec,
  codecs,
  type Greeting,
  type Heartbeat,
  OLDEST_PROTOCOL,
  PROTOCOL,
  refusalOf,
} from '@benchyard/contracts';
import type { Refused } from './choice.js';

export const OWN_PROTOCOLS = {
  oldestProtocol: OLDEST_PROTOCOL,
  protocol: PROTOCOL,
  benchyardVersion: BENCHYARD_VERSION,
};

const REMEMBERED_MS = 10_000;
const MAX_REMEMBERED = 1000;

export type RefusedAgent = Refused & { id: string; version: string };

export class RefusedAgents {
  readonly #byName = new Map<string, RefusedAgent & { heardAtMs: number }>();

  constructor(readonly logger: Pick<Logger, 'error'>) {}

  /** Gives undefined for the heartbeat of a refused agent, of which only the greeting need be readable. */
  readonly codec: Codec<Heartbeat | undefined> = {
    encode: (heartbeat) => codecs.heartbeat.encode(heartbeat as Heartbeat),
    decode: (bytes) => {
      const greeting = codecs.greeting.decode(bytes);
      const refusal = refusalOf(greeting, OWN_PROTOCOLS);
      if (refusal === undefined) return codecs.heartbeat.decode(bytes);
      this.#note(greeting, refusal);
      return undefined;
    },
  };

  #note({ agentId, name: process, benchyardVersion: version, leaving }: Greeting, refusal: string): void {
    const name = agentOfProcess(process);
    const known = this.#byName.get(name);
    if (leaving) this.#byName.delete(name);
    if (leaving || (!known && this.list().length >= MAX_REMEMBERED)) return;
    if (!known) this.logger.error({ agent: name }, `An agent is refused. ${refusal}`);
    this.#byName.set(name, {
      id: known?.id ?? agentId,
      name,
      version,
      refusal,
      heardAtMs: performance.now(),
    });
  }

  list(): RefusedAgent[] {
    for (const [name, { heardAtMs }] of this.#byName)
      if (performance.now() - heardAtMs > REMEMBERED_MS) this.#byName.delete(name);
    return [...this.#byName.values()];
  }
}
