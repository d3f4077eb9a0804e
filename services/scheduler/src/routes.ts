import type { JobSubmission } from '@benchyard/contracts';
import { MAX_FILES_BYTES } from '@benchyard/jobfile';
import type { FastifyInstance } from 'fastify';
import type { Scheduler } from './scheduler.js';

/** JSON writes a quote or a line's end as two characters. */
const MAX_BODY_BYTES = 2.5 * MAX_FILES_BYTES;

const submission = {
  type: 'object',
  required: ['job'],
  properties: {
    job: {},
    files: { type: 'object', additionalProperties: { type: 'string' } },
    secrets: { type: 'array', items: { type: 'string' } },
    folder: { type: 'string' },
    agents: {
      type: 'object',
      required: ['pool', 'count'],
      properties: { pool: { type: 'string' }, count: { type: 'integer', minimum: 1 } },
    },
  },
};

// An id becomes part of a NATS subject, where other characters would be wildcards.
const params = { type: 'object', properties: { id: { type: 'string', pattern: '^\\w+$' } } };

const waiting = {
  type: 'object',
  properties: {
    after: { type: 'integer' },
    waitMs: { type: 'integer', minimum: 0, maximum: 30_000, default: 1000 },
  },
};

export function addRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  app.post<{ Body: JobSubmission }>(
    '/jobs',
    { schema: { body: submission }, bodyLimit: MAX_BODY_BYTES },
    async ({ body }, reply) => reply.code(201).send(await scheduler.submit(body)),
  );

  app.get<{ Params: { id: string }; Querystring: { after?: number; waitMs: number } }>(
    '/jobs/:id',
    { schema: { params, querystring: waiting } },
    ({ params, query }) => scheduler.view(params.id, query.after, query.waitMs),
  );

  app.post<{ Params: { id: string } }>('/jobs/:id/stop', { schema: { params } }, ({ params }) =>
    scheduler.requestStop(params.id),
  );

  app.get('/agents', async () => scheduler.fleet.list());
}
