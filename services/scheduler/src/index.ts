import type { Bus, Service } from '@benchyard/bus';
import type { ClickHouse } from '@benchyard/repository';
import type { FastifyInstance } from 'fastify';
import { watchMetrics } from './metrics.js';
import { addAuthoringRoutes } from './routes/authoring.js';
import { addJobRoutes } from './routes/jobs.js';
import { addLiveRoutes } from './routes/live.js';
import { addProfileRoutes } from './routes/profiles.js';
import { addScheduleRoutes } from './routes/schedules.js';
import { addSetAsideRoutes } from './routes/set-aside.js';
import { Scheduler } from './scheduler.js';

export { overhearAgents } from './agents/overhear.js';

/** Without its parts, a route can be described and not called. */
export function addRoutes(app: FastifyInstance, scheduler = {} as Scheduler): void {
  for (const add of [
    addJobRoutes,
    addScheduleRoutes,
    addProfileRoutes,
    addAuthoringRoutes,
    addLiveRoutes,
    addSetAsideRoutes,
  ])
    add(app, scheduler);
}

/** `secretKey` encrypts what is stored. Only with `takeoverMs` does it take jobs over, and hand its own over. */
export async function startScheduler(
  bus: Bus,
  clickhouse: ClickHouse,
  secretKey?: string,
  takeoverMs?: number,
): Promise<Service> {
  const scheduler = new Scheduler(bus, clickhouse, secretKey, takeoverMs);
  await scheduler.start();
  return {
    routes: (app) => addRoutes(app, scheduler),
    takeDuty: (duty) => scheduler.takeDuty(duty),
    metrics: watchMetrics(scheduler),
    stop: () => scheduler.stop(),
  };
}
