import { byLabel, counter, gauge, type Metric } from '@benchyard/bus';
import { codecs, subjects } from '@benchyard/contracts';
import { viewAgents } from './agents/views.js';
import { isQueued, isRunning } from './queue/turns.js';
import type { Scheduler } from './scheduler.js';

/** Every scheduler sees every job and agent, so all give the same figures but for the jobs that they keep. */
export function watchMetrics(scheduler: Scheduler): () => Metric[] {
  // Each starts at 0, or Prometheus would miss its first rise.
  const ended: Record<string, number> = { completed: 0, failed: 0, stopped: 0, incomplete: 0 };
  scheduler.bus.listen(subjects.jobEvents('*'), codecs.jobCommit, ({ events }) => {
    for (const event of events)
      if (event.type === 'jobEnded') ended[event.jobEnded.status] = (ended[event.jobEnded.status] ?? 0) + 1;
  });
  return () => {
    const { open } = scheduler.queue.state;
    const [running, queued] = [open.filter(isRunning).length, open.filter(isQueued).length];
    const processes = scheduler.fleet.list();
    const agents = viewAgents(processes, []);
    const busy = agents.filter((agent) => agent.busy).length;
    const refused = scheduler.fleet.refused.list().length;
    return [
      gauge(
        'benchyard_scheduler_jobs',
        'Jobs that have not ended.',
        byLabel('state', { scheduled: open.length - running - queued, queued, running }),
      ),
      counter('benchyard_scheduler_jobs_ended_total', 'Jobs seen to end.', byLabel('status', ended)),
      gauge(
        'benchyard_scheduler_kept_jobs',
        'Jobs that this scheduler runs.',
        scheduler.dispatcher.runningJobs,
      ),
      counter(
        'benchyard_scheduler_takeovers_total',
        'Jobs that this scheduler has taken over.',
        scheduler.orphans.takeovers,
      ),
      gauge(
        'benchyard_scheduler_agents',
        'Agents that are alive.',
        byLabel('state', { idle: agents.length - busy, busy, refused }),
      ),
      ...scheduler.fleet.metrics.of(processes.map(({ heartbeat }) => heartbeat)),
    ];
  };
}
