import { route } from '@benchyard/bus';
import type { LiveRequest, RestoreRequest, ServerImportRequest } from '@benchyard/contracts';
import { DIALECT_NAMES } from '@benchyard/drivers';
import type { FastifyInstance } from 'fastify';
import type { Restorer } from './restorer.js';
import type { Workshop } from './workshop.js';

const MAX_DURATION_MS = 7 * 86_400_000;

const text = { type: 'string' };
const texts = { type: 'array', items: text };
const object = (properties: object, required: string[] = []): object => ({
  type: 'object',
  properties,
  required,
});

const common = {
  target: text,
  name: { ...text, maxLength: 1000 },
  encoding: { ...text, maxLength: 100 },
  temporary: { type: 'boolean' },
  filters: object({
    from: text,
    to: text,
    users: texts,
    databases: texts,
    applications: texts,
    match: text,
    exclude: text,
  }),
};

const live = object(
  {
    ...common,
    durationMs: { type: 'number', exclusiveMinimum: 0, maximum: MAX_DURATION_MS },
    method: text,
    // The id becomes part of names in SQL.
    agreed: object({ id: { ...text, pattern: '^[0-9a-f]{8}$' }, changes: texts }, ['id', 'changes']),
  },
  ['target', 'durationMs'],
);

const serverImport = object(
  {
    ...common,
    format: text,
    names: texts,
    query: text,
    columns: { type: 'object', additionalProperties: text },
    dialect: { enum: DIALECT_NAMES },
    timeZone: text,
  },
  ['target'],
);

const waiting = object({
  phase: text,
  waitMs: { type: 'integer', minimum: 0, maximum: 30_000, default: 1000 },
});

export function addServerRoutes(
  app: FastifyInstance,
  restorer: Restorer,
  workshop: () => Promise<Workshop>,
): void {
  type ById = { Params: { id: string } };
  app.post<{ Body: LiveRequest }>(
    '/captures/plans',
    route({ summary: 'What a live capture would change on the server', answers: 'LivePlan', body: live }),
    async ({ body }) => (await workshop()).plan(body),
  );
  app.post<{ Body: LiveRequest }>(
    '/captures/live',
    route({ summary: 'Start a live capture', answers: 'CaptureTask', status: 202, body: live }),
    async ({ body }, reply) => reply.code(202).send((await (await workshop()).startLive(body)).view),
  );
  app.post<{ Body: ServerImportRequest }>(
    '/captures/imports',
    route({
      summary: 'Start an import from a server',
      answers: 'CaptureTask',
      status: 202,
      body: serverImport,
    }),
    async ({ body }, reply) => reply.code(202).send((await (await workshop()).startImport(body)).view),
  );
  app.get<ById & { Querystring: { phase?: string; waitMs: number } }>(
    '/captures/tasks/:id',
    route({ summary: 'Follow a capture or an import', answers: 'CaptureTask', querystring: waiting }),
    async ({ params, query }) => (await workshop()).task(params.id).follow(query.phase, query.waitMs),
  );
  app.post<ById>(
    '/captures/tasks/:id/stop',
    route({ summary: 'End a capture early', answers: 'CaptureTask' }),
    async ({ params }) => {
      const task = (await workshop()).task(params.id);
      task.stop();
      return task.view;
    },
  );
  app.post<{ Body: RestoreRequest }>(
    '/captures/restore',
    route({
      summary: 'Put back the settings that a capture left changed',
      answers: 'Restoration[]',
      body: object({ target: text, forget: { type: 'boolean' } }),
    }),
    ({ body }) => restorer.restore(body),
  );
}
