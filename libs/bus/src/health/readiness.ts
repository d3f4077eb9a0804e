import { messageOf } from '@benchyard/text';
import { orElse } from '../deadline.js';
import type { Logger } from '../service.js';

/** By the dependency's name. Each rejects while it cannot be used. */
export type Checks = Record<string, () => Promise<unknown>>;

export type DependencyState = 'ok' | 'unavailable' | 'silent';

export const CHECK_PATIENCE_MS = 2000;

/** Callers need no token, so they are told a state, and only the log has the cause. */
export class Readiness {
  readonly #asking = new Map<string, Promise<DependencyState>>();
  readonly #away = new Set<string>();

  constructor(
    readonly checks: Checks,
    readonly logger: Logger,
  ) {}

  async states(excluded: string[]): Promise<Record<string, DependencyState>> {
    const names = Object.keys(this.checks).filter((name) => !excluded.includes(name));
    return Object.fromEntries(
      await Promise.all(names.map(async (name) => [name, await this.#stateOf(name)])),
    );
  }

  async #stateOf(name: string): Promise<DependencyState> {
    // Probes share a question, so that a paused server does not collect one for each.
    const asking = this.#asking.get(name) ?? this.#ask(name).finally(() => this.#asking.delete(name));
    this.#asking.set(name, asking);
    return asking;
  }

  async #ask(dependency: string): Promise<DependencyState> {
    let cause = `no answer within ${CHECK_PATIENCE_MS / 1000} s`;
    const answer = async (): Promise<DependencyState> => {
      try {
        await this.checks[dependency]?.();
        return 'ok';
      } catch (error) {
        cause = messageOf(error);
        return 'unavailable';
      }
    };
    const state = await orElse(answer(), CHECK_PATIENCE_MS, 'silent');
    if (state === 'ok') {
      if (this.#away.delete(dependency)) this.logger.info({ dependency }, 'A dependency is back');
    } else if (!this.#away.has(dependency)) {
      this.#away.add(dependency);
      this.logger.warn({ dependency, cause }, 'A dependency is away');
    }
    return state;
  }
}
