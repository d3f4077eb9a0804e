import { subjects } from '@benchyard/contracts';
import { JetStreamApiError } from '@nats-io/jetstream';
import type { Bus } from '../bus.js';
import { STREAMS } from '../streams.js';
import { CHECK_PATIENCE_MS } from './readiness.js';

const WRONG_STREAM = 10060;

/**
 * Resolves when the sample stream has a leader. It sends a message that the leader must refuse,
 * since an agent may publish there and may ask JetStream nothing.
 */
export async function checkSampleStream({ jetstream }: Bus): Promise<void> {
  await jetstream
    .publish(subjects.samples('probe'), undefined, {
      expect: { streamName: 'NONE' },
      timeout: 2 * CHECK_PATIENCE_MS,
    })
    .catch((error) => {
      if (!(error instanceof JetStreamApiError && error.code === WRONG_STREAM)) throw error;
    });
}

export async function checkEventLog({ manager }: Bus): Promise<void> {
  const { cluster } = await manager.streams.info(STREAMS.events);
  if (cluster && !cluster.leader) throw new Error('The event log has no leader.');
}
