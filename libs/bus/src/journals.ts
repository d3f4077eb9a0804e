// What live captures have changed on servers: one journal for each server, which one worker holds at a time.
// They are not in the event log, which forgets nothing, because they hold a password.
import { randomUUID } from 'node:crypto';
import { type CaptureJournal, codecs, JOURNAL_FORMAT_VERSION, subjects } from '@benchyard/contracts';
import type { Bus } from './bus.js';
import { EventLog } from './event-log.js';
import { STREAMS } from './streams.js';

type Content = Omit<CaptureJournal, 'formatVersion' | 'holderId'>;

export type StoredJournal = CaptureJournal & { sequence: number };

export interface HeldJournal {
  /** Resolves once it is on disk. */
  update(changed: Partial<Content>): Promise<void>;
  remove(): Promise<void>;
  /** Leaves it for another to take. */
  release(): void;
}

export class Journals {
  constructor(readonly bus: Bus) {}

  async list(serverKey = '*'): Promise<StoredJournal[]> {
    const journals: StoredJournal[] = [];
    for await (const { bytes, sequence } of this.bus.read(STREAMS.journals, subjects.journal(serverKey)))
      journals.push({ ...codecs.captureJournal.decode(bytes), sequence });
    return journals;
  }

  /** False once its holder has released it, or has ended in any way. */
  isHeld({ holderId }: StoredJournal): Promise<boolean> {
    return this.bus.isAnswered(subjects.journalHolder(holderId));
  }

  /** Makes a new journal, or takes over a stored one that nobody holds. Undefined when another was first. */
  async take(content: Content & { sequence?: number }): Promise<HeldJournal | undefined> {
    const { bus } = this;
    const subject = subjects.journal(content.serverKey);
    const journal = { ...content, formatVersion: JOURNAL_FORMAT_VERSION, holderId: randomUUID() };
    let { sequence = 0 } = content;
    const write = async (changed: Partial<Content>): Promise<boolean> => {
      const bytes = codecs.captureJournal.encode(Object.assign(journal, changed));
      const written = await new EventLog(bus, STREAMS.journals).append(subject, bytes, sequence);
      sequence = written ?? sequence;
      return written !== undefined;
    };
    const release = bus.answer(subjects.journalHolder(journal.holderId));
    let isTaken = false;
    try {
      isTaken = await write({});
    } finally {
      if (!isTaken) release();
    }
    if (!isTaken) return undefined;
    return {
      release,
      async update(changed) {
        if (!(await write(changed))) throw new Error("Another process has taken over the capture's journal.");
      },
      async remove() {
        // A successor's journal stays.
        await bus.purge(STREAMS.journals, { filter: subject, seq: sequence + 1 });
      },
    };
  }
}
