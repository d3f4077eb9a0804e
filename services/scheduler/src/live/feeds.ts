// The recent seconds and counters of each job. Every scheduler hears all agents, so any of them can serve a stream.
import { EventEmitter } from 'node:events';
import { type Bus, newId } from '@benchyard/bus';
import {
  type CounterBatch,
  codecs,
  type Heartbeat,
  type LiveEvents,
  MAX_PAST_SECONDS,
  subjects,
} from '@benchyard/contracts';
import { Assembly } from './assembly.js';
import { Backlog, type Entry } from './backlog.js';

/** In characters of JSON, for a job's seconds and again for its counters. */
const MAX_BACKLOG_LENGTH = 8_000_000;
/** Jobs that no agent has spoken of for a while have most likely ended. A few are kept for those who come late. */
const MAX_QUIET_FEEDS = 4;
const QUIET_MS = 60_000;

interface Feed {
  backlogs: Record<Entry['name'], Backlog>;
  /** The latest two, since a slow agent may still speak of the iteration before. */
  assemblies: Assembly[];
  heardAtMs: number;
}

const assemblyOf = (feed: Feed, place: { runId: string; iteration: number }): Assembly | undefined =>
  feed.assemblies.find(({ first }) => first.runId === place.runId && first.iteration === place.iteration);

export class Feeds {
  /** Entries' numbers mean nothing to another process. */
  readonly id = newId();
  readonly close: () => void;
  readonly #feeds = new Map<string, Feed>();
  readonly #news = new EventEmitter().setMaxListeners(0);
  #count = 0;

  constructor(bus: Pick<Bus, 'listen'>) {
    this.close = bus.listen(subjects.counters('*'), codecs.counterBatch, (batch) =>
      this.#hearCounters(batch),
    );
  }

  /** Oldest first. */
  after(jobId: string, number: number): Entry[] {
    return Object.values(this.#feeds.get(jobId)?.backlogs ?? {})
      .flatMap((backlog) => backlog.after(number))
      .sort((a, b) => a.number - b.number);
  }

  /** Calls `wake` after each new entry. Returns the function that stops it. */
  watch(jobId: string, wake: () => void): () => void {
    this.#news.on(jobId, wake);
    return () => void this.#news.off(jobId, wake);
  }

  #open(jobId: string): Feed {
    const quiet = [...this.#feeds].filter(([, { heardAtMs }]) => Date.now() - heardAtMs > QUIET_MS);
    for (const [id] of quiet.slice(0, -MAX_QUIET_FEEDS)) this.#feeds.delete(id);
    const backlogs = {
      second: new Backlog(MAX_PAST_SECONDS, MAX_BACKLOG_LENGTH),
      counters: new Backlog(Infinity, MAX_BACKLOG_LENGTH),
    };
    const feed: Feed = { backlogs, assemblies: [], heardAtMs: 0 };
    this.#feeds.set(jobId, feed);
    return feed;
  }

  #add<Name extends Entry['name']>(jobId: string, name: Name, data: LiveEvents[Name]): void {
    this.#feeds.get(jobId)?.backlogs[name].add({ number: ++this.#count, name, json: JSON.stringify(data) });
    this.#news.emit(jobId);
  }

  /** The fleet passes each heartbeat on, since decoding it is most of its cost. */
  hearAgent({ agentId, tasks }: Heartbeat): void {
    for (const { jobId, load } of tasks) {
      const feed = this.#feeds.get(jobId) ?? (load && this.#open(jobId));
      if (!feed) continue;
      feed.heardAtMs = Date.now();
      if (!load) continue;
      if (!assemblyOf(feed, load)) feed.assemblies = [...feed.assemblies.slice(-1), new Assembly(load)];
      for (const second of assemblyOf(feed, load)?.hear(agentId, load) ?? [])
        this.#add(jobId, 'second', second);
    }
  }

  #hearCounters(batch: CounterBatch): void {
    const { runId, iteration } = batch;
    // Six digits, as in the report, take a third of the room.
    const samples = batch.samples.map((sample) => ({
      ...sample,
      values: sample.values.map((value) => Number(value.toPrecision(6))),
    }));
    if (samples.length === 0) return;
    for (const [jobId, feed] of this.#feeds) {
      const headlines = assemblyOf(feed, batch)?.headlines;
      if (headlines) this.#add(jobId, 'counters', { runId, iteration, samples, headlines });
    }
  }
}
