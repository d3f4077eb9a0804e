import { fields, pageFields, pageOf, route } from '@benchyard/bus';
import { type JobFileSubmission, MAX_ATTACHED_FILES } from '@benchyard/contracts';
import type { FastifyInstance } from 'fastify';
import { SavedJobFiles } from '../job-files/job-files.js';
import type { Scheduler } from '../scheduler.js';
import { jobSource, MAX_JOB_BODY_BYTES, text } from './schemas.js';

const bounded = { maxProperties: MAX_ATTACHED_FILES, propertyNames: { minLength: 1, maxLength: 255 } };

export function addJobFileRoutes(app: FastifyInstance, { bus }: Scheduler): void {
  const saved = new SavedJobFiles(bus);
  type Named = { Params: { name: string } };
  const querystring = fields(pageFields());
  app.get(
    '/job-files',
    route({ summary: 'List the saved job files', answers: 'JobFileListing[]', querystring }),
    async (_request, reply) => pageOf(reply, await saved.list()),
  );
  app.put<Named & { Body: JobFileSubmission }>(
    '/job-files/:name',
    route({
      summary: 'Save a job file, as a new version if it has changed. It may have mistakes, but no password',
      answers: 'JobFileListing',
      body: fields(
        {
          text,
          files: { ...jobSource.files, ...bounded },
          workloads: { ...jobSource.workloads, ...bounded },
          baseVersion: {
            type: 'integer',
            minimum: 0,
            description: 'The newest version known, or 0 for a new file',
          },
          note: { ...text, maxLength: 500 },
        },
        ['text'],
      ),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    ({ params, body }) => saved.save(params.name, body),
  );
  app.get<Named & { Querystring: { version?: number } }>(
    '/job-files/:name',
    route({
      summary: 'One version of a job file, by default the newest',
      answers: 'JobFileView',
      querystring: fields({ version: { type: 'integer', minimum: 1 } }),
    }),
    ({ params, query }) => saved.read(params.name, query.version),
  );
  app.get<Named>(
    '/job-files/:name/versions',
    route({ summary: "List a job file's versions, newest first", answers: 'JobFileListing[]', querystring }),
    async ({ params }, reply) => pageOf(reply, await saved.versions(params.name)),
  );
  app.delete<Named>(
    '/job-files/:name',
    route({ summary: 'Remove a job file with all its versions', answers: 'JobFileListing' }),
    ({ params }) => saved.remove(params.name),
  );
}
