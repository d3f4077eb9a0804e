import type {
  HistoryEntry,
  JobChanges,
  JobListing,
  JobPhase,
  JobView,
  ScheduleView,
} from '@benchyard/contracts';
import { indent, inert } from '@benchyard/text';
import { type Api, Rejected } from '../platform/api.js';
import { ask, type Flags, pathOf } from '../platform/session.js';
import { formatColumns, formatTime } from '../terminal/columns.js';
import { print, printJson } from '../terminal/output.js';
import { describeJob, formatJobs, formatSchedules } from '../terminal/queue.js';

/** An agent winds a load down, and its last rows are stored, well within it. */
const STOP_PATIENCE_MS = 60_000;

function tell(job: JobView, { json }: Flags): void {
  if (json) printJson(job);
  else print(describeJob(job));
}

export async function list(flags: Flags & { phase?: JobPhase; limit: number }): Promise<void> {
  const { phase, limit, json } = flags;
  const [jobs, schedules] = await ask(flags, async (api) => {
    const found = new Map<string, JobListing>();
    // A job that moves on between two requests is met again, and is never missed.
    for (const own of phase ? [phase] : ['scheduled', 'queued', 'running', 'ended']) {
      const path = `/jobs?phase=${own}`;
      for (const job of await (own === 'ended'
        ? api.get<JobListing[]>(`${path}&limit=${limit}`)
        : api.list<JobListing>(path))) {
        found.delete(job.id);
        found.set(job.id, job);
      }
    }
    const rankOf = ({ status }: JobListing): number => ['scheduled', 'queued', 'running'].indexOf(status);
    const sorted = [...found.values()].sort((a, b) => rankOf(b) - rankOf(a));
    return [sorted, phase || json ? [] : await api.list<ScheduleView>('/schedules')] as const;
  });
  if (json) return printJson(jobs);
  print(
    jobs.length > 0
      ? formatJobs(jobs)
      : phase
        ? `No job is ${phase}.`
        : 'There are no jobs. Try "benchyard submit".',
  );
  if (schedules.length > 0) print(`\n${formatSchedules(schedules)}`);
}

export async function show(reference: string, flags: Flags): Promise<void> {
  const job = await ask(flags, (api) => api.get<JobView>(pathOf('jobs', reference)));
  if (flags.json) return printJson(job);
  const facts = {
    Target: job.target,
    Comment: job.comment,
    Schedule: job.scheduleId,
    Submitted: formatTime(job.submittedAt),
    Started: formatTime(job.startedAt),
    Ended: formatTime(job.endedAt),
    Now: job.progress?.activity,
    Message: job.message,
  };
  const lines = Object.entries(facts).flatMap(([label, value]) =>
    value ? indent(`${label}: ${value}`, 2) : [],
  );
  print([describeJob(job), ...lines].join('\n'));
  const steps = formatColumns(job.steps, {
    Step: ({ title }) => title,
    Status: ({ status }) => status,
    Run: ({ runId }) => runId ?? '',
    'Did not pass': ({ thresholds, checks }) =>
      [...thresholds, ...checks]
        .flatMap((own) => (own.passed ? [] : 'name' in own ? own.name : own.condition))
        .join(', '),
  });
  if (job.steps.length > 0) print(`\n${steps}`);
  const alerts = formatColumns(job.alerts, {
    Alert: ({ to }) => to,
    On: ({ on }) => on,
    Status: ({ status }) => status,
    '>Attempts': ({ attempts }) => String(attempts),
    Problem: ({ message }) => message ?? '',
  });
  if (job.alerts.length > 0) print(`\n${alerts}`);
}

export async function history(reference: string, flags: Flags): Promise<void> {
  const entries = await ask(flags, (api) => api.list<HistoryEntry>(`${pathOf('jobs', reference)}/history`));
  if (flags.json) printJson(entries);
  else print(entries.map(({ at, text }) => `${formatTime(at)}  ${inert(text)}`).join('\n'));
}

export async function change(reference: string, changes: JobChanges, flags: Flags): Promise<void> {
  const job = await ask(flags, (api) => api.change<JobView>('PATCH', pathOf('jobs', reference), changes));
  if (flags.json) printJson(job);
  else print(formatJobs([job]));
}

export async function rerun(reference: string, flags: Flags): Promise<void> {
  tell(await ask(flags, (api) => api.post(`${pathOf('jobs', reference)}/reruns`, {})), flags);
}

export async function remove(references: string[], flags: Flags): Promise<void> {
  const removed: JobView[] = [];
  await ask(flags, async (api) => {
    // A mistyped id removes none.
    for (const reference of references) await api.get(pathOf('jobs', reference));
    for (const reference of references) {
      const job = await api.delete<JobView>(pathOf('jobs', reference));
      removed.push(job);
      if (!flags.json) print(inert(`Removed job ${job.id}, ${job.name}.`));
    }
  });
  if (flags.json) printJson(removed);
}

async function stopJob(api: Api, reference: string): Promise<JobView> {
  let job = await api.post<JobView>(`${pathOf('jobs', reference)}/stop`, {});
  for (const deadline = Date.now() + STOP_PATIENCE_MS; job.endedAt === null; ) {
    if (Date.now() > deadline)
      throw new Error(`Job ${job.id} was asked to stop, and has not ended yet. See "benchyard jobs".`);
    job = await api.get(`/jobs/${job.id}?after=${job.version}`);
  }
  return job;
}

/** What `submit --cron` printed is a schedule's id, and stopping that pauses it. */
export async function stop(reference: string, flags: Flags): Promise<void> {
  const stopped = await ask(flags, (api) =>
    stopJob(api, reference).catch((error) => {
      if (!(error instanceof Rejected && error.status === 404)) throw error;
      return api
        .change<ScheduleView>('PATCH', pathOf('schedules', reference), { paused: true })
        .catch(() => Promise.reject(error));
    }),
  );
  if ('steps' in stopped) tell(stopped, flags);
  else if (flags.json) printJson(stopped);
  else
    print(
      inert(
        `Schedule ${stopped.id}, ${stopped.name}, is paused. "benchyard schedules" resumes or removes it.`,
      ),
    );
}
