import { createHash, timingSafeEqual } from 'node:crypto';
import type { ErrorBody } from '@benchyard/contracts';
import { InputError, messageOf } from '@benchyard/text';
import { Refusal } from './aggregate.js';
import type { Logger, Service } from './service.js';

export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

export interface HttpServer {
  url: string;
  close(): Promise<void>;
}

export interface HttpOptions {
  host: string;
  port: number;
  token: string;
  logger: Logger;
}

const errorBody = (message: string): ErrorBody => ({ error: { message } });
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function statusOf(error: unknown): number {
  if (error instanceof InputError) return 400;
  if (error instanceof Refusal) return 409;
  return (error as Partial<HttpError>).statusCode ?? 500;
}

/** Serves the services' routes behind the token, and the health routes without it. */
export async function serveHttp(
  services: Service[],
  { host, port, token, logger }: HttpOptions,
): Promise<HttpServer> {
  // Loaded here because local agents serve no HTTP, and every run waits for them to start.
  const { fastify } = await import('fastify');
  const app = fastify({ forceCloseConnections: true });

  app.setNotFoundHandler((request, reply) =>
    reply.code(404).send(errorBody(`No service here answers ${request.method} ${request.url}.`)),
  );
  app.setErrorHandler((err, request, reply) => {
    const status = statusOf(err);
    if (status >= 500) logger.error({ err, route: request.routeOptions.url }, 'A request failed');
    return reply.code(status).send(errorBody(messageOf(err)));
  });

  app.get('/healthz', async () => ({ status: 'ok' }));
  app.get('/readyz', async () => {
    await Promise.all(services.map((service) => service.check())).catch((error) => {
      throw new HttpError(503, messageOf(error));
    });
    return { status: 'ok' };
  });
  app.get('/metrics', async (_request, reply) => {
    const values = Object.assign(
      { process_resident_memory_bytes: process.memoryUsage.rss() },
      ...services.map((service) => service.metrics()),
    );
    reply.type('text/plain; version=0.0.4');
    return Object.entries(values)
      .map(([name, value]) => `${name} ${value}\n`)
      .join('');
  });

  const expected = digest(`Bearer ${token}`);
  await app.register(
    async (api) => {
      api.addHook('onRequest', async (request, reply) => {
        if (timingSafeEqual(digest(request.headers.authorization ?? ''), expected)) return;
        reply.header('www-authenticate', 'Bearer');
        throw new HttpError(
          401,
          'The token is missing or wrong: set BENCHYARD_TOKEN, or send "Authorization: Bearer TOKEN".',
        );
      });
      for (const service of services) service.routes?.(api);
    },
    { prefix: '/api/v1' },
  );
  return { url: await app.listen({ host, port }), close: () => app.close() };
}
