import { benchmarks } from '@benchyard/benchmarks';
import { fields, pageFields, pageOf, presenceOf, route } from '@benchyard/bus';
import type { FastifyInstance } from 'fastify';
import { benchmarkDdl, dataSetOf, viewBenchmark } from '../authoring/benchmarks.js';
import { MAX_FLAT_FILES_AT_ONCE, openFlatFile } from '../authoring/flat-file.js';
import { flag, text } from './schemas.js';

const scale = { type: 'number' };
const positive = { type: 'integer', minimum: 1, maximum: 1_000_000 };
const places = { type: ['string', 'object'], description: 'A name, or names by table' };

const settings = (kind: 'options' | 'runOptions'): Record<string, object> =>
  Object.fromEntries(
    benchmarks
      .flatMap((known) => Object.entries(known[kind]))
      .map(([name, { description, max }]) => [
        name,
        { ...(max ? { ...positive, maximum: max } : flag), description },
      ]),
  );

export function addBenchmarkRoutes(app: FastifyInstance): void {
  type Named = { Params: { name: string } };
  app.get(
    '/benchmarks',
    route({ summary: 'List the benchmarks', answers: 'BenchmarkView[]', querystring: fields(pageFields()) }),
    async (_request, reply) =>
      pageOf(
        reply,
        benchmarks.map(({ name }) => viewBenchmark(name)),
      ),
  );
  app.get<Named & { Querystring: { scale?: number; users?: number } }>(
    '/benchmarks/:name',
    route({
      summary: 'One benchmark, with its size and standard test at a scale',
      answers: 'BenchmarkView',
      querystring: fields({ scale, users: positive, ...settings('options'), ...settings('runOptions') }),
    }),
    async ({ params, query }) => viewBenchmark(params.name, query),
  );
  app.post<Named & { Body: { dialect: string } }>(
    '/benchmarks/:name/ddl',
    route({
      summary: "The statements that make a benchmark's tables. None is run",
      answers: 'BenchmarkDdl',
      body: fields(
        { dialect: text, scale, ...settings('options'), tablespace: places, indexTablespace: places },
        ['dialect'],
      ),
    }),
    async ({ params, body }) => benchmarkDdl(params.name, body),
  );
  app.get<{ Params: { name: string; file: string }; Querystring: { part: number; parts: number } }>(
    '/benchmarks/:name/files/:file',
    route({
      summary: `A table's rows as TABLE.tbl, or a refresh's file such as orders.tbl.u1, for ${MAX_FLAT_FILES_AT_ONCE} callers at a time`,
      produces: ['text/plain'],
      querystring: fields({
        scale,
        ...settings('options'),
        part: { ...positive, default: 1 },
        parts: { ...positive, default: 1 },
      }),
    }),
    async ({ params: { name, file }, query: { part, parts, ...data } }, reply) => {
      const rows = await openFlatFile(
        { dataSet: dataSetOf(name, data), file, part, parts },
        presenceOf(reply),
      );
      return reply.type('text/plain').send(rows);
    },
  );
}
