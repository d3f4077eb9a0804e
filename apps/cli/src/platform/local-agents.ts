import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type { AgentOptions } from '@benchyard/agent';
import { reportDeathOf } from './deaths.js';

type Rights = Omit<AgentOptions, 'name' | 'spool'>;

/** What is known only once the platform is up. */
export type Place = Pick<AgentOptions, 'spool'> & { natsUrl: string };

export const MAX_LOCAL_AGENTS = 256;
const END_PATIENCE_MS = 5000;
/** An agent that cannot start must not be tried in a tight loop. */
const REPLACEMENT_PAUSE_MS = 1000;

/** A pool of their own, so that another command's job never gets them, and the rights of whoever started them. */
const ofOneCommand = (): Rights => ({ pool: randomUUID(), allowPrograms: true, allowPasswords: 'any' });

const nameOf = (index: number): string => `agent-${index + 1}`;

/** Agent processes that end with the command that started them. */
export class LocalAgents {
  /** Rejects if an agent ends before it has registered. */
  readonly registered: Promise<unknown>;
  readonly #children: ChildProcess[] = [];
  readonly #exits: Promise<unknown>[] = [];
  #isStopping = false;
  #natsUrl = '';

  /** They load their code while the platform starts, and connect once told where. */
  constructor(
    readonly count: number,
    readonly rights: Rights = ofOneCommand(),
  ) {
    for (let index = 0; index < count; index++) this.#start(index);
    this.registered = Promise.all(
      this.#children.map(async (child, index) => {
        const text = await Promise.race([once(child, 'message').then(([told]) => told), this.#exits[index]]);
        if (text !== 'registered')
          throw new Error(typeof text === 'string' ? text : 'A local agent ended as it started.');
      }),
    );
    this.registered.catch(() => {});
  }

  #start(index: number): ChildProcess {
    // Detached, so that Ctrl-C reaches only the command, which stops the job in good order.
    const child = fork(
      new URL('./local-agent.js', import.meta.url),
      [nameOf(index), JSON.stringify(this.rights)],
      {
        detached: true,
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      },
    );
    reportDeathOf(child, () => (this.#isStopping ? '' : this.#natsUrl));
    this.#children[index] = child;
    this.#exits[index] = once(child, 'exit').catch(() => {});
    return child;
  }

  /** The URL holds a password, so it is not an argument. */
  connect(place: Place): void {
    this.#natsUrl = place.natsUrl;
    for (const child of this.#children) child.send(place, () => {});
  }

  /** For a standing platform, whose queue would otherwise wait for ever. */
  replaceLost(place: Place, tell: (name: string) => void): void {
    const keep = async (index: number): Promise<void> => {
      for (;;) {
        await this.#exits[index];
        await sleep(REPLACEMENT_PAUSE_MS, undefined, { ref: false });
        if (this.#isStopping) return;
        tell(nameOf(index));
        this.#start(index).send(place, () => {});
      }
    };
    for (const index of this.#children.keys()) void keep(index);
  }

  async stop(): Promise<void> {
    this.#isStopping = true;
    for (const child of this.#children) if (child.connected) child.disconnect();
    const impatience = setTimeout(() => {
      for (const child of this.#children) child.kill('SIGKILL');
    }, END_PATIENCE_MS);
    await Promise.all(this.#exits);
    clearTimeout(impatience);
  }
}
