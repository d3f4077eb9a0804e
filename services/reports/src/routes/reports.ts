import { fields, HttpError, route } from '@benchyard/bus';
import type { Comparison, RunReport } from '@benchyard/contracts';
import { type ClickHouse, listRuns, readRawRows } from '@benchyard/repository';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { CompareOptions } from '../compare/compare.js';
import { findRun, reportRun } from '../find-run.js';
import { FORMAT_NAMES, FORMATS, type FormatName, render } from '../formats/index.js';
import { references, sendFile } from './sending.js';

/** With the base, as many as a chart has colours. */
const MAX_COMPARED = 9;

const FILE_TYPES = Object.values(FORMATS)
  .map(({ contentType }) => contentType)
  .filter((type) => !type.includes('json'));
const PARQUET = 'application/vnd.apache.parquet';

interface Rendering {
  format: FormatName;
  table?: string;
}

const rendering = (formats: string[]): Record<string, object> => ({
  format: { type: 'string', enum: formats, default: 'json' },
  table: { type: 'string' },
});
const share = { type: 'number', minimum: 0, maximum: 100 };

async function send(
  reply: FastifyReply,
  name: string,
  subject: RunReport | Comparison,
  { format, table }: Rendering,
): Promise<unknown> {
  if (format === 'json' && table === undefined) return subject;
  const { extension, contentType } = FORMATS[format];
  return sendFile(reply, `${name}.${extension}`, contentType, await render(subject, format, { table }));
}

async function sendRawRows(
  reply: FastifyReply,
  clickhouse: ClickHouse,
  reference: string,
): Promise<FastifyReply> {
  const run = await findRun(clickhouse, reference);
  const [listing] = await listRuns(clickhouse, [run]);
  if (!listing?.hasRawRows)
    throw new HttpError(
      410,
      `The raw rows of run ${run.id} were removed after the retention period. The other formats still have its figures.`,
    );
  return sendFile(reply, `${run.id}.parquet`, PARQUET, readRawRows(clickhouse, run.id));
}

export function addReportRoutes(app: FastifyInstance, clickhouse: ClickHouse): void {
  app.get<{ Params: { run: string }; Querystring: Rendering | { format: 'parquet' } }>(
    '/runs/:run',
    route({
      summary: "A run's report",
      answers: 'RunReport',
      produces: [...FILE_TYPES, PARQUET],
      forViewers: true,
      querystring: fields(rendering([...FORMAT_NAMES, 'parquet'])),
    }),
    async ({ params, query }, reply) => {
      if (query.format === 'parquet') return sendRawRows(reply, clickhouse, params.run);
      const run = await reportRun(clickhouse, params.run);
      return send(reply, run.id, run, query);
    },
  );

  const comparing = {
    ...rendering(FORMAT_NAMES),
    with: references(MAX_COMPARED),
    tolerance: share,
    failOnRegression: share,
  };
  app.get<{ Params: { run: string }; Querystring: Rendering & CompareOptions & { with: string[] } }>(
    '/runs/:run/comparison',
    route({
      summary: 'Compare runs with this one',
      answers: 'Comparison',
      produces: FILE_TYPES,
      forViewers: true,
      querystring: fields(comparing, ['with']),
    }),
    async ({ params, query }, reply) => {
      const { compareRuns } = await import('../compare/compare.js');
      const base = await reportRun(clickhouse, params.run);
      const others = await Promise.all(query.with.map((reference) => reportRun(clickhouse, reference)));
      return send(reply, `${base.id}-compared`, await compareRuns(clickhouse, base, others, query), query);
    },
  );
}
