import { AckPolicy, type JsMsg } from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { Bus } from './bus.js';

/** A message that comes again until it is acknowledged. */
export type Delivery = Pick<JsMsg, 'data' | 'seq' | 'subject' | 'ack' | 'nak' | 'term' | 'working'>;

export interface Inbox {
  /** Messages that nobody has acknowledged yet, delivered or not. */
  backlog(): Promise<number>;
  close(): void;
}

/** Short, because what a killed process held waits this long. Redelivery does no harm. */
const ACK_WAIT_MS = 10_000;

/** Every process that opens the same `name` on a stream shares its messages. */
export async function openInbox(
  bus: Bus,
  { stream, name, maxUnacknowledged }: { stream: string; name: string; maxUnacknowledged: number },
  receive: (delivery: Delivery) => void,
): Promise<Inbox> {
  await bus.manager.consumers.add(stream, {
    durable_name: name,
    ack_policy: AckPolicy.Explicit,
    ack_wait: nanos(ACK_WAIT_MS),
    max_ack_pending: maxUnacknowledged,
  });
  const consumer = await bus.jetstream.consumers.get(stream, name);
  const messages = await consumer.consume({ max_messages: maxUnacknowledged, callback: receive });
  return {
    async backlog() {
      const { num_pending, num_ack_pending } = await consumer.info();
      return num_pending + num_ack_pending;
    },
    close: () => messages.stop(),
  };
}
