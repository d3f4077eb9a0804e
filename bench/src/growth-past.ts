// The data folder of a platform that has worked for years. One day's work is really done, and then copied with new ids.
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { Bus, createLogger, EventLog, Inbox, STREAMS } from '@benchyard/bus';
import { joinPlatform } from '@benchyard/cli/platform';
import { type CaptureView, type RunReport, type ScheduleView, subjects } from '@benchyard/contracts';
import { findNatsServer, launch, startClickHouse } from '@benchyard/embedded';
import { type ClickHouse, openRepository, RUN_TABLES } from '@benchyard/repository';
import { benchyard, runSteps, type Settings } from './bench.js';

export const PROFILE = 'nightly';
export const STEPS = [
  { mix: { users: [2, 4], executions: 50, transactions: [{ name: 'nothing', sql: 'SELECT 1' }] } },
];

/** Ten a day. */
const JOB_EVERY_MS = 8_640_000;
/** So often are a profile replaced, and a workload, a schedule and a job file added and removed. */
const JOBS_TO_A_CHORE = 5;
/** Of each table and month. The embedded ClickHouse merges 16 at a time, so half as many are usually left. */
const PARTS = 8;
const APPENDS_AT_ONCE = 2000;

interface Commit {
  subject: string;
  /** Its bytes, as Latin-1. */
  text: string;
}

interface Original {
  run: RunReport;
  ids: RegExp;
  ofJob: Commit[];
  ofChores: Commit[];
}

/** The same in SQL below. It is as long as the original, so it can take its place in a message's bytes. */
const copyOfId = (id: string, copy: number): string =>
  createHash('sha256').update(`${id}${copy}`).digest('hex').slice(0, id.length);
const copyOfIdSql = (id: string): string => `left(lower(hex(SHA256(concat('${id}', copy)))), ${id.length})`;

async function doOriginal(settings: Settings): Promise<Original> {
  const { api, natsUrl = '', leave } = await joinPlatform({ data: join(settings.folder, 'data') });
  try {
    const job = { target: PROFILE, steps: STEPS };
    await benchyard(settings, ['profile', 'add', PROFILE, 'null://']);
    const lines = [
      { benchyardWorkload: 1, dialect: 'postgres', startedAt: new Date() },
      { session: 'a', atUs: 0, kind: 'sql', sql: 'SELECT 1' },
    ].map((line) => Buffer.from(`${JSON.stringify(line)}\n`));
    const workload = await api.upload<CaptureView>('/captures?temporary=true', lines);
    const schedule = await api.post<ScheduleView>('/schedules', { job, cron: '0 0 1 1 *' });
    await api.change('PUT', `/job-files/${PROFILE}`, { text: JSON.stringify(job) });
    for (const path of [`captures/${workload.id}`, `schedules/${schedule.id}`, `job-files/${PROFILE}`])
      await api.delete(`/${path}`);
    const [run] = (await runSteps(settings, PROFILE, STEPS)) as [RunReport];

    const bus = await Bus.connect(natsUrl, createLogger('error'));
    const commits: Commit[] = [];
    for (let sequence = 0; ; ) {
      const stored = await bus.next(STREAMS.events, subjects.allEvents, sequence);
      if (!stored) break;
      commits.push({ subject: stored.subject, text: Buffer.from(stored.data).toString('latin1') });
      sequence = stored.seq;
    }
    await bus.close();
    const isOfJob = ({ text }: Commit): boolean => text.includes(run.jobId);
    return {
      run,
      ids: RegExp([run.id, run.jobId, workload.id, schedule.id].join('|'), 'g'),
      ofJob: commits.filter(isOfJob),
      ofChores: commits.filter((commit) => !isOfJob(commit)),
    };
  } finally {
    await leave();
  }
}

/** Returns the length of the log. */
async function copyEvents(bus: Bus, { ids, ofJob, ofChores }: Original, jobs: number): Promise<number> {
  // NATS reads the last two minutes of a log at its start, and these are meant to be older.
  await bus.manager.streams.update(STREAMS.events, { duplicate_window: 1e9 });
  const log = new EventLog(bus);
  const lastOf = new Map<string, number>();
  for (const { subject } of [...ofJob, ...ofChores])
    lastOf.set(subject, (await bus.last(STREAMS.events, subject))?.seq ?? 0);
  let sequence = Math.max(...lastOf.values());
  const appending: Promise<number | undefined>[] = [];
  for (let copy = 1; copy < jobs; copy++) {
    const renamed = (text: string): string => text.replace(ids, (id) => copyOfId(id, copy));
    for (const commit of copy % JOBS_TO_A_CHORE === 0 ? [...ofChores, ...ofJob] : ofJob) {
      const subject = renamed(commit.subject);
      appending.push(
        log.append(subject, Buffer.from(renamed(commit.text), 'latin1'), lastOf.get(subject) ?? 0),
      );
      lastOf.set(subject, ++sequence);
    }
    if (appending.length < APPENDS_AT_ONCE && copy < jobs - 1) continue;
    if ((await Promise.all(appending.splice(0))).at(-1) !== sequence)
      throw new Error('The log refused a copy.');
  }
  // `copyRuns` stores what ingest would.
  await new Inbox(bus, STREAMS.events, 'ingest').startAfter(sequence);
  return sequence;
}

async function copyRuns(
  clickhouse: ClickHouse,
  { id, jobId, startedAt }: RunReport,
  jobs: number,
): Promise<void> {
  const [runCopy, jobCopy, agoMs] = [copyOfIdSql(id), copyOfIdSql(jobId), `${JOB_EVERY_MS} * copy`];
  const startMs = Date.parse(startedAt);
  const changes: Record<string, string> = {
    run_id: `replace(run_id, '${id}', ${runCopy})`,
    job_id: jobCopy,
    record: `replace(replace(replace(record, '${id}', ${runCopy}), '${jobId}', ${jobCopy}), '${startMs}', toString(${startMs} - ${agoMs}))`,
    started_at_ms: `started_at_ms - ${agoMs}`,
    base_at: `subtractMilliseconds(base_at, ${agoMs})`,
  };
  const columns = await clickhouse.select<{ table: string; name: string }>(
    'SELECT table, name FROM system.columns WHERE database = currentDatabase() ORDER BY position',
  );
  for (const table of RUN_TABLES) {
    const names = columns.filter((column) => column.table === table).map(({ name }) => name);
    const isOriginal = names.includes('job_id') ? `job_id = '${jobId}'` : `run_id = '${id}'`;
    for (let part = 1; part <= PARTS; part++)
      await clickhouse.command(
        `INSERT INTO ${table} SELECT ${names.map((name) => changes[name] ?? name)}
        FROM (SELECT arrayJoin(range(${part}, ${jobs}, ${PARTS})) AS copy) AS copies,
          (SELECT * FROM ${table} FINAL WHERE ${isOriginal}) AS original
        SETTINGS optimize_on_insert = 0`,
      );
  }
}

/** Fills the settings' data folder, and returns the length of its log. It has no snapshots yet, as after a restore. */
export async function makePast(settings: Settings, jobs: number): Promise<number> {
  const original = await doOriginal(settings);
  const folder = join(settings.folder, 'data/embedded');
  // Unlike the platform's, this one does not wait for the disk after each message.
  const nats = await launch({
    name: 'NATS server',
    command: await findNatsServer(),
    args: ['--addr', '127.0.0.1', '--port', '-1', '--jetstream', '--store_dir', join(folder, 'nats')],
    stopSignal: 'TERM',
    findUrl: (output) =>
      /client connections on (\S+)\n.*Server is ready/s.exec(output)?.[1]?.replace(/^/, 'nats://'),
  });
  const engine = await startClickHouse(join(folder, 'clickhouse'));
  const [bus, clickhouse] = [
    await Bus.connect(nats.url, createLogger('error')),
    await openRepository(engine.url),
  ];
  try {
    const [commits] = await Promise.all([
      copyEvents(bus, original, jobs),
      copyRuns(clickhouse, original.run, jobs),
    ]);
    return commits;
  } finally {
    await Promise.all([bus.close(), clickhouse.close()]);
    await Promise.all([nats.stop(), engine.stop()]);
  }
}
