import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';

export const MAX_LOCAL_AGENTS = 256;
const END_PATIENCE_MS = 5000;

/** Agent processes of one command. They form a pool of their own, so another command's job never gets them. */
export class LocalAgents {
  readonly pool = randomUUID();
  /** Rejects if an agent ends before it has registered, and never resolves. */
  readonly failed: Promise<never>;
  readonly #children: ChildProcess[];
  readonly #exits: Promise<unknown>[];

  /** They load their code while the platform starts, and connect once told where. */
  constructor(readonly count: number) {
    this.#children = Array.from({ length: count }, (_, index) =>
      // Detached, so that Ctrl-C reaches only the command, which stops the job in good order.
      fork(new URL('./local-agent.js', import.meta.url), [`agent-${index + 1}`, this.pool], {
        detached: true,
        stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
      }),
    );
    this.#exits = this.#children.map((child) => once(child, 'exit').catch(() => {}));
    this.failed = new Promise((_, reject) => {
      for (const [index, child] of this.#children.entries()) {
        const answer = Promise.race([once(child, 'message').then(([text]) => text), this.#exits[index]]);
        answer.then(
          (text) =>
            text === 'registered' ||
            reject(new Error(typeof text === 'string' ? text : 'A local agent ended as it started.')),
          reject,
        );
      }
    });
    this.failed.catch(() => {});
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
