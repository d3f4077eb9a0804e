import type { EventLog } from '@benchyard/bus';
import { type JobEvent, type LiveMessage, MAX_PAST_MESSAGES, subjects } from '@benchyard/contracts';

import { decodeJobEvents } from '../jobs/job.js';

/** Reads what a job has logged, and goes on from where it stopped. */
export class MessageReader {
  #sequence = 0;
  #count = 0;
  #runId: string | null = null;

  constructor(
    readonly log: EventLog,
    readonly jobId: string,
  ) {}

  /** `version` is the job's. Of too many, the latest are given. */
  async upTo(version: number): Promise<LiveMessage[]> {
    if (version <= this.#sequence) return [];
    const messages: LiveMessage[] = [];
    const commits = this.log.readEvents(subjects.jobEvents(this.jobId), this.#sequence, decodeJobEvents);
    for await (const { events = [], sequence } of commits) {
      this.#sequence = sequence;
      for (const event of events) {
        const said = this.#read(event);
        const at = new Date(event.atMs).toISOString();
        if (said) messages.push({ number: ++this.#count, at, runId: this.#runId, ...said });
        if (messages.length > MAX_PAST_MESSAGES) messages.shift();
      }
    }
    return messages;
  }

  #read(event: JobEvent): Pick<LiveMessage, 'source' | 'text'> | undefined {
    if (event.type === 'runStarted') this.#runId = event.runStarted.id;
    if (event.type === 'runEnded') this.#runId = null;
    if (event.type === 'noticeGiven') return { source: '', text: event.noticeGiven };
    if (event.type === 'runWarned') return { source: '', text: `Warning: ${event.runWarned}` };
    if (event.type !== 'messageLogged') return undefined;
    return { source: event.messageLogged.source, text: event.messageLogged.text };
  }
}
