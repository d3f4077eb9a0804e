import { fields, pageFields, pageOf, presenceOf, route } from '@benchyard/bus';
import type { JobOrder, ProfileSubmission } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { testProfile } from '../errands.js';
import type { Scheduler } from '../scheduler.js';
import { agents, flag, text } from './schemas.js';

export function addProfileRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  const { profiles } = scheduler;
  type Named = { Params: { name: string } };
  app.post<{ Body: ProfileSubmission }>(
    '/profiles',
    route({
      summary: 'Add a profile',
      answers: 'ProfileView',
      status: 201,
      body: fields({ name: text, target: {}, replace: flag }, ['name', 'target']),
    }),
    async ({ body }, reply) => reply.code(201).send(await profiles.add(body)),
  );
  app.get(
    '/profiles',
    route({ summary: 'List the profiles', answers: 'ProfileView[]', querystring: fields(pageFields()) }),
    async (_request, reply) => pageOf(reply, await profiles.list()),
  );
  app.get<Named>('/profiles/:name', route({ summary: 'One profile', answers: 'ProfileView' }), ({ params }) =>
    profiles.view(params.name),
  );
  app.delete<Named>(
    '/profiles/:name',
    route({ summary: 'Remove a profile', answers: 'ProfileView' }),
    ({ params }) => profiles.remove(params.name),
  );
  app.post<Named & { Body: Pick<JobOrder, 'agents'> | null }>(
    '/profiles/:name/test',
    route({
      summary: 'Log in to each node from each agent',
      answers: 'ProfileTest',
      body: { ...fields({ agents }), type: ['object', 'null'] },
    }),
    ({ params, body }, reply) => testProfile(scheduler, params.name, body?.agents, presenceOf(reply)),
  );
}
