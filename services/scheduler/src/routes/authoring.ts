import { fields, presenceOf, route } from '@benchyard/bus';
import type { JobSubmission } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { previewJob } from '../errands.js';
import type { Scheduler } from '../scheduler.js';
import { agents, jobSource, MAX_JOB_BODY_BYTES } from './schemas.js';

export function addAuthoringRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  app.post<{ Body: JobSubmission }>(
    '/previews',
    route({
      summary: 'Run each transaction once on an agent, and roll it back',
      answers: 'Preview',
      body: fields({ ...jobSource, agents }),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    ({ body }, reply) => previewJob(scheduler, body, presenceOf(reply)),
  );
}
