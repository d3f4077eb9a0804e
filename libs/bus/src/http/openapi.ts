// Made on request, in an app of its own: answers' schemas would otherwise slow the start and filter the answers.
import { BENCHYARD_VERSION } from '@benchyard/contracts';
import { API_SCHEMAS } from '@benchyard/contracts/schemas';
import { formatBytes } from '@benchyard/text';
import swagger from '@fastify/swagger';
import { type FastifySchema, fastify, type RouteOptions } from 'fastify';
import type { About } from './route.js';

const FILE = { schema: { type: 'string', format: 'binary' } };

function json(type: string): object {
  const item = { $ref: `#/components/schemas/${type.replace('[]', '')}` };
  return { 'application/json': { schema: type.endsWith('[]') ? { type: 'array', items: item } : item } };
}

function responsesOf({ answers, produces = [], status = 200 }: About, headers: unknown): object {
  const files = Object.fromEntries(produces.map((type) => [type, FILE]));
  const content = { ...files, ...(answers && json(answers)) };
  const takesKey = 'idempotency-key' in ((headers as { properties?: object })?.properties ?? {});
  return {
    ...(takesKey && { 200: { description: 'What an earlier request with the same key made', content } }),
    [status]: { description: 'Success', content },
    default: { description: 'Any error', content: json('ErrorBody') },
  };
}

function operationOf(
  { url, method, schema, config, bodyLimit }: RouteOptions,
  usualLimit: number,
): FastifySchema {
  const about = config?.about as About;
  const words = url.split('/').slice(3);
  const limit = about.uploadBytes ?? (schema?.body ? (bodyLimit ?? usualLimit) : undefined);
  return {
    ...schema,
    operationId: [String(method).toLowerCase(), ...words]
      .join(' ')
      .replace(/\W+(\w)/g, (_, first) => first.toUpperCase()),
    summary: about.summary,
    description: [
      limit && `The body may have up to ${formatBytes(limit)}.`,
      about.forViewers && 'The read-only token may call it.',
    ]
      .filter(Boolean)
      .join(' '),
    tags: words.slice(0, 1),
  };
}

export async function describeApi(routes: RouteOptions[], usualLimit: number): Promise<object> {
  const app = fastify();
  app.setValidatorCompiler(() => () => true);
  await app.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'Benchyard', version: BENCHYARD_VERSION },
      security: [{ token: [] }],
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
  });
  for (const own of routes)
    app.route({ method: own.method, url: own.url, schema: operationOf(own, usualLimit), handler() {} });
  await app.ready();
  const document = app.swagger() as unknown as {
    paths: Record<string, Record<string, object>>;
    components: object;
  };
  for (const { url, method, config, schema } of routes) {
    const about = config?.about as About;
    const operation = document.paths[url.replace(/:(\w+)/g, '{$1}')]?.[String(method).toLowerCase()] ?? {};
    Object.assign(operation, {
      responses: responsesOf(about, schema?.headers),
      ...(about.uploadBytes && {
        requestBody: { required: true, content: { 'application/octet-stream': FILE } },
      }),
    });
  }
  return { ...document, components: { ...document.components, schemas: API_SCHEMAS } };
}
