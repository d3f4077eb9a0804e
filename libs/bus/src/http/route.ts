import type { ApiType } from '@benchyard/contracts';
import type { RouteShorthandOptions } from 'fastify';

/** What the OpenAPI document says of a route, beyond the schemas that check its requests. */
export interface About {
  summary: string;
  /** An exported type of `@benchyard/contracts`. */
  answers?: ApiType | `${ApiType}[]`;
  /** Of a success. It is 200 by default. */
  status?: number;
  /** Media types of an answer that is no JSON. */
  produces?: string[];
  /** True when the read-only token may call it. */
  forViewers?: boolean;
  /** The body is a file of any type and up to this size, which `uploadOf` reads as it comes. */
  uploadBytes?: number;
}

interface Request {
  params?: object;
  querystring?: object;
  headers?: object;
  body?: object;
  /** Of a JSON body. */
  bodyLimit?: number;
}

declare module 'fastify' {
  interface FastifyContextConfig {
    about?: About;
  }
}

/** Every route under /api/v1 is declared with this. */
export function route(declared: About & Request): RouteShorthandOptions {
  const { params, querystring, headers, body, bodyLimit, ...about } = declared;
  const parts = Object.entries({ params, querystring, headers, body }).filter(([, schema]) => schema);
  return { schema: Object.fromEntries(parts), bodyLimit, config: { about } };
}

/** The schema of an object. An unknown key is refused, since it is most likely a mistyped one. */
export function fields(properties: Record<string, object>, required: string[] = []): object {
  return { type: 'object', properties, required, additionalProperties: false };
}

/** An id may become part of a NATS subject, where other characters would be wildcards. */
export const BY_ID = fields({ id: { type: 'string', pattern: '^\\w{1,64}$' } });
