import { Readable } from 'node:stream';
import { BY_ID, fields, HttpError, pageFields, pageOf, route } from '@benchyard/bus';
import { MAX_OUTPUT_LINES, MAX_STREAMS } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { readOutput } from '../agents/output.js';
import { viewAgents } from '../agents/views.js';
import { streamJob } from '../live/stream.js';
import type { Scheduler } from '../scheduler.js';

type ById = { Params: { id: string } };

/** A caller that takes nothing for this long gives up its place. */
const STALL_MS = 60_000;

const RESUMING = {
  type: 'object',
  properties: { 'last-event-id': { type: 'string', description: 'The id of the last event that you have' } },
};

export function addLiveRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  let streams = 0;

  app.get<ById & { Headers: { 'last-event-id'?: string } }>(
    '/jobs/:id/live',
    route({
      summary: 'Follow a job until it ends, as the server-sent events job, second, counters, message and end',
      produces: ['text/event-stream'],
      params: BY_ID,
      headers: RESUMING,
      forViewers: true,
    }),
    async ({ params, headers, session }, reply) => {
      if (streams >= MAX_STREAMS)
        throw new HttpError(503, `${MAX_STREAMS} live views are open, which is the limit. Close one first.`);
      streams++;
      const gone = new AbortController();
      const letGo = (): void => gone.abort();
      app.stopping.addEventListener('abort', letGo);
      reply.raw.setTimeout(STALL_MS).once('close', () => {
        streams--;
        app.stopping.removeEventListener('abort', letGo);
        letGo();
      });
      const events = streamJob(scheduler, {
        jobId: (await scheduler.view(params.id)).id,
        lastEventId: headers['last-event-id'] ?? '',
        isViewer: session.role === 'viewer',
        signal: gone.signal,
      });
      // Without the header, nginx holds events back until its buffer is full.
      reply.type('text/event-stream').header('x-accel-buffering', 'no');
      return reply.send(Readable.from(events, { objectMode: false }));
    },
  );
  app.get(
    '/agents',
    route({ summary: 'List the agents', answers: 'AgentView[]', querystring: fields(pageFields()) }),
    async (_request, reply) =>
      pageOf(reply, viewAgents(scheduler.fleet.list(), scheduler.fleet.refused.list())),
  );
  app.get<ById & { Querystring: { after: number } }>(
    '/agents/:id/output',
    route({
      summary: `The latest ${MAX_OUTPUT_LINES} lines of output of an agent or of one of its processes, oldest first`,
      answers: 'OutputLine[]',
      params: BY_ID,
      querystring: fields({
        after: {
          type: 'integer',
          minimum: 0,
          default: 0,
          description: 'The number of the last line that you have',
        },
      }),
    }),
    ({ params, query }) =>
      readOutput(
        scheduler.bus,
        scheduler.fleet.list().map(({ heartbeat }) => heartbeat),
        params.id,
        query.after,
      ),
  );
}
