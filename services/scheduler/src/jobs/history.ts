// A job's events, as sentences.
import type { EventLog } from '@benchyard/bus';
import {
  type HistoryEntry,
  type Iteration,
  type JobEvent,
  type JobSubmitted,
  type Status,
  subjects,
} from '@benchyard/contracts';
import { count, describeLoad } from '@benchyard/text';
import { decodeJobEvents } from './job.js';
import { describeTakeover } from './keeping.js';
import { describeLosses } from './lost-agents.js';

const iso = (ms: number): string => new Date(ms).toISOString();

export const loadOf = ({ users, rate, transaction, test = undefined }: Iteration): string =>
  describeLoad({ users, rate: rate || null, transaction: transaction || null, test: test ?? null });

function ending(what: string, { status, message = '' }: { status: Status; message?: string }): string {
  const verb = { stopped: 'was stopped', incomplete: 'ended incomplete' }[status as string] ?? status;
  return `${what} ${verb}. ${status === 'stopped' ? '' : message}`.trim();
}

function submission({ scheduleId, rerunOf, dueAtMs, whenIdle }: JobSubmitted): string {
  const by = scheduleId ? ` by schedule ${scheduleId}` : rerunOf ? ` as a repeat of job ${rerunOf}` : '';
  const when = dueAtMs ? ` for ${iso(dueAtMs)}` : whenIdle ? ', to run when the queue is idle' : '';
  return `It was submitted${by}${when}.`;
}

function sentenceOf(event: Exclude<JobEvent, { type: 'marked' }>, addresses: string[]): string {
  switch (event.type) {
    case 'jobSubmitted':
      return submission(event.jobSubmitted);
    case 'jobQueued':
      return 'Its time came, and it was queued.';
    case 'jobStarted':
      return `It started on ${count(event.jobStarted.agents, 'agent')}, against ${event.jobStarted.target}.`;
    case 'stepStarted':
      return `The step "${event.stepStarted.title}" started.`;
    case 'runStarted':
      return `Run ${event.runStarted.id} started.`;
    case 'iterationStarted':
      return `Iteration ${event.iterationStarted.number} started: ${loadOf(event.iterationStarted)}.`;
    case 'iterationEnded':
      return ending(`Iteration ${event.iterationEnded.number}`, event.iterationEnded);
    case 'runEnded':
      return ending(`Run ${event.runEnded.id}`, { status: event.runEnded.status });
    case 'stepEnded':
      return ending('The step', event.stepEnded);
    case 'messageLogged':
      return event.messageLogged.source;
    case 'noticeGiven':
      return event.noticeGiven;
    case 'runWarned':
      return event.runWarned;
    case 'takenOver':
      return describeTakeover(event.takenOver);
    case 'agentsLost':
      return describeLosses(event.agentsLost.agents);
    case 'stopRequested':
      return 'It was asked to stop.';
    case 'jobEnded':
      return ending('The job', event.jobEnded);
    case 'jobCommented':
      return event.jobCommented ? `Its comment became: ${event.jobCommented}` : 'Its comment was removed.';
    case 'jobRemoved':
      return 'It was removed from the list.';
    case 'alertTried':
      return `An alert set out for ${addresses[event.alertTried]}.`;
    case 'alertAnswered': {
      const { alert, failure, retryAtMs } = event.alertAnswered;
      if (!failure) return `The alert reached ${addresses[alert]}.`;
      return `The alert did not reach ${addresses[alert]}. ${failure} ${retryAtMs ? `It is tried again at ${iso(retryAtMs)}.` : 'It is given up.'}`;
    }
  }
}

/** Oldest first. */
export async function historyOf(log: EventLog, jobId: string): Promise<HistoryEntry[]> {
  const entries: HistoryEntry[] = [];
  let addresses: string[] = [];
  let runId: string | null = null;
  for await (const { events, sequence } of log.readEvents(subjects.jobEvents(jobId), 0, decodeJobEvents)) {
    const text = `Message ${sequence} of the event log cannot be read, and is passed over.`;
    if (!events) entries.push({ at: entries.at(-1)?.at ?? iso(0), type: 'noticeGiven', text, runId });
    for (const event of events ?? []) {
      if (event.type === 'marked') continue;
      if (event.type === 'jobSubmitted') addresses = event.jobSubmitted.alerts.map(({ to }) => to);
      if (event.type === 'runStarted') runId = event.runStarted.id;
      entries.push({ at: iso(event.atMs), type: event.type, text: sentenceOf(event, addresses), runId });
      if (event.type === 'runEnded') runId = null;
      // The notice that follows says the same.
      if (event.type === 'takenOver' || event.type === 'agentsLost') break;
    }
  }
  return entries;
}
