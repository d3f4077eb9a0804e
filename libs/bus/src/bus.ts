import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Codec } from '@benchyard/contracts';
import { InputError } from '@benchyard/text';
import {
  type JetStreamClient,
  type JetStreamManager,
  jetstream,
  jetstreamManager,
  type PurgeOpts,
  type StoredMsg,
} from '@nats-io/jetstream';
import { headers, type NatsConnection } from '@nats-io/transport-node';
import { connectNats, explainNats, logRefusals } from './connection.js';
import { patiently } from './patience.js';
import type { Logger } from './service.js';
import { SparingLog } from './sparing-log.js';
import { ensureStreams } from './streams.js';

/** A server that is paused or cut off closes no connection. Pings find it within 8 s, and another takes over. */
const TUNING = {
  timeout: 5000,
  maxReconnectAttempts: -1,
  reconnectTimeWait: 500,
  pingInterval: 2000,
  maxPingOut: 3,
};

export interface StoredMessage {
  sequence: number;
  bytes: Uint8Array;
}

/** A connection to NATS on which Benchyard's streams exist. */
export class Bus {
  readonly sparingLog: SparingLog;

  private constructor(
    readonly nats: NatsConnection,
    readonly jetstream: JetStreamClient,
    readonly manager: JetStreamManager,
    readonly logger: Logger,
  ) {
    this.sparingLog = new SparingLog(logger);
  }

  /** An agent may not make streams, and needs none before a scheduler gives it work. */
  static async connect(
    natsUrl: string,
    logger: Logger,
    role: 'platform' | 'agent' = 'platform',
  ): Promise<Bus> {
    const nats = await connectNats(natsUrl, TUNING);
    void logRefusals(nats, logger);
    try {
      const manager = await jetstreamManager(nats, { checkAPI: false });
      if (role === 'platform') await ensureStreams(nats, manager);
      return new Bus(nats, jetstream(nats), manager, logger);
    } catch (error) {
      await nats.close();
      throw error instanceof InputError ? error : explainNats(natsUrl, error);
    }
  }

  /** Resolves once the stream has the message. Retries carry one id, so the stream keeps one copy. */
  async store(subject: string, bytes: Uint8Array, fields: [string, string[]][] = []): Promise<void> {
    const options = { msgID: randomUUID(), headers: headers() };
    for (const [name, values] of fields) for (const value of values) options.headers.append(name, value);
    await this.patiently(() => this.jetstream.publish(subject, bytes, options));
  }

  /** Throws `BusAway` when the outage lasts. */
  patiently<Result>(ask: () => Promise<Result>): Promise<Result> {
    return patiently(this.nats, ask);
  }

  /** The first message on a subject after a sequence. */
  next(stream: string, subject: string, afterSequence: number): Promise<StoredMsg | null> {
    const request = { seq: afterSequence + 1, next_by_subj: subject };
    return this.patiently(() => this.manager.streams.getMessage(stream, request));
  }

  last(stream: string, subject: string): Promise<StoredMsg | null> {
    return this.patiently(() => this.manager.streams.getMessage(stream, { last_by_subj: subject }));
  }

  async purge(stream: string, what: PurgeOpts): Promise<void> {
    await this.patiently(() => this.manager.streams.purge(stream, what));
  }

  /** What a stream holds on a subject, fetched one message at a time. */
  async *read(stream: string, subject: string, afterSequence = 0): AsyncGenerator<StoredMessage> {
    for (let sequence = afterSequence; ; ) {
      const message = await this.next(stream, subject, sequence);
      if (message === null) return;
      sequence = message.seq;
      yield { sequence, bytes: message.data };
    }
  }

  /** Hears what is published from now on. Returns the function that stops it. */
  listen<Message>(subject: string, codec: Codec<Message>, handle: (message: Message) => void): () => void {
    const subscription = this.nats.subscribe(subject, {
      callback: (error, { data }) => {
        if (!error) this.#deliver(subject, () => handle(codec.decode(data)));
      },
    });
    return () => subscription.unsubscribe();
  }

  #deliver(subject: string, deliver: () => void): void {
    try {
      deliver();
    } catch (err) {
      this.sparingLog.error(subject, { err, subject }, 'A message could not be handled');
    }
  }

  /** Answers `isAnswered` for as long as the connection lives. Returns the function that stops it sooner. */
  answer(subject: string): () => void {
    const subscription = this.nats.subscribe(subject, {
      callback: (error, message) => {
        if (!error) message.respond();
      },
    });
    return () => subscription.unsubscribe();
  }

  /** False only when NATS knows that nobody listens. A slow listener still counts. */
  async isAnswered(subject: string): Promise<boolean> {
    return this.nats.request(subject, undefined, { timeout: 2000 }).then(
      () => true,
      (error) => !error.isNoResponders?.(),
    );
  }

  async close(): Promise<void> {
    await Promise.race([this.nats.flush().catch(() => {}), sleep(1000, undefined, { ref: false })]);
    await this.nats.close();
  }
}
