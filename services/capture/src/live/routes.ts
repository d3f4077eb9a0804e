import { fields, route } from '@benchyard/bus';
import {
  type LiveRequest,
  MAX_CAPTURE_MS,
  type RestoreRequest,
  type ServerImportRequest,
} from '@benchyard/contracts';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { READING, TABLE_READING, TEXT, TEXTS } from '../schemas.js';
import type { ServerTasks } from './apart.js';
import { requireHostRights } from './host-rights.js';
import type { Restorer } from './restorer.js';
import type { Workshop } from './workshop.js';

const common = { ...READING, target: TEXT, temporary: { type: 'boolean' } };

const live = fields(
  {
    ...common,
    durationMs: { type: 'number', exclusiveMinimum: 0, maximum: MAX_CAPTURE_MS },
    method: TEXT,
    // The id becomes part of names in SQL.
    agreed: fields({ id: { ...TEXT, pattern: '^[0-9a-f]{8}$' }, changes: TEXTS }, ['id', 'changes']),
  },
  ['target', 'durationMs'],
);

const serverImport = fields({ ...common, ...TABLE_READING, names: TEXTS, query: TEXT }, ['target']);

export function addServerRoutes(
  app: FastifyInstance,
  restorer: Restorer,
  serverTasks: ServerTasks,
  workshop: () => Promise<Workshop>,
): void {
  const preHandler = async ({ body, session }: FastifyRequest): Promise<void> => {
    const { target } = body as { target?: string };
    if (target !== undefined) requireHostRights((await restorer.logins.open(target)).target, session);
  };
  const withTarget: typeof route = (declared) => ({ ...route(declared), preHandler });
  app.post<{ Body: LiveRequest }>(
    '/captures/plans',
    withTarget({
      summary: 'What a live capture would change on the server',
      answers: 'LivePlan',
      body: live,
    }),
    async ({ body }) => (await workshop()).plan(body),
  );
  app.post<{ Body: LiveRequest }>(
    '/captures/live',
    withTarget({ summary: 'Start a live capture', answers: 'CaptureTask', status: 202, body: live }),
    async ({ body }, reply) =>
      reply.code(202).send((await serverTasks.start({ kind: 'live', request: body })).view),
  );
  app.post<{ Body: ServerImportRequest }>(
    '/captures/imports',
    withTarget({
      summary: 'Start an import from a server',
      answers: 'CaptureTask',
      status: 202,
      body: serverImport,
    }),
    async ({ body }, reply) =>
      reply.code(202).send((await serverTasks.start({ kind: 'server', request: body })).view),
  );
  app.post<{ Body: RestoreRequest }>(
    '/captures/restore',
    withTarget({
      summary: 'Put back the settings that a capture left changed',
      answers: 'Restoration[]',
      body: fields({ target: TEXT, forget: { type: 'boolean' } }),
    }),
    ({ body }) => restorer.restore(body),
  );
}
