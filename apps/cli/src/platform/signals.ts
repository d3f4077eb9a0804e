import { constants } from 'node:os';
import type { Logger } from '@benchyard/bus';
import { EXIT } from '../exit.js';

/** Within the 30 s that Kubernetes gives by default. */
export const STOP_LIMIT_MS = 25_000;

/** Resolves at the first SIGTERM or SIGINT. The process ends at a second, or when stopping takes too long. */
export function stopRequested(logger: Logger): Promise<void> {
  let isStopping = false;
  return new Promise((resolve) => {
    const hear = (signal: NodeJS.Signals): void => {
      if (isStopping) {
        logger.warn({ signal }, 'Ending at once');
        process.exit(128 + constants.signals[signal]);
      }
      isStopping = true;
      logger.info({ signal }, 'Stopping');
      setTimeout(() => {
        logger.error({ limitMs: STOP_LIMIT_MS }, 'Stopping took too long');
        process.exit(EXIT.failed);
      }, STOP_LIMIT_MS);
      resolve();
    };
    process.on('SIGINT', hear).on('SIGTERM', hear);
  });
}
