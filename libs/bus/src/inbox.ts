import { setTimeout as sleep } from 'node:timers/promises';
import {
  AckPolicy,
  type Consumer,
  type ConsumerConfig,
  type ConsumerMessages,
  DeliverPolicy,
  type JsMsg,
} from '@nats-io/jetstream';
import { nanos } from '@nats-io/transport-node';
import type { Bus } from './bus.js';
import { STREAMS } from './streams.js';

/** A message that comes again until it is acknowledged. */
export type Delivery = Pick<JsMsg, 'data' | 'seq' | 'subject' | 'ack' | 'nak' | 'term' | 'working'>;

/** Of the messages that nobody has acknowledged yet, delivered or not. */
export interface Lag {
  messages: number;
  oldestSeconds: number;
}

/** Short, because what a killed process held waits this long. Redelivery does no harm. */
export const ACK_WAIT_MS = 10_000;
/** Of all processes together. Each bounds its own by how much it fetches. */
const MAX_UNACKNOWLEDGED = 500_000;
const FETCH_MESSAGES = 128;
const FETCH_MS = 4000;
const RETRY_MS = 500;
const EMPTIED = new Set<string>([STREAMS.samples, STREAMS.counters]);

/** Every process that opens the same `name` on a stream shares its messages. */
export class Inbox {
  #consumer: Consumer | undefined;
  #fetching: ConsumerMessages | undefined;

  constructor(
    readonly bus: Bus,
    readonly stream: string,
    readonly name: string,
  ) {}

  /** For a stream whose messages up to `sequence` have been dealt with in another way. */
  async startAfter(sequence: number): Promise<void> {
    await this.open();
    await this.bus.manager.consumers.delete(this.stream, this.name);
    await this.open({ deliver_policy: DeliverPolicy.StartSequence, opt_start_seq: sequence + 1 });
  }

  /** One that exists keeps its place. */
  async open(start: Partial<ConsumerConfig> = {}): Promise<Consumer> {
    const { bus, stream, name } = this;
    const limits = { ack_wait: nanos(ACK_WAIT_MS), max_ack_pending: MAX_UNACKNOWLEDGED };
    // These streams drop what is acknowledged, so a consumer that is made anew loses nothing, and NATS is spared
    // a sync for each delivery. A cluster keeps its consumers on disk, to outlast a change of leader.
    const place = { mem_storage: EMPTIED.has(stream) && !bus.nats.info?.cluster };
    const configuration = {
      durable_name: name,
      ack_policy: AckPolicy.Explicit,
      ...limits,
      ...place,
      ...start,
    };
    const info = await bus.patiently(() =>
      bus.manager.consumers
        .add(stream, configuration)
        .catch((error) =>
          bus.manager.consumers.update(stream, name, limits).catch(() => Promise.reject(error)),
        ),
    );
    this.#consumer = bus.jetstream.consumers.getConsumerFromInfo(info);
    return this.#consumer;
  }

  /** Hands on a few messages as they come, for a few seconds at most. A fault of NATS only makes them fewer. */
  async fetch(receive: (delivery: Delivery) => void, most = FETCH_MESSAGES): Promise<void> {
    // A request that a cluster loses in an election has no end.
    const limit = setTimeout(() => this.endFetch(), FETCH_MS + 1000);
    try {
      const consumer = this.#consumer ?? (await this.open());
      limit.refresh();
      this.#fetching = await consumer.fetch({ max_messages: most, expires: FETCH_MS });
      for await (const delivery of this.#fetching) receive(delivery);
    } catch (err) {
      this.bus.logger.debug({ err, stream: this.stream }, 'Fetching failed');
      // It may have been removed.
      this.#consumer = undefined;
      await sleep(RETRY_MS);
    } finally {
      clearTimeout(limit);
    }
  }

  endFetch(): void {
    this.#fetching?.stop();
  }

  async backlog(): Promise<number> {
    const { num_pending, num_ack_pending } = await this.bus.manager.consumers.info(this.stream, this.name);
    return num_pending + num_ack_pending;
  }

  /** The age is by the clock of NATS alone. */
  async lag(): Promise<Lag> {
    const info = await this.bus.manager.consumers.info(this.stream, this.name);
    const messages = info.num_pending + info.num_ack_pending;
    const oldest = messages > 0 ? await this.bus.next(this.stream, '>', info.ack_floor.stream_seq) : null;
    const nowMs = info.ts ? Date.parse(info.ts) : Date.now();
    return { messages, oldestSeconds: oldest ? Math.max(0, nowMs - oldest.time.getTime()) / 1000 : 0 };
  }
}
