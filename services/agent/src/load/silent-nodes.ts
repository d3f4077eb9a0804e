import { performance } from 'node:perf_hooks';
import type { LoadTask } from '@benchyard/contracts';
import { watchForSilence } from '../watchdog.js';
import type { Executor } from './executor.js';
import type { User } from './users.js';

const WAITING_AFTER_MS = 5000;

/** Looks after each node whose users have all waited for a while. Returns the function that ends the watch. */
export function watchNodes(users: User[], executor: Executor, { reconnect }: LoadTask): () => void {
  const { setting, window, connector } = executor;
  const ends = setting.cluster.nodes.map((_, index) => {
    const node = index + 1;
    const answeredAtMs = (): number => executor.answeredAtMs[index] as number;
    const drop = (message: string): void => {
      // The outage began with the silence.
      connector.outages.refuse(node, answeredAtMs(), 0, message);
      for (const user of users)
        if (user.node === node) user.connection.destroy({ code: 'disconnected', message });
    };
    return watchForSilence(
      async () => setting.driver.connect(setting.targetFor(1, node)),
      () =>
        performance.now() - answeredAtMs() > WAITING_AFTER_MS &&
        users.some((user) => user.isRunning && user.node === node),
      (message) => (reconnect ? drop(message) : window.fail(message)),
    );
  });
  return () => {
    for (const end of ends) end();
  };
}
