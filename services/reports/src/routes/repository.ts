import { fields, pageFields, route, sendPage, uploadOf, withUploads } from '@benchyard/bus';
import {
  MAX_COMMENT_LENGTH,
  MAX_TAGS,
  MAX_UPLOAD_BYTES,
  type Retention,
  RUN_STATUSES,
  type RunChanges,
  type RunFilters,
  type RunListing,
  TAG,
} from '@benchyard/contracts';
import {
  applyRetention,
  type ClickHouse,
  changeLabels,
  deleteRuns,
  findRuns,
  listRuns,
  readRetention,
  setRetention,
} from '@benchyard/repository';
import { InputError } from '@benchyard/text';
import type { FastifyInstance } from 'fastify';
import { importRuns } from '../export-file/import.js';
import { exportRuns } from '../export-file/write.js';
import { findEndedRuns, findRun } from '../find-run.js';
import { MAX_RUNS_AT_ONCE, references, sendFile } from './sending.js';

type OfRun = { Params: { run: string } };
type OfRuns = { Body: { runs: string[] } };

const LEAST_PREFIX = 4;

const text = { type: 'string' };
const time = { type: 'string', anyOf: [{ format: 'date-time' }, { format: 'date' }] };
const tags = { type: 'array', maxItems: MAX_TAGS, items: { type: 'string', pattern: TAG.source } };

const filters = fields({
  ...pageFields(20),
  status: { type: 'string', enum: RUN_STATUSES },
  ...{ profile: text, benchmark: text, tag: tags, since: time, until: time },
});
const changes = {
  type: 'object',
  properties: { comment: { type: 'string', maxLength: MAX_COMMENT_LENGTH }, addTags: tags, removeTags: tags },
};
const someRuns = { type: 'object', required: ['runs'], properties: { runs: references(MAX_RUNS_AT_ONCE) } };
const retention = {
  type: 'object',
  required: ['days'],
  properties: { days: { type: ['number', 'null'], minimum: 0, maximum: 36_500 } },
};

export function addRepositoryRoutes(app: FastifyInstance, clickhouse: ClickHouse): void {
  const remove = async (given: string[]): Promise<RunListing[]> => {
    const listed = await listRuns(clickhouse, await findEndedRuns(clickhouse, given));
    // "2" may be meant as the second of the list.
    const doubtful = given.find(
      (reference) => reference.length < LEAST_PREFIX && !listed.some(({ id }) => id === reference),
    );
    if (doubtful)
      throw new InputError(
        `"${doubtful}" is too little of an id to delete by: give at least ${LEAST_PREFIX} characters.`,
      );
    await deleteRuns(
      clickhouse,
      listed.map(({ id }) => id),
    );
    return listed;
  };

  app.get<{ Querystring: RunFilters }>(
    '/runs',
    route({
      summary: 'List runs, newest first',
      answers: 'RunListing[]',
      forViewers: true,
      querystring: filters,
    }),
    async ({ query }, reply) =>
      listRuns(clickhouse, sendPage(reply, await findRuns(clickhouse, { ...query, limit: query.limit + 1 }))),
  );
  app.patch<OfRun & { Body: RunChanges }>(
    '/runs/:run',
    route({ summary: "Change a run's comment or tags", answers: 'RunListing', body: changes }),
    async ({ params, body }) => {
      const run = await findRun(clickhouse, params.run);
      await changeLabels(clickhouse, run.id, body);
      return (await listRuns(clickhouse, [run]))[0];
    },
  );
  app.delete<OfRun>(
    '/runs/:run',
    route({ summary: 'Delete a run', answers: 'RunListing' }),
    async ({ params }) => (await remove([params.run]))[0],
  );
  app.post<OfRuns>(
    '/runs/deletions',
    route({ summary: 'Delete several runs', answers: 'RunListing[]', body: someRuns }),
    ({ body }) => remove(body.runs),
  );

  app.get('/runs/retention', route({ summary: 'How long raw rows are kept', answers: 'Retention' }), () =>
    readRetention(clickhouse),
  );
  app.put<{ Body: Retention }>(
    '/runs/retention',
    route({ summary: 'Set how long raw rows are kept', answers: 'Retention', body: retention }),
    async ({ body: { days } }) => {
      await setRetention(clickhouse, { days });
      return { days, removedFrom: await applyRetention(clickhouse) };
    },
  );

  app.post<OfRuns>(
    '/runs/exports',
    route({
      summary: 'Export runs as one file',
      produces: ['application/octet-stream'],
      forViewers: true,
      body: someRuns,
    }),
    async ({ body }, reply) => {
      const runs = await findEndedRuns(clickhouse, body.runs);
      return sendFile(
        reply,
        `${runs[0]?.id}.benchyard`,
        'application/octet-stream',
        exportRuns(clickhouse, runs),
      );
    },
  );
  // One that fails takes its rows back, which must not be another's.
  let lastImport: Promise<unknown> = Promise.resolve();
  withUploads(app, (uploads) =>
    uploads.post(
      '/runs/imports',
      route({ summary: 'Import an export file', answers: 'ImportedRun[]', uploadBytes: MAX_UPLOAD_BYTES }),
      (request) => {
        const importing = lastImport.then(() => importRuns(clickhouse, uploadOf(request)));
        lastImport = importing.catch(() => {});
        return importing;
      },
    ),
  );
}
