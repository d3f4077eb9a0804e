import type { Logger, Service } from '@benchyard/bus';
import type { ClickHouse } from '@benchyard/repository';
import { startHousekeeping } from './housekeeping.js';
import { addConsole } from './routes/console.js';
import { addReportRoutes } from './routes/reports.js';
import { addRepositoryRoutes } from './routes/repository.js';
import { addSqlRoute } from './routes/sql.js';

/** `consolePage` is the index.html of the built console. */
export async function startReports(
  clickhouse: ClickHouse,
  logger: Logger,
  consolePage?: URL,
): Promise<Service> {
  const stopHousekeeping = await startHousekeeping(clickhouse, logger);
  return {
    routes: (app) =>
      app.register(async (own) => {
        for (const add of [addReportRoutes, addRepositoryRoutes, addSqlRoute]) add(own, clickhouse);
      }),
    pages: (app) => consolePage && addConsole(app, consolePage),
    metrics: () => [],
    stop: async () => stopHousekeeping(),
  };
}
