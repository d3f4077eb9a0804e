import type { Bus, Service } from '@benchyard/bus';
import type { ClickHouse } from '@benchyard/repository';
import { isQueued } from './queue/turns.js';
import { addAuthoringRoutes } from './routes/authoring.js';
import { addJobRoutes } from './routes/jobs.js';
import { addLiveRoutes } from './routes/live.js';
import { addProfileRoutes } from './routes/profiles.js';
import { addScheduleRoutes } from './routes/schedules.js';
import { Scheduler } from './scheduler.js';

/** `secretKey` encrypts the passwords of profiles. */
export async function startScheduler(bus: Bus, clickhouse: ClickHouse, secretKey?: string): Promise<Service> {
  const scheduler = new Scheduler(bus, clickhouse, secretKey);
  await scheduler.start();
  return {
    routes(app) {
      for (const add of [
        addJobRoutes,
        addScheduleRoutes,
        addProfileRoutes,
        addAuthoringRoutes,
        addLiveRoutes,
      ])
        add(app, scheduler);
    },
    takeDuty: (duty) => scheduler.takeDuty(duty),
    async check() {
      await Promise.all([bus.check(), clickhouse.check()]);
    },
    metrics: () => ({
      benchyard_scheduler_agents: scheduler.fleet.list().length,
      benchyard_scheduler_running_jobs: scheduler.dispatcher.runningJobs,
      benchyard_scheduler_queued_jobs: scheduler.queue.state.open.filter(isQueued).length,
    }),
    stop: () => scheduler.stop(),
  };
}
