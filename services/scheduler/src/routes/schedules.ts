import { BY_ID, fields, pageFields, pageOf, route } from '@benchyard/bus';
import type { CronTimes, ScheduleChanges, ScheduleSubmission } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { identify } from '../jobs/order-of.js';
import type { Scheduler } from '../scheduler.js';
import { checkRecurrence, nextTime, type Recurrence } from '../schedules/cron.js';
import { comment, flag, IDEMPOTENT, type Idempotent, jobOrder, MAX_JOB_BODY_BYTES, text } from './schemas.js';

type ById = { Params: { id: string } };

const TIMES_SHOWN = 5;

const recurrence = {
  cron: { ...text, maxLength: 200, description: 'Five fields, or six with seconds first' },
  timeZone: { ...text, maxLength: 100, default: 'UTC', description: 'An IANA name such as Europe/Berlin' },
};

function timesOf(asked: Recurrence): CronTimes {
  checkRecurrence(asked, Date.now());
  const times: string[] = [];
  for (let ms = nextTime(asked, Date.now()); ms && times.length < TIMES_SHOWN; ms = nextTime(asked, ms))
    times.push(new Date(ms).toISOString());
  return { times };
}

export function addScheduleRoutes(app: FastifyInstance, { schedules, secretKey }: Scheduler): void {
  app.post<Idempotent & { Body: ScheduleSubmission }>(
    '/schedules',
    route({
      summary: 'Submit a job at each time of a cron expression',
      answers: 'ScheduleView',
      status: 201,
      headers: IDEMPOTENT,
      body: fields({ ...jobOrder, ...recurrence }, ['cron']),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    async ({ body, headers, session }, reply) => {
      const { id, isNew } = await schedules.add(
        body,
        session,
        identify('schedule', headers['idempotency-key'], body, secretKey),
      );
      return reply.code(isNew ? 201 : 200).send(schedules.toView(await schedules.find(id)));
    },
  );
  app.get(
    '/schedules',
    route({ summary: 'List the schedules', answers: 'ScheduleView[]', querystring: fields(pageFields()) }),
    async (_request, reply) =>
      pageOf(reply, await schedules.all()).map((schedule) => schedules.toView(schedule)),
  );
  app.get<{ Querystring: Recurrence }>(
    '/schedules/times',
    route({
      summary: 'The next times of a cron expression',
      answers: 'CronTimes',
      querystring: fields(recurrence, ['cron']),
    }),
    async ({ query }) => timesOf(query),
  );
  app.get<ById>(
    '/schedules/:id',
    route({ summary: 'One schedule', answers: 'ScheduleView', params: BY_ID }),
    async ({ params }) => schedules.toView(await schedules.find(params.id)),
  );
  app.patch<ById & { Body: ScheduleChanges }>(
    '/schedules/:id',
    route({
      summary: 'Pause, resume or comment on a schedule',
      answers: 'ScheduleView',
      params: BY_ID,
      body: fields({ paused: flag, comment }),
    }),
    async ({ params, body }) => schedules.toView(await schedules.change(params.id, body)),
  );
  app.delete<ById>(
    '/schedules/:id',
    route({ summary: 'Remove a schedule. Its jobs stay', answers: 'ScheduleView', params: BY_ID }),
    async ({ params }) => schedules.toView(await schedules.remove(params.id)),
  );
  app.get<ById>(
    '/schedules/:id/file',
    route({
      summary: "A schedule's job as a job file, without its secrets",
      answers: 'JobAsFile',
      params: BY_ID,
    }),
    ({ params }) => schedules.file(params.id),
  );
}
