import { codecs, type JobEvent, subjects } from '@benchyard/contracts';
import type { Part } from './format.js';

/** What the event log in a backup says of runs. */
export class RunsInLog {
  readonly ids = new Set<string>();
  /** Those that had not ended, each with its latest iteration. */
  readonly open = new Map<string, number>();

  read({ label, bytes }: Part): void {
    if (
      !('stream' in label) ||
      label.stream !== 'events' ||
      !label.subject.startsWith(subjects.jobEvents(''))
    )
      return;
    let events: JobEvent[] = [];
    try {
      events = codecs.jobCommit.decode(bytes).events;
    } catch {
      // It is copied all the same.
    }
    for (const event of events) {
      if (event.type === 'runStarted') {
        this.ids.add(event.runStarted.id);
        this.open.set(event.runStarted.id, 0);
      }
      if (event.type === 'iterationStarted')
        this.open.set(event.iterationStarted.runId, event.iterationStarted.number);
      if (event.type === 'runEnded') this.open.delete(event.runEnded.id);
    }
  }
}
