// A deployment starts its parts in any order, so a service waits for its servers.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from '@benchyard/bus';
import { messageOf } from '@benchyard/text';

const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 2000;
const REMINDER_MS = 60_000;

/** Waiting mends no password or certificate, so only an error that says that it `mayPass` is waited out. */
export async function waitFor<Server>(
  dependency: string,
  connect: () => Promise<Server>,
  logger: Logger,
): Promise<Server> {
  let toldAtMs = -Infinity;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
    try {
      return await connect();
    } catch (error) {
      if (!(error as { mayPass?: boolean }).mayPass) throw error;
      if (performance.now() - toldAtMs >= REMINDER_MS) {
        toldAtMs = performance.now();
        logger.warn({ dependency, cause: messageOf(error) }, 'Waiting for a dependency');
      }
    }
    await sleep(pauseMs);
  }
}
