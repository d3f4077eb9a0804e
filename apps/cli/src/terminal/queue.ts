// Jobs and schedules as text.
import type { JobListing, ScheduleView } from '@benchyard/contracts';
import { outcomeOf } from '@benchyard/contracts/job-api';
import { inert, shorten } from '@benchyard/text';
import { formatColumns, formatTime } from './columns.js';

const NOTE_COLUMNS = 60;

export function describeJob(job: JobListing): string {
  const { id, name, status, scheduledFor, waitingFor } = job;
  const states: Record<string, string> = {
    scheduled: `is scheduled for ${formatTime(scheduledFor)}`,
    queued: waitingFor ? `is waiting for ${waitingFor}` : 'is starting',
    running: `is ${outcomeOf(job)}`,
    stopped: 'was stopped',
    incomplete: 'ended incomplete',
  };
  return inert(`Job ${id}, ${name}, ${states[status] ?? outcomeOf(job)}.`);
}

export const formatJobs = (jobs: JobListing[]): string =>
  formatColumns(jobs, {
    Job: ({ id }) => id,
    Name: ({ name }) => name,
    Status: (job) => outcomeOf(job) + (job.position ? ` ${job.position}` : ''),
    Time: (job) => formatTime(job.endedAt ?? job.startedAt ?? job.scheduledFor ?? job.submittedAt),
    Target: ({ target }) => target,
    'Waiting for': ({ waitingFor }) => waitingFor ?? '',
    Runs: ({ runIds }) => shorten(runIds.join(','), NOTE_COLUMNS),
    Comment: ({ comment }) => shorten(comment ?? '', NOTE_COLUMNS),
  });

export const formatSchedules = (schedules: ScheduleView[]): string =>
  formatColumns(schedules, {
    Schedule: ({ id }) => id,
    Name: ({ name }) => name,
    Cron: ({ cron, timeZone }) => `${cron} (${timeZone})`,
    Next: ({ paused, nextAt }) => (paused ? 'paused' : formatTime(nextAt) || 'never'),
    Last: ({ last }) =>
      last ? `${formatTime(last.at)}, ${last.jobId ? `job ${last.jobId}` : `skipped: ${last.skipped}`}` : '',
    Target: ({ target }) => target,
    Comment: ({ comment }) => shorten(comment ?? '', NOTE_COLUMNS),
  });
