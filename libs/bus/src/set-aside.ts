// Messages that cannot be read or stored, kept for an operator with where they came from and why.
import { type SetAsideKind, type SetAsideMessage, subjects } from '@benchyard/contracts';
import { shorten } from '@benchyard/text';
import type { StoredMsg } from '@nats-io/jetstream';
import { headers } from '@nats-io/transport-node';
import type { Bus } from './bus.js';
import { STREAMS } from './streams.js';

const FORMAT_VERSION = 1;
const NOTE = 'Benchyard-Note';
const MAX_REASON_LENGTH = 500;
const ROOM_FOR_HEADERS = 8192;

export interface Original {
  subject: string;
  seq: number;
  data: Uint8Array;
}

type Note = Pick<SetAsideMessage, 'kind' | 'subject' | 'sequence' | 'reason' | 'bytes'>;

function describe({ seq, time, header, subject, data }: StoredMsg): SetAsideMessage {
  const described = { id: seq, at: time.toISOString() };
  try {
    const { formatVersion: _, ...note } = JSON.parse(decodeURIComponent(header.get(NOTE)));
    return { ...described, ...(note as Note) };
  } catch {
    return { ...described, kind: 'events', subject, sequence: 0, reason: 'Unknown.', bytes: data.length };
  }
}

export class SetAside {
  constructor(readonly bus: Bus) {}

  /** Rejects when the stream is full or away. A message too large to take a note leaves only the note. */
  async put(kind: SetAsideKind, { subject, seq, data }: Original, reason: string): Promise<void> {
    const why = shorten(reason, MAX_REASON_LENGTH);
    const note: Note = { kind, subject, sequence: seq, reason: why, bytes: data.length };
    const header = headers();
    const json = JSON.stringify({ formatVersion: FORMAT_VERSION, ...note });
    header.set(NOTE, encodeURIComponent(json));
    const fits = data.length + ROOM_FOR_HEADERS <= (this.bus.nats.info?.max_payload ?? Infinity);
    await this.bus.jetstream.publish(
      subjects.setAside(kind, subject.split('.').at(-1) as string),
      fits ? data : undefined,
      { headers: header },
    );
  }

  async count(): Promise<number> {
    return (await this.bus.manager.streams.info(STREAMS.setAside)).state.messages;
  }

  /** Oldest first. */
  async *list(afterId = 0): AsyncGenerator<SetAsideMessage> {
    for (let id = afterId; ; ) {
      const stored = await this.bus.next(STREAMS.setAside, subjects.setAside('*', '*'), id);
      if (!stored) return;
      id = stored.seq;
      yield describe(stored);
    }
  }

  async get(id: number): Promise<[SetAsideMessage, Original] | undefined> {
    const stored = await this.bus.next(STREAMS.setAside, subjects.setAside('*', '*'), id - 1);
    if (stored?.seq !== id) return undefined;
    const message = describe(stored);
    return [message, { subject: message.subject, seq: message.sequence, data: stored.data }];
  }

  /** The latest among a run's timings. */
  async lastOf(runId: string): Promise<SetAsideMessage | undefined> {
    const stored = await this.bus.last(STREAMS.setAside, subjects.setAside('samples', runId));
    return stored ? describe(stored) : undefined;
  }

  async remove(id: number): Promise<void> {
    await this.bus.manager.streams.deleteMessage(STREAMS.setAside, id, false);
  }
}
