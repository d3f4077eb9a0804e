import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@benchyard/text';
import { JetStreamApiError } from '@nats-io/jetstream';
import { errors, type NatsConnection } from '@nats-io/transport-node';

/** A cluster notices a paused server and elects another leader well within it. */
const PATIENCE_MS = 30_000;
const RETRY_MS = 250;

/**
 * In this order: too few servers, no leader, a stream that is offline, and a write with the same id
 * or to the same subject that is still in progress.
 */
const PASSING_CODES = [10005, 10008, 10118, 10158, 10164];

/** What was being written may or may not have been stored. */
export class BusAway extends Error {
  readonly statusCode = 503;
}

function mayPass(error: unknown): boolean {
  if (error instanceof JetStreamApiError)
    return PASSING_CODES.includes(error.code) || /no space left/.test(error.message);
  if (error instanceof errors.RequestError) return !(error.cause instanceof errors.PermissionViolationError);
  // The client has this name for any request that nobody answers, and does not export its class.
  return error instanceof errors.TimeoutError || (error as Error).name === 'JetStreamNotEnabled';
}

/** Repeats a request to JetStream through a reconnection or an election. It must be safe to repeat. */
export async function patiently<Result>(nats: NatsConnection, ask: () => Promise<Result>): Promise<Result> {
  for (const deadline = performance.now() + PATIENCE_MS; ; await sleep(RETRY_MS)) {
    try {
      return await ask();
    } catch (error) {
      if (nats.isClosed() || !mayPass(error)) throw error;
      if (performance.now() > deadline)
        throw new BusAway(
          `NATS has not been available for ${PATIENCE_MS / 1000} s (${messageOf(error)}): check that most of its servers are up. One whose disk was full needs room and a restart.`,
        );
    }
  }
}
