import type { AgentView, Alert, JobOrder, JobView, ScheduleView } from '@benchyard/contracts';
import { type Cluster, expandEnvironment } from '@benchyard/drivers';
import { adviceOnZone, InputError, inert, parseStartTime } from '@benchyard/text';
import { choiceOfFlags } from '../job/agent-choice.js';
import { catchInterrupts } from '../job/interrupts.js';
import { seeThrough, sharingOf, toSubmitted } from '../job/run-job.js';

import { withWorkloads } from '../job/workloads.js';
import type { Api } from '../platform/api.js';
import { ask } from '../platform/session.js';
import { formatTime } from '../terminal/columns.js';
import { print, printJson, showWarnings, warn } from '../terminal/output.js';
import { describeJob } from '../terminal/queue.js';
import { type FileFlags, partsOf, withJobFile } from './job-file.js';

interface Flags extends FileFlags {
  at?: string;
  cron?: string;
  timeZone?: string;
  grace?: number;
  whenIdle?: boolean;
  notify?: string[];
  notifyFailure?: string[];
  comment?: string;
  wait?: boolean;
}

/** Every time that this process reads or prints is then in that zone. */
function adoptTimeZone(timeZone: string): void {
  try {
    process.env.TZ = new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;
  } catch {
    throw new InputError(`--time-zone: There is no zone "${timeZone}". ${adviceOnZone(timeZone)}`);
  }
}

function alertsOf({ notify = [], notifyFailure = [] }: Flags): Alert[] {
  // A webhook's URL is a secret, which `${NAME}` keeps out of the process list.
  const alertFor = (on: Alert['on']) => (to: string) => ({ to: expandEnvironment(to, process.env), on });
  return [...notify.map(alertFor('end')), ...notifyFailure.map(alertFor('failure'))];
}

async function warnOfNoAgents(api: Api): Promise<void> {
  if ((await api.list<AgentView>('/agents')).every(({ pool, refusal }) => pool !== '' || refusal))
    showWarnings(['The platform has no agent, so nothing runs until one joins: start "benchyard up".']);
}

function describeSchedule({ id, name, nextAt, timeZone }: ScheduleView): string {
  return inert(`Schedule ${id}, ${name}, first runs at ${formatTime(nextAt)} in ${timeZone}.`);
}

export async function submit(file: string, flags: Flags): Promise<void> {
  const { cron, timeZone, comment, json } = flags;
  if ((timeZone !== undefined || flags.grace !== undefined) && flags.at === undefined && cron === undefined)
    throw new InputError('--time-zone and --grace are for a job with --at or --cron.');
  if (timeZone !== undefined) adoptTimeZone(timeZone);
  const at = flags.at === undefined ? undefined : parseStartTime(flags.at, Date.now(), '--at').toISOString();
  await withJobFile(file, flags, async (jobFile) => {
    const [job, belongings] = partsOf(file, jobFile, flags);
    const order: JobOrder = {
      ...belongings,
      job: toSubmitted(job, jobFile.target as Cluster, flags),
      agents: choiceOfFlags({ agentCount: flags.agents, ...flags }),
      share: sharingOf(flags),
      alerts: alertsOf(flags),
      comment,
      start: flags.whenIdle ? 'idle' : 'now',
      graceMs: flags.grace,
    };
    const timing =
      cron === undefined
        ? { at }
        : { cron, timeZone: timeZone ?? new Intl.DateTimeFormat().resolvedOptions().timeZone };
    const interrupt = catchInterrupts();
    await ask(flags, async (api) => {
      const taken = await withWorkloads(
        api,
        job,
        { folder: belongings.folder ?? '.', interrupt, keep: true },
        (workloads) => {
          interrupt.throwIfAborted();
          return api.post<JobView | ScheduleView>(cron === undefined ? '/jobs' : '/schedules', {
            ...order,
            ...timing,
            workloads,
          });
        },
      );
      await warnOfNoAgents(api);
      if ('steps' in taken && flags.wait) {
        warn(
          inert(
            `Submitted job ${taken.id}, ${taken.name}${taken.scheduledFor ? `, for ${formatTime(taken.scheduledFor)}` : ''}.`,
          ),
        );
        await seeThrough(api, taken, interrupt, json);
      } else if (json) printJson(taken);
      else print('steps' in taken ? describeJob(taken) : describeSchedule(taken));
    });
  });
}
