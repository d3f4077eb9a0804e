import type { Bus, Service } from '@benchyard/bus';
import type { ClickHouse } from '@benchyard/repository';
import { addAuthoringRoutes } from './routes/authoring.js';
import { addJobRoutes } from './routes/jobs.js';
import { addLiveRoutes } from './routes/live.js';
import { addProfileRoutes } from './routes/profiles.js';
import { Scheduler } from './scheduler.js';

/** `secretKey` encrypts the passwords of profiles. */
export async function startScheduler(bus: Bus, clickhouse: ClickHouse, secretKey?: string): Promise<Service> {
  const scheduler = new Scheduler(bus, clickhouse, secretKey);
  await scheduler.start();
  return {
    routes(app) {
      for (const add of [addJobRoutes, addProfileRoutes, addAuthoringRoutes, addLiveRoutes])
        add(app, scheduler);
    },
    async check() {
      await Promise.all([bus.check(), clickhouse.check()]);
    },
    metrics: () => ({
      benchyard_scheduler_agents: scheduler.fleet.list().length,
      benchyard_scheduler_running_jobs: scheduler.runningJobs,
    }),
    stop: () => scheduler.stop(),
  };
}
