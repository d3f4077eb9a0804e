import { fields, pageFields, presenceOf, route, sendPage } from '@benchyard/bus';
import type { Paging, SessionFilters, StatementFilters, TopOptions } from '@benchyard/contracts';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import type { Library } from '../library/library.js';
import { TEXT } from '../schemas.js';
import type { Threads } from '../threads/threads.js';

type Asking<Query> = { Params: { id: string }; Querystring: Query & Paging };

const AMOUNT = { type: 'number', minimum: 0 };

const statementFilters = {
  ...{ search: TEXT, statement: TEXT, session: TEXT },
  ...{ firstLine: AMOUNT, lastLine: AMOUNT, fromUs: AMOUNT, toUs: AMOUNT },
  only: { enum: ['failed', 'skipped', 'incomplete'] },
};

export function addBrowsingRoutes(app: FastifyInstance, library: Library, threads: Threads): void {
  async function about<Options>({ params }: FastifyRequest<{ Params: { id: string } }>, options: Options) {
    const { id, name, seconds } = await library.view(params.id);
    return { capture: { id, name, seconds }, options };
  }
  app.get<{ Params: { id: string } }>(
    '/captures/:id/activity',
    route({ summary: "A workload's statements and sessions over time", answers: 'WorkloadActivity' }),
    async (request, reply) => threads.remember('activity', await about(request, null), presenceOf(reply)),
  );
  app.get<Asking<TopOptions>>(
    '/captures/:id/top',
    route({
      summary: "A workload's statements by fingerprint, which are paged like a list",
      answers: 'TopSummary',
      querystring: fields({
        by: { enum: ['time', 'count', 'rows', 'errors'] },
        statement: TEXT,
        ...pageFields(20),
      }),
    }),
    async (request, reply) => {
      const top = await threads.remember(
        'top',
        await about(request, { ...request.query }),
        presenceOf(reply),
      );
      return { ...top, statements: sendPage(reply, top.statements) };
    },
  );
  app.get<Asking<SessionFilters>>(
    '/captures/:id/sessions',
    route({
      summary: "List a workload's sessions",
      answers: 'WorkloadSession[]',
      querystring: fields({
        search: TEXT,
        by: { enum: ['start', 'statements', 'time', 'errors'] },
        ...pageFields(),
      }),
    }),
    async (request, reply) =>
      sendPage(
        reply,
        await threads.remember('sessions', await about(request, { ...request.query }), presenceOf(reply)),
      ),
  );
  app.get<Asking<StatementFilters>>(
    '/captures/:id/statements',
    route({
      summary: "List a workload's statements in time order",
      answers: 'WorkloadStatement[]',
      querystring: fields({ ...statementFilters, ...pageFields() }),
    }),
    async (request, reply) =>
      sendPage(
        reply,
        await threads.remember('statements', await about(request, { ...request.query }), presenceOf(reply)),
      ),
  );
}
