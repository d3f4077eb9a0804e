import { HttpError } from '@benchyard/bus';
import type { Run } from '@benchyard/contracts';
import { type ClickHouse, findRunIds, listRuns, readRun, reportRun, runFreeSql } from '@benchyard/repository';
import type { FastifyInstance } from 'fastify';

/** `reference` is an id, a unique prefix of one, or `last`. */
async function findRun(clickhouse: ClickHouse, reference: string): Promise<Run> {
  const ids = await findRunIds(clickhouse, reference === 'last' ? '' : reference);
  if (ids.length > 1 && reference !== 'last')
    throw new HttpError(
      400,
      `Several runs start with "${reference}": ${ids.join(', ')}. Give more of the id.`,
    );
  const run = ids[0] && (await readRun(clickhouse, ids[0]));
  if (run) return run;
  throw new HttpError(
    404,
    reference === 'last'
      ? 'There are no runs yet.'
      : `There is no run "${reference}". "benchyard runs" lists them.`,
  );
}

export function addRoutes(app: FastifyInstance, clickhouse: ClickHouse): void {
  app.get<{ Querystring: { limit: number } }>(
    '/runs',
    {
      schema: {
        querystring: {
          type: 'object',
          properties: { limit: { type: 'integer', minimum: 1, maximum: 1000, default: 20 } },
        },
      },
    },
    ({ query }) => listRuns(clickhouse, query.limit),
  );

  app.get<{ Params: { run: string } }>('/runs/:run', async ({ params }) =>
    reportRun(clickhouse, await findRun(clickhouse, params.run)),
  );

  app.post<{ Body: { query: string } }>(
    '/sql',
    { schema: { body: { type: 'object', required: ['query'], properties: { query: { type: 'string' } } } } },
    ({ body }) => runFreeSql(clickhouse, body.query),
  );
}
