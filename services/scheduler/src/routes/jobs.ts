import { BY_ID, fields, route } from '@benchyard/bus';
import type { JobSubmission } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import type { Scheduler } from '../scheduler.js';
import { agents, jobSource, MAX_JOB_BODY_BYTES } from './schemas.js';

const waiting = fields({
  after: { type: 'integer' },
  waitMs: { type: 'integer', minimum: 0, maximum: 30_000, default: 1000 },
});

export function addJobRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  app.post<{ Body: JobSubmission }>(
    '/jobs',
    route({
      summary: 'Submit a job',
      answers: 'JobView',
      status: 201,
      body: fields({ ...jobSource, agents }),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    async ({ body }, reply) => reply.code(201).send(await scheduler.submit(body)),
  );
  app.get<{ Params: { id: string }; Querystring: { after?: number; waitMs: number } }>(
    '/jobs/:id',
    route({ summary: 'One job', answers: 'JobView', params: BY_ID, querystring: waiting }),
    ({ params, query }) => scheduler.view(params.id, query.after, query.waitMs),
  );
  app.post<{ Params: { id: string } }>(
    '/jobs/:id/stop',
    route({ summary: 'Stop a job', answers: 'JobView', params: BY_ID }),
    ({ params }) => scheduler.requestStop(params.id),
  );
}
