import type { Service } from '@benchyard/bus';
import type { ClickHouse } from '@benchyard/repository';
import { addRoutes } from './routes.js';

export function startReports(clickhouse: ClickHouse): Service {
  let requests = 0;
  return {
    routes: (app) =>
      app.register(async (own) => {
        own.addHook('onResponse', async () => {
          requests++;
        });
        addRoutes(own, clickhouse);
      }),
    check: () => clickhouse.check(),
    metrics: () => ({ benchyard_reports_requests_total: requests }),
    async stop() {},
  };
}
