import { fields, HttpError, route } from '@benchyard/bus';
import {
  type Comparison,
  MAX_COMPARED,
  REPORT_FORMATS,
  type ReportFormat,
  type RunLayout,
  type RunListing,
  type RunReport,
} from '@benchyard/contracts';
import { type ClickHouse, listRuns, readRawRows } from '@benchyard/repository';
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { CompareOptions } from '../compare/compare.js';
import { layoutOf } from '../document/layout.js';
import { findRun, reportOf, reportRun } from '../find-run.js';
import { documentOf, FORMATS, render } from '../formats/index.js';
import { references, sendFile } from './sending.js';

type OfRun = { Params: { run: string } };
type Comparing = CompareOptions & { with: string[] };

const FILE_TYPES = Object.values(FORMATS)
  .map(({ contentType }) => contentType)
  .filter((type) => !type.includes('json'));
const PARQUET = 'application/vnd.apache.parquet';

interface Rendering {
  format: ReportFormat;
  table?: string;
}

const rendering = (formats: readonly string[]): Record<string, object> => ({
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
  app.get<OfRun & { Querystring: Rendering | { format: 'parquet' } }>(
    '/runs/:run',
    route({
      summary: "A run's report",
      answers: 'RunReport',
      produces: [...FILE_TYPES, PARQUET],
      forViewers: true,
      querystring: fields(rendering([...REPORT_FORMATS, 'parquet'])),
    }),
    async ({ params, query }, reply) => {
      if (query.format === 'parquet') return sendRawRows(reply, clickhouse, params.run);
      const run = await reportRun(clickhouse, params.run);
      return send(reply, run.id, run, query);
    },
  );

  app.get<OfRun>(
    '/runs/:run/layout',
    route({
      summary: "A run's report, as the charts and tables of a page",
      answers: 'RunLayout',
      forViewers: true,
    }),
    async ({ params }): Promise<RunLayout> => {
      const run = await findRun(clickhouse, params.run);
      const [report, [listing]] = await Promise.all([reportOf(clickhouse, run), listRuns(clickhouse, [run])]);
      return { ...layoutOf(await documentOf(report)), run: listing as RunListing };
    },
  );

  const comparing = { with: references(MAX_COMPARED), tolerance: share, failOnRegression: share };
  const compare = async (reference: string, query: Comparing): Promise<Comparison> => {
    const { compareRuns } = await import('../compare/compare.js');
    const base = await reportRun(clickhouse, reference);
    const others = await Promise.all(query.with.map((other) => reportRun(clickhouse, other)));
    return compareRuns(clickhouse, base, others, query);
  };
  app.get<OfRun & { Querystring: Rendering & Comparing }>(
    '/runs/:run/comparison',
    route({
      summary: 'Compare runs with this one',
      answers: 'Comparison',
      produces: FILE_TYPES,
      forViewers: true,
      querystring: fields({ ...rendering(REPORT_FORMATS), ...comparing }, ['with']),
    }),
    async ({ params, query }, reply) => {
      const comparison = await compare(params.run, query);
      return send(reply, `${comparison.baseId}-compared`, comparison, query);
    },
  );
  app.get<OfRun & { Querystring: Comparing }>(
    '/runs/:run/comparison/layout',
    route({
      summary: 'A comparison, as the charts and tables of a page',
      answers: 'Layout',
      forViewers: true,
      querystring: fields(comparing, ['with']),
    }),
    async ({ params, query }) => layoutOf(await documentOf(await compare(params.run, query))),
  );
}
