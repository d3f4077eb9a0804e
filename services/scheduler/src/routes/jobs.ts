import { BY_ID, fields, pageFields, pageOf, route } from '@benchyard/bus';
import { type JobChanges, type JobPhase, type JobSubmission, MAX_OPEN_JOBS } from '@benchyard/contracts';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { historyOf } from '../jobs/history.js';
import type { Receipt } from '../jobs/jobs.js';
import { identify } from '../jobs/order-of.js';
import type { Scheduler } from '../scheduler.js';
import { comment, flag, IDEMPOTENT, type Idempotent, jobOrder, MAX_JOB_BODY_BYTES } from './schemas.js';

type ById = { Params: { id: string } };

const submission = fields({
  ...jobOrder,
  at: { type: 'string', format: 'date-time', description: 'When it enters the queue' },
  attached: {
    ...flag,
    description: 'Keeps no files or secrets beyond its end, for a caller that waits for it',
  },
});

const waiting = fields({
  after: { type: 'integer', description: 'With the version that you have, the answer waits for a newer one' },
  waitMs: { type: 'integer', minimum: 0, maximum: 30_000, default: 1000 },
});

export function addJobRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  const { jobs, secretKey } = scheduler;
  const send = async (reply: FastifyReply, { id, isNew }: Receipt): Promise<FastifyReply> =>
    reply
      .code(isNew ? 201 : 200)
      .header('location', `/api/v1/jobs/${id}`)
      .send(await scheduler.view(id));

  app.post<Idempotent & { Body: JobSubmission }>(
    '/jobs',
    route({
      summary: 'Submit a job',
      answers: 'JobView',
      status: 201,
      headers: IDEMPOTENT,
      body: submission,
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    async ({ body, headers, session }, reply) =>
      send(
        reply,
        await jobs.submit(body, session, identify('job', headers['idempotency-key'], body, secretKey)),
      ),
  );
  app.get<{ Querystring: { phase?: JobPhase; id?: string } }>(
    '/jobs',
    route({
      summary: 'List jobs: running, queued and scheduled ones in their order, then ended ones, newest first',
      answers: 'JobListing[]',
      querystring: fields({
        ...pageFields(50),
        phase: { enum: ['running', 'queued', 'scheduled', 'ended'] },
        id: { type: 'string', description: 'Only the job with this whole id, if it is listed' },
      }),
    }),
    async ({ query }, reply) => {
      const ids = (await jobs.ids(query.phase)).filter((id) => !query.id || id === query.id);
      return scheduler.list(pageOf(reply, ids));
    },
  );
  app.get<ById & { Querystring: { after?: number; waitMs: number } }>(
    '/jobs/:id',
    route({
      summary: 'One job, by its id or the start of it',
      answers: 'JobView',
      params: BY_ID,
      querystring: waiting,
    }),
    ({ params, query }) => scheduler.view(params.id, query.after, query.waitMs, app.stopping),
  );
  app.patch<ById & { Body: JobChanges }>(
    '/jobs/:id',
    route({
      summary: 'Comment on a job, or move it in the queue',
      answers: 'JobView',
      params: BY_ID,
      body: fields({ comment, position: { type: 'integer', minimum: 1, maximum: MAX_OPEN_JOBS } }),
    }),
    async ({ params, body }) => scheduler.view(await jobs.change(params.id, body)),
  );
  app.delete<ById>(
    '/jobs/:id',
    route({
      summary: 'Remove a job that is not running, with its files and secrets. Its runs stay',
      answers: 'JobView',
      params: BY_ID,
    }),
    async ({ params }) => scheduler.view(await jobs.remove(params.id)),
  );
  app.post<ById>(
    '/jobs/:id/stop',
    route({ summary: 'Stop a job', answers: 'JobView', params: BY_ID }),
    async ({ params }) => scheduler.view(await jobs.stop(params.id)),
  );
  app.post<ById & Idempotent>(
    '/jobs/:id/reruns',
    route({
      summary: 'Run a job again, as a new one',
      answers: 'JobView',
      status: 201,
      params: BY_ID,
      headers: IDEMPOTENT,
    }),
    async ({ params, headers, session }, reply) =>
      send(
        reply,
        await jobs.rerun(
          params.id,
          session,
          identify('rerun', headers['idempotency-key'], params, secretKey),
        ),
      ),
  );
  app.get<ById>(
    '/jobs/:id/history',
    route({
      summary: "A job's events, oldest first",
      answers: 'HistoryEntry[]',
      params: BY_ID,
      querystring: fields(pageFields()),
    }),
    async ({ params }, reply) => pageOf(reply, await historyOf(jobs.log, (await jobs.find(params.id))[0])),
  );
  app.get<ById>(
    '/jobs/:id/file',
    route({ summary: 'A job as a job file, without its secrets', answers: 'JobAsFile', params: BY_ID }),
    ({ params }) => jobs.file(params.id),
  );
}
