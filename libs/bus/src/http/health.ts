import { BENCHYARD_VERSION } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { orElse } from '../deadline.js';
import { byLabel, formatMetrics, gauge, type Metric } from '../health/metrics.js';
import { processMetrics } from '../health/process-metrics.js';
import { CHECK_PATIENCE_MS, type Checks, Readiness } from '../health/readiness.js';
import type { Logger, Service } from '../service.js';
import { HttpError } from './errors.js';
import type { Traffic } from './traffic.js';

export interface HealthOptions {
  /** The servers that the services share. */
  checks?: Checks;
  /** The services that the process hosts. */
  names?: string[];
  /** They have not started yet, so only the health routes answer. */
  isStarting?: boolean;
  logger: Logger;
}

const HEALTH_ROUTES = ['/healthz', '/readyz', '/metrics'];

/** A service that is slow or fails leaves a gap, and costs no other its metrics. */
async function metricsOf(service: Service): Promise<Metric[]> {
  const asking = (async () => service.metrics())().catch(() => []);
  return orElse(asking, 2 * CHECK_PATIENCE_MS, [] as Metric[]);
}

export function addHealthRoutes(
  app: FastifyInstance,
  services: Service[],
  traffic: Traffic,
  { checks, names = [], isStarting, logger }: HealthOptions,
): void {
  const readiness = new Readiness(Object.assign({}, checks, ...services.map((own) => own.checks)), logger);
  const phase = (): string | undefined => {
    if (app.stopping.aborted) return 'stopping';
    return isStarting ? 'starting' : undefined;
  };
  const examine = async (excluded: string[] = []) => {
    const dependencies = await readiness.states(excluded);
    const isWhole = Object.values(dependencies).every((state) => state === 'ok');
    return { status: phase() ?? (isWhole ? 'ok' : 'unavailable'), dependencies };
  };

  app.addHook('onRequest', async ({ routeOptions }, reply) => {
    if (!phase() || HEALTH_ROUTES.includes(routeOptions.url ?? '')) return;
    reply.header('retry-after', 1);
    throw new HttpError(503, `This service is ${phase()}: try again in a moment.`);
  });
  app.get('/healthz', async () => ({ status: 'ok' }));
  // A balancer that drops every scheduler while ClickHouse is away leaves nobody to stop a job.
  app.get<{ Querystring: { exclude?: string | string[] } }>('/readyz', async ({ query }, reply) => {
    const answer = await examine([query.exclude ?? []].flat());
    return reply.code(answer.status === 'ok' ? 200 : 503).send(answer);
  });
  app.get('/metrics', async (_request, reply) => {
    const [{ status, dependencies }, ...own] = await Promise.all([examine(), ...services.map(metricsOf)]);
    const up = Object.entries(dependencies).map(([name, state]) => [name, Number(state === 'ok')]);
    const labels = { version: BENCHYARD_VERSION, node: process.version, services: names.join(',') };
    reply.type('text/plain; version=0.0.4; charset=utf-8');
    return formatMetrics([
      gauge('benchyard_build_info', 'Always 1. Its labels say what runs here.', [{ labels, value: 1 }]),
      gauge('benchyard_ready', '1 while /readyz answers 200.', Number(status === 'ok')),
      gauge(
        'benchyard_dependency_up',
        '1 while the dependency can be used.',
        byLabel('dependency', Object.fromEntries(up)),
      ),
      ...own.flat(),
      ...traffic.metrics(),
      ...processMetrics(),
    ]);
  });
}
