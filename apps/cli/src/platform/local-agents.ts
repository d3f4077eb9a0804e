import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import type { AgentOptions } from '@benchyard/agent';

type Rights = Omit<AgentOptions, 'name'>;

export const MAX_LOCAL_AGENTS = 256;
const END_PATIENCE_MS = 5000;

/** A pool of their own, so that another command's job never gets them, and the rights of whoever started them. */
const ofOneCommand = (): Rights => ({ pool: randomUUID(), allowPrograms: true, allowPasswords: 'any' });

/** Agent processes that end with the command that started them. */
export class LocalAgents {
  /** Rejects if an agent ends before it has registered. */
  readonly registered: Promise<unknown>;
  readonly #children: ChildProcess[];
  readonly #exits: Promise<unknown>[];

  /** They load their code while the platform starts, and connect once told where. */
  constructor(
    readonly count: number,
    readonly rights: Rights = ofOneCommand(),
  ) {
    this.#children = Array.from({ length: count }, (_, index) =>
      // Detached, so that Ctrl-C reaches only the command, which stops the job in good order.
      fork(new URL('./local-agent.js', import.meta.url), [`agent-${index + 1}`, JSON.stringify(rights)], {
        detached: true,
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      }),
    );
    this.#exits = this.#children.map((child) => once(child, 'exit').catch(() => {}));
    this.registered = Promise.all(
      this.#children.map(async (child, index) => {
        const text = await Promise.race([once(child, 'message').then(([told]) => told), this.#exits[index]]);
        if (text !== 'registered')
          throw new Error(typeof text === 'string' ? text : 'A local agent ended as it started.');
      }),
    );
    this.registered.catch(() => {});
  }

  /** The URL holds a password, so it is not an argument. */
  connect(natsUrl: string): void {
    for (const child of this.#children) child.send(natsUrl, () => {});
  }

  async stop(): Promise<void> {
    for (const child of this.#children) if (child.connected) child.disconnect();
    const impatience = setTimeout(() => {
      for (const child of this.#children) child.kill('SIGKILL');
    }, END_PATIENCE_MS);
    await Promise.all(this.#exits);
    clearTimeout(impatience);
  }
}
