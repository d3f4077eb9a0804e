import { fields, pageFields, pageOf, presenceOf, route } from '@benchyard/bus';
import type { JobOrder, ProfileSubmission, TargetSubmission } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { testLogins } from '../errands.js';
import { databaseKinds } from '../profiles/kinds.js';
import type { Scheduler } from '../scheduler.js';
import { agents, flag, text } from './schemas.js';

const address = fields(
  {
    scheme: text,
    host: text,
    port: text,
    database: text,
    user: text,
    options: { type: 'object', additionalProperties: text },
  },
  ['scheme'],
);

const target = {
  target: { description: 'A URL, or a list of nodes as in a job file' },
  nodes: {
    type: 'array',
    items: fields({ name: text, weight: { type: 'number' }, address }, ['address']),
    description: 'In place of `target`: nodes whose URLs come in parts',
  },
  password: { ...text, description: 'For every node whose URL gives none' },
  passwordOf: {
    ...text,
    description: 'A profile whose stored passwords are kept, for the same host, port and user',
  },
};

export function addProfileRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  const { profiles } = scheduler;
  type Named = { Params: { name: string } };
  app.post<{ Body: ProfileSubmission }>(
    '/profiles',
    route({
      summary: 'Add a profile',
      answers: 'ProfileView',
      status: 201,
      body: fields({ name: text, ...target, replace: flag }, ['name']),
    }),
    async ({ body, session }, reply) => reply.code(201).send(await profiles.add(body, session)),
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
    async ({ params: { name }, body, session }, reply) => ({
      name,
      ...(await testLogins(scheduler, await profiles.open(name), body?.agents, session, presenceOf(reply))),
    }),
  );
  app.post<{ Body: TargetSubmission & Pick<JobOrder, 'agents'> }>(
    '/connection-tests',
    route({
      summary: 'Log in to a target that is not saved, from each agent',
      answers: 'ConnectionTest',
      body: fields({ ...target, agents }),
    }),
    async ({ body, session }, reply) =>
      testLogins(scheduler, await profiles.read(body), body.agents, session, presenceOf(reply)),
  );
  app.get(
    '/database-kinds',
    route({
      summary: 'List the kinds of database, with their options',
      answers: 'DatabaseKind[]',
      querystring: fields(pageFields()),
    }),
    async (_request, reply) => pageOf(reply, databaseKinds),
  );
}
