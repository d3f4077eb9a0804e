import { Readable } from 'node:stream';
import { fields, pageFields, pageOf, route, uploadOf, withUploads } from '@benchyard/bus';
import { MAX_CAPTURE_NAME_LENGTH, MAX_UPLOAD_BYTES } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { NAME } from '../schemas.js';
import type { Library } from './library.js';

const JSON_LINES = 'application/x-ndjson';

const querystring = {
  type: 'object',
  properties: {
    name: { type: 'string', maxLength: MAX_CAPTURE_NAME_LENGTH, default: 'workload' },
    temporary: { type: 'boolean', default: false },
  },
};

export function addLibraryRoutes(app: FastifyInstance, library: Library): void {
  type ById = { Params: { id: string } };
  withUploads(app, (uploads) =>
    uploads.post<{ Querystring: { name: string; temporary: boolean } }>(
      '/captures',
      route({
        summary: 'Add a workload file to the library',
        answers: 'CaptureView',
        status: 201,
        uploadBytes: MAX_UPLOAD_BYTES,
        querystring,
      }),
      async (request, reply) =>
        reply
          .code(201)
          .send(await library.add(request.query.name, uploadOf(request), request.query.temporary)),
    ),
  );
  app.get(
    '/captures',
    route({
      summary: 'List the workloads, newest first',
      answers: 'CaptureView[]',
      querystring: fields(pageFields()),
    }),
    async (_request, reply) => pageOf(reply, await library.list()),
  );
  app.get<ById>('/captures/:id', route({ summary: 'One workload', answers: 'CaptureView' }), ({ params }) =>
    library.view(params.id),
  );
  app.get<ById>(
    '/captures/:id/workload',
    route({ summary: 'Download a workload', produces: [JSON_LINES] }),
    async ({ params }, reply) => {
      const content = await library.content(params.id);
      return reply.type(JSON_LINES).send(Readable.from(content));
    },
  );
  app.patch<ById & { Body: { name: string } }>(
    '/captures/:id',
    route({ summary: 'Rename a workload', answers: 'CaptureView', body: fields({ name: NAME }, ['name']) }),
    ({ params, body }) => library.rename(params.id, body.name.trim()),
  );
  app.delete<ById>(
    '/captures/:id',
    route({ summary: 'Remove a workload', answers: 'CaptureView' }),
    ({ params }) => library.remove(params.id),
  );
}
