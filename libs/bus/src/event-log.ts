import { randomUUID } from 'node:crypto';
import { NewerFormatError } from '@benchyard/contracts';
import { JetStreamApiError, type StoredMsg } from '@nats-io/jetstream';
import type { Bus, StoredMessage } from './bus.js';
import { STREAMS } from './streams.js';

const WRONG_LAST_SEQUENCE = 10071;

/** Something else published it on the log's subject, since every append names the sequence that it expects. */
export const isStray = ({ header }: StoredMsg): boolean => !header.has('Nats-Expected-Last-Subject-Sequence');

/** The event log, with one subject for each aggregate. */
export class EventLog {
  constructor(
    readonly bus: Bus,
    readonly stream: string = STREAMS.events,
  ) {}

  read(subject: string, afterSequence: number): AsyncGenerator<StoredMessage> {
    return this.bus.read(this.stream, subject, afterSequence);
  }

  /** A commit that cannot be decoded has no `events`, and ingest sets a copy aside. One of a newer format throws. */
  async *readEvents<Event>(
    subject: string,
    afterSequence: number,
    decode: (bytes: Uint8Array) => Event[],
  ): AsyncGenerator<{ sequence: number; events?: Event[] }> {
    for await (const { bytes, sequence } of this.read(subject, afterSequence)) {
      let events: Event[] | undefined;
      try {
        events = decode(bytes);
      } catch (err) {
        if (err instanceof NewerFormatError) throw err;
        this.bus.sparingLog.error(
          'commit',
          { err, subject, sequence },
          'A commit cannot be read, and is passed over',
        );
      }
      yield { sequence, events };
    }
  }

  async wasAppended(subject: string, sequence: number): Promise<boolean> {
    const message = await this.bus.next(this.stream, subject, sequence - 1);
    return !message || !isStray(message);
  }

  /**
   * Returns the new sequence, or undefined when the subject's last one is no longer `expectedSequence`.
   * After `BusAway`, only the log can tell whether it was appended.
   */
  async append(subject: string, bytes: Uint8Array, expectedSequence: number): Promise<number | undefined> {
    const { bus } = this;
    const options = { msgID: randomUUID(), expect: { lastSubjectSequence: expectedSequence } };
    let attempts = 0;
    const acknowledged = await bus
      .patiently(() => {
        attempts++;
        return bus.jetstream.publish(subject, bytes, options);
      })
      .catch((error) => {
        if (!(error instanceof JetStreamApiError && error.code === WRONG_LAST_SEQUENCE)) throw error;
      });
    if (acknowledged && !acknowledged.duplicate) return acknowledged.seq;
    if (attempts === 1) return undefined;
    // The write that was in the way may be an earlier attempt whose acknowledgement was lost.
    const stored = await bus.next(this.stream, subject, expectedSequence);
    return stored?.header.get('Nats-Msg-Id') === options.msgID ? stored.seq : undefined;
  }
}
