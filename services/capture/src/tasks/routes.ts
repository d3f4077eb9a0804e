import { fields, pageFields, pageOf, route } from '@benchyard/bus';
import type { FastifyInstance } from 'fastify';
import { FLAG, TEXT } from '../schemas.js';
import type { Tasks } from './tasks.js';

const waiting = fields({
  phase: TEXT,
  waitMs: { type: 'integer', minimum: 0, maximum: 30_000, default: 1000 },
});

export function addTaskRoutes(app: FastifyInstance, tasks: Tasks): void {
  type ById = { Params: { id: string } };
  app.get<{ Querystring: { running?: boolean } }>(
    '/captures/tasks',
    route({
      summary: 'List the captures and imports that run, or ended within the hour, newest first',
      answers: 'CaptureTask[]',
      querystring: fields({ running: FLAG, ...pageFields() }),
    }),
    async ({ query: { running } }, reply) => {
      const views = tasks.list().map(({ view }) => view);
      return pageOf(
        reply,
        views.filter(({ status }) => running === undefined || running === (status === 'running')),
      );
    },
  );
  app.get<ById & { Querystring: { phase?: string; waitMs: number } }>(
    '/captures/tasks/:id',
    route({ summary: 'Follow a capture or an import', answers: 'CaptureTask', querystring: waiting }),
    async ({ params, query }) => tasks.find(params.id).follow(query.phase, query.waitMs),
  );
  app.post<ById>(
    '/captures/tasks/:id/stop',
    route({ summary: 'End a capture early, or give up an import', answers: 'CaptureTask' }),
    async ({ params }) => {
      const task = tasks.find(params.id);
      task.stop();
      return task.view;
    },
  );
}
