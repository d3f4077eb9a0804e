import { buffer } from 'node:stream/consumers';
import { fields, pageFields, pageOf, presenceOf, route, uploadOf, withUploads } from '@benchyard/bus';
import {
  type EvaluationRequest,
  type JobSubmission,
  MAX_EVALUATIONS,
  MAX_FILES_BYTES,
} from '@benchyard/contracts';
import { jobJsonSchema } from '@benchyard/jobfile';
import { decodeText } from '@benchyard/text';
import type { FastifyInstance } from 'fastify';
import { evaluate, listFunctions } from '../authoring/scripts.js';
import { type Draft, validate } from '../authoring/validate.js';
import { previewJob } from '../errands.js';
import type { Scheduler } from '../scheduler.js';

import { addBenchmarkRoutes } from './benchmarks.js';
import { addJobFileRoutes } from './job-files.js';
import { agents, jobSource, MAX_JOB_BODY_BYTES, share, text } from './schemas.js';

const userNumber = { type: 'integer', minimum: 1, maximum: 1_000_000 };

export function addAuthoringRoutes(app: FastifyInstance, scheduler: Scheduler): void {
  app.post<{ Body: JobSubmission }>(
    '/previews',
    route({
      summary: 'Run each transaction once on an agent, and roll it back',
      answers: 'Preview',
      body: fields({ ...jobSource, agents, share }),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    ({ body, session }, reply) => previewJob(scheduler, body, session, presenceOf(reply)),
  );
  app.post<{ Body: Draft }>(
    '/validations',
    route({
      summary: "Every mistake in a job's text, and what it needs to run. No database is asked",
      answers: 'Validation',
      body: fields({ text, files: jobSource.files, environment: jobSource.environment }, ['text']),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    ({ body, session }) => validate(body, scheduler.profiles, session.allows),
  );
  app.get(
    '/job-schema',
    route({ summary: "The job file's JSON Schema", produces: ['application/schema+json'] }),
    async (_request, reply) => reply.type('application/schema+json').send(JSON.stringify(jobJsonSchema())),
  );
  app.get(
    '/functions',
    route({
      summary: "List BFScript's functions",
      answers: 'FunctionView[]',
      querystring: fields(pageFields(1000)),
    }),
    async (_request, reply) => pageOf(reply, listFunctions()),
  );
  app.post<{ Body: EvaluationRequest }>(
    '/evaluations',
    route({
      summary: 'Expand a BFScript text. It reads only the files and variables that are sent with it',
      answers: 'Evaluation',
      body: fields(
        {
          text,
          count: { type: 'integer', minimum: 1, maximum: MAX_EVALUATIONS },
          seed: { type: 'integer', minimum: 0, maximum: Number.MAX_SAFE_INTEGER },
          user: userNumber,
          users: userNumber,
          variables: { type: 'object', additionalProperties: text },
          files: jobSource.files,
        },
        ['text'],
      ),
      bodyLimit: MAX_JOB_BODY_BYTES,
    }),
    async ({ body }) => evaluate(body),
  );
  withUploads(app, (uploads) =>
    uploads.post<{ Querystring: { encoding?: string } }>(
      '/decodings',
      route({
        summary: 'The text of a file in any encoding, as a command would read it. Nothing is kept',
        answers: 'Decoding',
        querystring: fields({ encoding: { ...text, description: 'Its code page, if it is not Unicode' } }),
        uploadBytes: MAX_FILES_BYTES,
      }),
      async (request) => decodeText(await buffer(uploadOf(request)), request.query.encoding),
    ),
  );
  addBenchmarkRoutes(app);
  addJobFileRoutes(app, scheduler);
}
