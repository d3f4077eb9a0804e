// One caller's server-sent events. It holds only its place in the job's feed, so a slow caller takes no memory.
import { EventLog } from '@benchyard/bus';
import { codecs, type JobView, type LiveEvents, phaseOf, subjects } from '@benchyard/contracts';
import type { Scheduler } from '../scheduler.js';
import { Changes } from '../waiting.js';
import { MessageReader } from './messages.js';

/** Progress and the place in the queue change without an event of the job's. */
const LOOK_MS = 500;
/** Proxies close a connection that is silent for long. */
const KEEP_ALIVE_MS = 15_000;
/** Entries that wait are written together, since a write costs more than an entry. */
const WRITE_LENGTH = 16_384;

export interface Following {
  jobId: string;
  lastEventId: string;
  isViewer: boolean;
  /** Aborted when the caller has gone. */
  signal: AbortSignal;
}

/** How far a caller has come, which is the id of every event. */
class Place {
  entry: number;
  message: number;

  constructor(
    readonly feedsId: string,
    lastEventId: string,
  ) {
    const [, id, entry, message = 0] = /^(\w+)-(\d{1,15})-(\d{1,15})$/.exec(lastEventId) ?? [];
    this.entry = id === feedsId ? Number(entry) : 0;
    this.message = Number(message);
  }

  frame(name: keyof LiveEvents, json: string): string {
    return `id: ${this.feedsId}-${this.entry}-${this.message}\nevent: ${name}\ndata: ${json}\n\n`;
  }
}

export async function* streamJob(
  scheduler: Scheduler,
  { jobId, lastEventId, isViewer, signal }: Following,
): AsyncGenerator<string> {
  const { bus, feeds } = scheduler;
  const place = new Place(feeds.id, lastEventId);
  const messages = new MessageReader(new EventLog(bus), jobId);
  const changes = new Changes();
  const wake = (): void => changes.announce();
  let lookAtMs = 0;
  const lookNow = (): void => {
    lookAtMs = 0;
    wake();
  };
  const stops = [feeds.watch(jobId, wake), bus.listen(subjects.jobEvents(jobId), codecs.jobCommit, lookNow)];
  signal.addEventListener('abort', wake);
  let job: JobView | undefined;
  let shown = '';
  let keptAliveAtMs = Date.now();
  try {
    while (!signal.aborted) {
      // Asked for first, so that what happens during the round is not slept through.
      const change = changes.next(LOOK_MS);
      // Each agent adds an entry every second, and a view takes the longer the more agents there are.
      if (!job || performance.now() >= lookAtMs) {
        lookAtMs = performance.now() + LOOK_MS / 2;
        job = await scheduler.view(jobId);
        const json = JSON.stringify(isViewer ? { ...job, alerts: [] } : job);
        if (json !== shown) yield place.frame('job', json);
        shown = json;
      }
      let frames = '';
      for (const entry of feeds.after(jobId, place.entry)) {
        place.entry = entry.number;
        frames += place.frame(entry.name, entry.json);
        if (frames.length < WRITE_LENGTH) continue;
        yield frames;
        frames = '';
      }
      if (frames) yield frames;
      for (const message of await messages.upTo(job.version)) {
        if (message.number <= place.message) continue;
        place.message = message.number;
        yield place.frame('message', JSON.stringify(message));
      }
      if (phaseOf(job.status) === 'ended')
        return yield place.frame('end', JSON.stringify({ status: job.status }));
      if (Date.now() - keptAliveAtMs > KEEP_ALIVE_MS) {
        keptAliveAtMs = Date.now();
        yield ':\n\n';
      }
      await change;
    }
  } finally {
    wake();
    for (const stop of stops) stop();
  }
}
