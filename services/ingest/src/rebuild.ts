// Projects the whole event log again, beside whatever ingests are at work.
import { type Bus, EventLog, STREAMS } from '@benchyard/bus';
import { subjects } from '@benchyard/contracts';
import { type ClickHouse, repairRecords, repairTables } from '@benchyard/repository';
import { messageOf } from '@benchyard/text';
import { type Commit, readCommits, recordsOf } from './projection.js';

export interface Rebuilt {
  jobs: number;
  /** Rows that were missing or wrong. */
  repaired: number;
  /** Their rows are left as they are. */
  skipped: { jobId: string; reason: string }[];
}

const JOBS_AT_ONCE = 50;

async function listJobs(bus: Bus): Promise<string[]> {
  const request = { subjects_filter: subjects.jobEvents('*') };
  const { state } = await bus.patiently(() => bus.manager.streams.info(STREAMS.events, request));
  return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(subjects.jobEvents('').length));
}

export async function rebuild(bus: Bus, clickhouse: ClickHouse): Promise<Rebuilt> {
  await repairTables(clickhouse);
  await bus.purge(STREAMS.snapshots, { filter: subjects.snapshot('*') });
  const all = await listJobs(bus);
  const rebuilt: Rebuilt = { jobs: 0, repaired: 0, skipped: [] };
  for (let first = 0; first < all.length; first += JOBS_AT_ONCE) {
    const logs = new Map<string, Commit[]>();
    await Promise.all(
      all.slice(first, first + JOBS_AT_ONCE).map(async (jobId) => {
        let reason = '';
        const commits = await readCommits(new EventLog(bus), jobId, 0, (error, sequence) => {
          reason = `Commit ${sequence} cannot be read: ${messageOf(error)}`;
        });
        if (commits[0]?.events[0]?.type !== 'jobSubmitted') reason ||= 'The start of its log is gone.';
        if (reason) rebuilt.skipped.push({ jobId, reason });
        else logs.set(jobId, commits);
      }),
    );
    rebuilt.jobs += logs.size;
    rebuilt.repaired += await repairRecords(clickhouse, [...logs.keys()], async () => {
      await Promise.all(
        [...logs].map(async ([jobId, commits]) => {
          const fail = (error: unknown): never => {
            throw error;
          };
          commits.push(...(await readCommits(new EventLog(bus), jobId, commits.at(-1)?.sequence ?? 0, fail)));
        }),
      );
      return recordsOf([...logs.values()].flat());
    });
  }
  return rebuilt;
}
