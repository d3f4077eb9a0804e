import type { Logger, Service } from '@benchyard/bus';
import type { ClickHouse } from '@benchyard/repository';
import type { FastifyInstance } from 'fastify';
import { startHousekeeping } from './housekeeping.js';
import { addConsole } from './routes/console.js';
import { addReportRoutes } from './routes/reports.js';
import { addRepositoryRoutes } from './routes/repository.js';
import { addSqlRoute } from './routes/sql.js';

/** Without its parts, a route can be described and not called. */
export function addRoutes(app: FastifyInstance, clickhouse = {} as ClickHouse): void {
  void app.register(async (own) => {
    for (const add of [addReportRoutes, addRepositoryRoutes, addSqlRoute]) add(own, clickhouse);
  });
}

/** `consolePage` is the index.html of the built console. */
export async function startReports(
  clickhouse: ClickHouse,
  logger: Logger,
  consolePage?: URL,
): Promise<Service> {
  const stopHousekeeping = await startHousekeeping(clickhouse, logger);
  return {
    routes: (app) => addRoutes(app, clickhouse),
    pages: (app) => consolePage && addConsole(app, consolePage),
    metrics: () => [],
    stop: async () => stopHousekeeping(),
  };
}
