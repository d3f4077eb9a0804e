// What a restore does to the queue, so that a copy of a platform starts no load and sends no alert unasked.
import { type Bus, EventLog, FileStore } from '@benchyard/bus';
import { openJob } from './jobs/job.js';
import { Queue } from './queue/queue.js';
import { openSchedules } from './schedules/aggregate.js';

export interface Halted {
  /** The ids of jobs that were running, of those that were waiting, and of schedules. */
  incomplete: string[];
  stopped: string[];
  paused: string[];
}

const ENDINGS = {
  incomplete: 'It was running when the backup was taken. The figures are those stored until then.',
  stopped: 'It was waiting when the backup was taken, and a restore starts nothing.',
};

export async function haltRestored(bus: Bus): Promise<Halted> {
  const log = new EventLog(bus);
  const queue = new Queue(log);
  const halted: Halted = { incomplete: [], stopped: [], paused: [] };
  for (const { jobId } of (await queue.current()).open) {
    const job = openJob(log, jobId);
    await job.refresh();
    const status = job.snapshot.state.status === 'running' ? 'incomplete' : 'stopped';
    if (await job.execute({ type: 'end', status, message: ENDINGS[status] })) halted[status].push(jobId);
    await new FileStore(bus).remove(jobId);
    await queue.execute({ type: 'leave', jobId });
  }
  for (const jobId of queue.state.alerting) await queue.execute({ type: 'settleAlerts', jobId });
  const schedules = openSchedules(log);
  await schedules.refresh();
  for (const { id } of schedules.snapshot.state)
    if (await schedules.execute({ type: 'change', id, paused: true })) halted.paused.push(id);
  return halted;
}
