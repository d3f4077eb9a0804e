import type { Server } from 'node:https';
import { BENCHYARD_VERSION, type Session } from '@benchyard/contracts';
import type { FastifyInstance, FastifyReply, FastifyServerOptions, RouteOptions } from 'fastify';
import type { Service } from '../service.js';
import { type Access, admit } from './access.js';
import { answerTo, HttpError } from './errors.js';
import { addHealthRoutes, type HealthOptions } from './health.js';
import { route } from './route.js';
import { type CertificateFiles, followRenewals, readServerTls } from './tls.js';
import { Traffic } from './traffic.js';

export interface HttpServer {
  url: string;
  /** Turns unready, refuses new requests, and waits up to `limitMs` for those in flight. */
  drain(limitMs: number): Promise<void>;
  close(): Promise<void>;
}

type Routes = Pick<Service, 'routes'>;

export interface HttpOptions extends Access, HealthOptions {
  host: string;
  port: number;
  /** With these it serves HTTPS alone. */
  tls?: CertificateFiles;
  /** The server that has the port until this one is ready for it. */
  replaces?: HttpServer;
  /** What the OpenAPI document describes, when that is more than this process hosts. */
  wholeApi?(): Promise<Routes[]>;
}

const PREFIX = '/api/v1';
/** Unless a route states another. */
const MAX_BODY_BYTES = 1_000_000;

/** A schema is compiled when its route is first called, because every command waits for the start. */
async function lazyValidation(): Promise<FastifyServerOptions> {
  const { default: compiler } = await import('@fastify/ajv-compiler');
  const pool = compiler();
  const buildValidator = (...settings: Parameters<typeof pool>) => {
    return (definition: Parameters<ReturnType<typeof pool>>[0]) => {
      let validate: ReturnType<ReturnType<typeof pool>> | undefined;
      return (data: unknown) => {
        validate ??= pool(...settings)(definition);
        return validate(data) || { error: validate.errors };
      };
    };
  };
  return {
    // The schemas are our own, and checking the first would compile JSON Schema's as well.
    // A command's host checks one request with each, so making a check costs more than running it.
    ajv: {
      customOptions: {
        removeAdditional: false,
        allowUnionTypes: true,
        validateSchema: false,
        code: { optimize: false },
      },
    },
    schemaController: { compilersFactory: { buildValidator: buildValidator as never } },
  };
}

function addApi(api: FastifyInstance, services: Routes[], access: Access): void {
  api.addHook('onRoute', (declared) => {
    if (!declared.config?.about) throw new Error(`${declared.url} must be declared with route().`);
  });
  api.decorateRequest('session');
  api.addHook('onRequest', async (request, reply) => {
    reply.header('cache-control', 'no-store');
    request.session = admit(request, access);
  });
  // Scripts often send one set of headers with every request, also with those that have no body.
  const parseJson = api.getDefaultJsonParser('error', 'error');
  api.removeAllContentTypeParsers();
  api.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) =>
    body === '' ? done(null) : parseJson(request, body, done),
  );
  api.get(
    '/session',
    route({ summary: 'What this token may do', answers: 'Session', forViewers: true }),
    async ({ session: { role, allows } }): Promise<Session> => ({ role, allows, version: BENCHYARD_VERSION }),
  );
  for (const service of services) service.routes?.(api);
}

/** Declares the routes in an app that never listens, so they need no running service. */
async function describe(hosted: Routes[], options: HttpOptions): Promise<object> {
  const [{ fastify }, { describeApi }] = await Promise.all([import('fastify'), import('./openapi.js')]);
  const services = (await options.wholeApi?.()) ?? hosted;
  const declared: RouteOptions[] = [];
  const app = fastify({ exposeHeadRoutes: false });
  app.setValidatorCompiler(() => () => true).addHook('onRoute', (own) => void declared.push(own));
  await app.register(async (api) => addApi(api, services, options), { prefix: PREFIX });
  await app.ready();
  return describeApi(declared, MAX_BODY_BYTES);
}

/** Loads ahead what `serveHttp` needs. */
export const loadHttp = (): Promise<unknown> =>
  Promise.all([import('fastify'), import('@fastify/ajv-compiler')]);

/** Serves the services' routes behind a token. What holds no user's data needs none. */
export async function serveHttp(services: Service[], options: HttpOptions): Promise<HttpServer> {
  // Loaded here because local agents serve no HTTP, and every run waits for them to start.
  const { fastify } = await import('fastify');
  const https = options.tls && readServerTls(options.tls);
  const app = fastify({
    ...(https && ({ https } as object)),
    forceCloseConnections: true,
    bodyLimit: MAX_BODY_BYTES,
    routerOptions: { maxParamLength: 1000 },
    frameworkErrors: (error, request, reply: FastifyReply) => {
      const { status, body } = answerTo(error, request);
      void reply.code(status).send(body);
    },
    ...(await lazyValidation()),
  });

  if (options.tls && https) followRenewals(app.server as Server, options.tls, https, options.logger);
  const traffic = new Traffic(app);
  app.addHook('onRequest', async (_request, reply) => void reply.header('x-content-type-options', 'nosniff'));
  app.setNotFoundHandler(async ({ method, url }) => {
    throw new HttpError(404, `No service here answers ${method} ${url.split('?')[0]}.`);
  });
  app.setErrorHandler((err, request, reply) => {
    const { status, body } = answerTo(err, request);
    if (status >= 500 && !reply.hasHeader('retry-after'))
      options.logger.error({ err, route: request.routeOptions.url }, 'A request failed');
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    return reply.code(status).type('application/json').send(body);
  });

  addHealthRoutes(app, services, traffic, options);
  let document: Promise<object> | undefined;
  app.get(`${PREFIX}/openapi.json`, () => {
    document ??= describe(services, options);
    return document;
  });
  await app.register(async (api) => addApi(api, services, options), { prefix: PREFIX });
  for (const service of services) service.pages?.(app);
  await app.ready();
  await options.replaces?.close();
  const port = options.replaces ? Number(new URL(options.replaces.url).port || options.port) : options.port;
  return {
    url: await app.listen({ host: options.host, port }),
    drain: (limitMs) => traffic.drain(limitMs),
    close: () => app.close(),
  };
}
