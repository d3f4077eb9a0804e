// Keeps the tables of jobs, runs, iterations and messages in step with the event log.
import { type Bus, EventLog } from '@benchyard/bus';
import { codecs, type JobEvent, subjects } from '@benchyard/contracts';
import { type ClickHouse, type Records, readDeleted, storeRecords, withoutRuns } from '@benchyard/repository';

export interface Commit {
  jobId: string;
  events: JobEvent[];
  sequence: number;
}

const MAX_REMEMBERED = 10_000;

export function recordsOf(commits: Commit[]): Records {
  const { jobs, messages, iterations, runs }: Records = { jobs: [], messages: [], iterations: [], runs: [] };
  for (const { jobId, events, sequence: version } of commits) {
    for (const [position, event] of events.entries()) {
      if (event.type === 'messageLogged')
        messages.push({ record: { ...event.messageLogged, jobId, atMs: event.atMs, position }, version });
      if (event.type === 'jobSubmitted') jobs.push({ jobId, event: 'submitted', record: event.jobSubmitted });
      if (event.type === 'jobEnded') jobs.push({ jobId, event: 'ended', record: event.jobEnded });
      if (event.type === 'runStarted') runs.push({ record: event.runStarted, version });
      if (event.type === 'runEnded') runs.push({ record: event.runEnded, version });
      if (event.type === 'iterationStarted') iterations.push({ record: event.iterationStarted, version });
      if (event.type === 'iterationEnded') iterations.push({ record: event.iterationEnded, version });
    }
  }
  return { jobs, messages, iterations, runs };
}

/** A job's commits after a sequence, less those that cannot be decoded. */
export async function readCommits(
  log: EventLog,
  jobId: string,
  afterSequence: number,
  onUnreadable: (error: unknown, sequence: number) => void,
): Promise<Commit[]> {
  const commits: Commit[] = [];
  for await (const { bytes, sequence } of log.read(subjects.jobEvents(jobId), afterSequence)) {
    try {
      commits.push({ jobId, events: codecs.jobCommit.decode(bytes).events, sequence });
    } catch (error) {
      onUnreadable(error, sequence);
    }
  }
  return commits;
}

function remember<Key>(known: Map<Key, number>, key: Key, value: number): void {
  known.set(key, value);
  if (known.size > MAX_REMEMBERED) known.delete(known.keys().next().value as Key);
}

/** Commits come in any order, and some go to other ingests. */
export class Projection {
  /** By sequence. */
  readonly #stored = new Map<number, number>();
  /** By job, the sequence up to which this ingest has stored every commit. */
  readonly #wholeUpTo = new Map<string, number>();

  constructor(
    readonly bus: Bus,
    readonly clickhouse: ClickHouse,
  ) {}

  /** Whoever stores the end of a run stores what led up to it, so that a run that shows as ended is whole. */
  async store(commits: Commit[]): Promise<void> {
    const ends = commits.filter(({ events }) => events.some(({ type }) => type === 'runEnded'));
    const all = new Map(commits.map((commit) => [commit.sequence, commit]));
    const own = all.size;
    // One that cannot be read is reported by the ingest that it was delivered to.
    for (const { jobId, sequence: end } of ends)
      for (const earlier of await readCommits(
        new EventLog(this.bus),
        jobId,
        this.#wholeUpTo.get(jobId) ?? 0,
        () => {},
      ))
        if (earlier.sequence < end && !this.#stored.has(earlier.sequence)) all.set(earlier.sequence, earlier);
    const records = recordsOf([...all.values()].sort((a, b) => a.sequence - b.sequence));
    // An earlier run of the job may have been deleted since.
    await storeRecords(
      this.clickhouse,
      all.size > own ? withoutRuns(records, await readDeleted(this.clickhouse)) : records,
    );
    for (const sequence of all.keys()) remember(this.#stored, sequence, 1);
    for (const { jobId, sequence } of ends) remember(this.#wholeUpTo, jobId, sequence);
  }
}
