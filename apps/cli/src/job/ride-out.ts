import { setTimeout as sleep } from 'node:timers/promises';
import { formatDuration } from '@benchyard/text';
import { type Api, Unavailable } from '../platform/api.js';
import { warn } from '../terminal/output.js';

/** A rolling upgrade, or an outage that the agents outlast, is over well within it. */
const PATIENCE_MS = 15 * 60_000;
/** A failover behind a proxy is over sooner, and is no news. */
const TELL_AFTER_MS = 2000;
const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 2000;

/** Repeats a request about a job while a remote platform is away. An embedded one does not come back. */
export async function rideOut<Answer>(api: Api, jobId: string, ask: () => Promise<Answer>): Promise<Answer> {
  const startMs = performance.now();
  let hasTold = false;
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs)) {
    try {
      const answer = await ask();
      if (hasTold) warn('The platform answers again.');
      return answer;
    } catch (error) {
      if (!(error instanceof Unavailable) || api.isEmbedded) throw error;
      const awayMs = performance.now() - startMs;
      if (awayMs > PATIENCE_MS)
        throw new Error(`${error.message} The job may still be running: see "benchyard jobs show ${jobId}".`);
      if (!hasTold && awayMs > TELL_AFTER_MS) {
        warn(
          `The platform does not answer. Waiting up to ${formatDuration(PATIENCE_MS)} for news of job ${jobId}.`,
        );
        hasTold = true;
      }
      await sleep(pauseMs);
    }
  }
}
