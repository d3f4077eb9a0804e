import { fields, pageFields, pageOf, route } from '@benchyard/bus';
import type { FastifyInstance } from 'fastify';
import { toAgentView } from '../live/agents.js';
import type { Scheduler } from '../scheduler.js';

export function addLiveRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  app.get(
    '/agents',
    route({ summary: 'List the agents', answers: 'AgentView[]', querystring: fields(pageFields()) }),
    async (_request, reply) => pageOf(reply, scheduler.fleet.list().map(toAgentView)),
  );
}
